// The page holds a tab's choices, and sends all of them with each request. Whatever comes from a
// file is put in as text, never as markup.
const $ = (id) => document.getElementById(id);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const field = (name) => all("[data-field]").find((box) => box.dataset.field === name);
const control = (name) => $("reading").elements[name] ?? $("question").elements[name];
const held = { file: null, previous: null, shipped: null };
const GONE = "The app does not answer. Start bayes-srgm app again, and open the address it prints.";
const rareChoices = all("#more > div");
let settings;
let wantsAnswer = false;

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

async function post(path, body) {
  try {
    return await (await fetch(path, { method: "POST", body })).json();
  } catch {
    return { error: { text: GONE, fields: [] } };
  }
}

function form() {
  const reading = new FormData($("reading"));
  const fields = Object.fromEntries([...reading, ...new FormData($("question"))]);
  for (const name of ["fix_in_test", "fix_in_field", "per_time"]) {
    if (fields[`${name}_high`].trim()) fields[name] += `..${fields[`${name}_high`].trim()}`;
  }
  for (const name of ["faults_left", "open_faults"]) {
    if (fields[name].trim() && fields[`${name}_of`]) fields[name] = `${fields[`${name}_of`]}=${fields[name]}`;
  }
  return JSON.stringify({
    ...Object.fromEntries(Object.entries(held).map(([slot, file]) => [slot, file?.token])),
    fields,
    where: reading.getAll("where").filter(Boolean),
    ship_days: Object.fromEntries(all("#ship-days input").map((day) => [day.dataset.key, day.value])),
  });
}

// Messages

function say({ text, fields }, kind, otherwise) {
  const boxes = fields.map(field).filter(Boolean);
  // A choice that the reader asks for comes out from among the rare ones.
  const focused = document.activeElement;
  $("asked").prepend(...boxes.filter((box) => box.parentNode === $("more")));
  focused.focus({ preventScroll: true });
  const box = boxes.find((box) => !box.hidden) ?? field(otherwise);
  const note = make("p", { className: `${kind} message`, role: "alert", textContent: text });
  const summary = box.querySelector(":scope > summary");
  summary ? summary.after(note) : box.append(note);
  for (const named of [box, ...boxes]) named.closest("details")?.setAttribute("open", "");
  for (const column of all("details", box)) column.open ||= text.includes(`'${column.dataset.key}'`);
  if (kind !== "error") return;
  if (control(box.dataset.field)?.tagName) control(box.dataset.field).ariaInvalid = "true";
  note.scrollIntoView({ block: "nearest" });
}

function clearMessages(root, kind = ".message") {
  for (const note of all(kind, root)) note.remove();
  for (const input of all("[aria-invalid]", root)) input.ariaInvalid = null;
}

function status(id, text, busy = true) {
  if ($(id).textContent === text) return;
  $(id).replaceChildren(...(text && busy ? [make("progress", { ariaLabel: "Working" })] : []), text);
}

// The file

// A choice that the file no longer offers stays, so that a message about it can be acted on.
function offer(select, options) {
  const chosen = select.value;
  if (chosen && !options.some(([value]) => value === chosen)) options.push([chosen, chosen]);
  if (select.dataset.offers === JSON.stringify(options)) return;
  select.dataset.offers = JSON.stringify(options);
  select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  select.value = chosen;
}

// Rows that stay are not rebuilt, so they keep what was typed and the keyboard's focus.
function list(parent, keys, build) {
  for (const row of [...parent.children]) if (!keys.includes(row.dataset.key)) row.remove();
  const have = [...parent.children].map((row) => row.dataset.key);
  for (const key of keys.filter((key) => !have.includes(key))) {
    parent.appendChild(build(key)).dataset.key = key;
  }
}

function valueRow(column, [value, rows]) {
  const choices = [["", "As usual"], [`${column}=${value}`, "Count only these"], [`${column}!=${value}`, "Leave out"]];
  const select = make("select", { name: "where" }, ...choices.map(([rule, text]) => new Option(text, rule)));
  return make("label", {}, `${value} (${rows.toLocaleString("en")})`, select);
}

function showChoices({ sheets, columns, values, releases }) {
  const same = (name) => [name, name];
  offer(control("sheet"), [["", "The one with data"], ...sheets.map(same)]);
  field("sheet").hidden = sheets.length < 2 && !control("sheet").value;
  for (const select of all("[data-columns]")) {
    const none = "none" in select.dataset ? [["none", "Use none"]] : [];
    offer(select, [["", select.dataset.columns], ...columns.map(same), ...none]);
  }
  if (columns.length) {
    list($("values"), Object.keys(values), (column) =>
      make("details", {}, make("summary", {}, column), ...values[column].map((v) => valueRow(column, v))));
  }
  field("where").hidden = !$("values").children.length;
  if (!releases) return;
  const named = releases.map(([name, faults]) => [name, `${name} (${faults.toLocaleString("en")} faults)`]);
  offer(control("release"), [["", "All, as one history"], ...named.reverse()]);
  field("release").hidden = field("shipped").hidden = !releases.length && !control("release").value;
  list($("ship-days"), named.map(([name]) => name), (name) => {
    const day = make("input", { type: "date", min: "1900-01-01" });
    day.dataset.key = name;
    return make("label", {}, name, day);
  });
  if (releases.length > 1 && !control("release").value) {
    const text = `The file holds ${releases.length} releases. Choose one. Otherwise they are all read as one history.`;
    say({ text, fields: ["release"] }, "warning");
  }
}

function showHistory({ sentences, warnings, bars, start, unit, classes, planned }) {
  Object.assign($("planned"), { hidden: !planned, value: planned, textContent: `Use the planned day, ${planned}` });
  const most = Math.max(0, ...bars.map(([, count]) => count));
  $("bars").replaceChildren(...bars.map(([end, count, length]) => {
    const bar = make("div", { title: `${count} in the period up to ${end}` });
    Object.assign(bar.style, { height: `${(100 * count) / (most || 1)}%`, flexGrow: (100 * length) / bars[0][2] });
    return bar;
  }));
  const period = unit && bars[0]?.[2] === 1 ? unit : "period";
  $("bars-title").textContent = `Faults found in each ${period}. The tallest bar is ${most}.`;
  $("bars-start").textContent = start;
  $("bars-end").textContent = bars.at(-1)?.[0] ?? "";
  $("sentences").replaceChildren(...sentences.map((text) => make("li", {}, text)));
  for (const warning of warnings) say(warning, "warning", "file");
  for (const word of all(".unit")) word.textContent = unit ?? "time unit";
  const worst = classes.map((name, place) => [classes.slice(0, place + 1).join(), place ? `${name} or worse` : name]);
  for (const name of ["faults_left_of", "open_faults_of"]) offer(control(name), [["", "Any severity"], ...worst]);
}

async function read() {
  status("read-status", "Reading the file");
  const found = await post("/read", form());
  if (pending.read) return;
  clearMessages($("step-file"));
  $("reading").hidden = !held.file.is_table;
  if (found.columns) showChoices(found);
  status("read-status", found.error ? "The file is not read yet. The message in red says what it needs." : "", false);
  $("welcome").hidden = true;
  $("read").hidden = Boolean(found.error);
  found.error ? say(found.error, "error", "file") : showHistory(found);
  $("step-answer").hidden &&= Boolean(found.error);
  return !found.error;
}

function hold(slot, file) {
  // Choices about one file mean nothing for another. The prices and limits stay.
  if (slot === "file" && file.name !== held.file?.name) {
    $("reading").reset();
    $("more").append(...rareChoices);
    for (const id of ["values", "ship-days"]) $(id).replaceChildren();
    for (const name of ["release", "shipped"]) field(name).hidden = true;
    if (held.file?.is_fit && !file.is_fit) hold("previous", held.file);
    hold("shipped", null);
    wantsAnswer = false;
  }
  held[slot] = file;
  if (slot === "file") {
    $("values").replaceChildren(...all("#values > details").filter((c) => all("select", c).some((s) => s.value)));
    $("file-name").textContent = file.name;
    return;
  }
  $(`${slot}-held`).hidden = !file;
  $(`${slot}-held`).firstChild.textContent = file?.name ?? "";
  if (file) field(slot).open = true;
}

async function receive(slot, file) {
  if (!file) return;
  status("read-status", "Reading the file");
  const sent = file.size > settings.limit
    ? { error: { text: settings.too_large } }
    : await post(`/upload?name=${encodeURIComponent(file.name)}`, file);
  status("read-status", "");
  clearMessages(field(slot));
  if (sent.error) return say({ text: sent.error.text, fields: [slot] }, "error", "file");
  hold(slot === "file" && sent.is_fit && held.file && !held.file.is_fit ? "previous" : slot, sent);
  update({ read: true });
}

async function openExample() {
  const example = (name) => post(`/example?name=${encodeURIComponent(name)}`);
  if (!$("example").value) return $("example").focus();
  const file = await example($("example").value);
  if (file.error) return say(file.error, "error", "file");
  hold("file", file);
  if (file.name === "jira.csv") {
    hold("shipped", await example("versions.csv"));
    for (const [name, value] of [["release", "5.4"], ["severity", "Priority"]]) {
      offer(control(name), [[value, value]]);
      control(name).value = value;
    }
  }
  update({ read: true });
}

// The answer

function withdraw(message = "", busy = false) {
  status("answer-status", message, busy);
  for (const id of ["verdict", "report", "take"]) $(id).classList.add("stale");
  $("take").inert = true;
}

async function answer() {
  const began = Date.now();
  clearMessages(document, ".error.message");
  $("no-answer").hidden = true;
  withdraw("Working out the answer", true);
  let found;
  while ((found = await post("/answer", form())).step && !pending.answer) {
    withdraw(`${found.step} (${Math.round((Date.now() - began) / 1000)} s)`, true);
  }
  if (pending.answer) return;
  if (found.error) {
    withdraw("There is no answer yet. The message in red says why.");
    return say({ ...found.error, fields: found.error.fields.slice(0, 1) }, "error", "ask");
  }
  $("headline").textContent = found.headline;
  $("summary").replaceChildren(...found.summary.map((line) => make("p", {}, line)));
  $("command").textContent = found.command;
  $("copied").textContent = "";
  for (const link of all("#take a")) link.href = `/answer/${found.token}/${link.download || "release.html"}`;
  for (const id of ["verdict", "take"]) Object.assign($(id), { hidden: false, inert: false, className: "" });
  status("answer-status", "Drawing the full report");
  draw(`/answer/${found.token}/release.html`);
}

// Drawing takes longer than answering, so only the latest answer waits its turn.
let [drawing, wanted] = [Promise.resolve(), null];
function draw(address) {
  wanted = address;
  const isLatest = () => wanted === address && !$("take").inert;
  drawing = drawing.then(async () => {
    if (!isLatest()) return;
    const reply = await fetch(address).catch(() => null);
    const problem = reply?.ok ? await reply.text().then(() => null) : ((await reply?.json())?.error.text ?? GONE);
    if (!isLatest()) return;
    if (problem) return status("answer-status", problem, false);
    // A new frame adds nothing to the browser's history.
    const frame = Object.assign($("report").cloneNode(), { src: address, hidden: false, className: "" });
    $("report").replaceWith(frame);
    $("verdict").hidden = true;
    status("answer-status", "");
  });
}

// One request at a time. A change that is made meanwhile is taken up next.
const pending = { read: false, answer: false };
let [isBusy, isRead] = [false, false];
async function update(needs = {}) {
  pending.read ||= Boolean(needs.read);
  pending.answer = true;
  if (isBusy || !held.file) return;
  isBusy = true;
  try {
    while (pending.answer) {
      const mustRead = pending.read || !isRead;
      pending.read = pending.answer = false;
      withdraw();
      if (mustRead) isRead = await read();
      if (!wantsAnswer) {
        for (const id of ["verdict", "report", "take", "no-answer"]) $(id).hidden = id !== "no-answer";
      } else if (!pending.answer) {
        isRead ? await answer() : withdraw("There is no answer until the file is read.");
      }
    }
  } finally {
    isBusy = false;
  }
}

// Events

// A date changes with each digit of its year, and is not valid until the last.
const isChoice = ({ target }) => target.type !== "file" && target.validity.valid;
$("reading").addEventListener("change", (event) => isChoice(event) && update({ read: true }));
$("reading").addEventListener("submit", (event) => event.preventDefault());
// Enter in a field both changes it and submits the form, which is one question and not two.
let asked;
function ask() {
  if (!wantsAnswer || (isBusy && asked === form())) return;
  asked = form();
  update();
}
$("question").addEventListener("change", (event) => isChoice(event) && ask());
$("question").addEventListener("submit", (event) => {
  event.preventDefault();
  if (!wantsAnswer) asked = null;
  wantsAnswer = true;
  ask();
  $("answer-status").scrollIntoView({ block: "nearest" });
});
for (const slot of Object.keys(held)) {
  $(slot).addEventListener("change", () => receive(slot, $(slot).files[0]).then(() => ($(slot).value = "")));
  $(`${slot}-held`)?.lastChild.addEventListener("click", () => {
    hold(slot, null);
    $(slot).focus();
    update({ read: true });
  });
}
for (const name of ["dragover", "dragleave", "drop"]) {
  addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", name === "dragover");
    const slot = event.target.closest?.("[data-field]")?.dataset.field;
    if (name === "drop") receive(slot in held ? slot : "file", event.dataTransfer.files[0]);
  });
}
$("planned").addEventListener("click", () => {
  control("ship_on").value = $("planned").value;
  ask();
});
$("open-example").addEventListener("click", openExample);
$("copy").addEventListener("click", async () => {
  getSelection().selectAllChildren($("command"));
  const copied = await navigator.clipboard?.writeText($("command").textContent).then(() => true, () => false);
  $("copied").textContent = copied ? "Copied." : "It is selected. Press Ctrl-C to copy it.";
});

settings = await post("/start");
$("limit").textContent = settings.limit / 1e6;
$("example").append(...Object.entries(settings.examples).map(([name, about]) => new Option(`${name}: ${about}`, name)));
if (settings.file) {
  hold("file", settings.file);
  update({ read: true });
}
