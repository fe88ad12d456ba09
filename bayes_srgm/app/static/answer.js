// Keeps the answer in step with the choices, one request at a time, and hands it out.
import { edited, showChoices, showClasses } from "./controls.js";
import { $, make } from "./dom.js";
import { showHistory } from "./history.js";
import { showMessages, status } from "./messages.js";
import { isBlocked } from "./notices.js";
import { failure, post, request, state, tab } from "./state.js";

const PARTS = ["take", "verdict", "report", "again"];
const address = (name) => `/answer/${tab}/${name}`;
const UNSETTLED = "There is no answer yet. Each message in red says what it needs.";
let [running, answered, drawing] = [null, null, Promise.resolve()];
let [messages, serial, isDue] = [[], 0, false];

// The answer is dimmed whenever it is not the answer to what the page shows.
export function dim() {
  const isStale = answered !== request() || edited().length > 0 || isBlocked();
  $("result").classList.toggle("stale", isStale);
}

// A change that is made meanwhile is taken up next.
export function update() {
  isDue = true;
  dim();
  showMessages(messages);
  return (running ??= (async () => {
    do {
      isDue = false;
      await step(request());
    } while (isDue);
  })().finally(() => {
    running = null;
    dim();
  }));
}

async function step(sent) {
  if (!state.wantsAnswer || !state.files.file) for (const id of PARTS) $(id).hidden = true;
  if (!state.files.file) {
    showHistory(null);
    showMessages((messages = []));
    return status("");
  }
  if (sent === answered && !isBlocked()) return;
  answered = null;
  status("Reading the file", true);
  const found = await post("/read", sent);
  if (sent !== request()) return;
  if (found.choices) showChoices(found.choices);
  if (found.history) showClasses(found.history);
  showHistory(found.history);
  showMessages((messages = found.messages));
  if (isBlocked() || messages.some(({ kind }) => kind === "error")) return status(UNSETTLED);
  if (!state.wantsAnswer) return status("Give the promised day, and press “Get the answer”. With no day, you get the forecast alone.");
  await answer(sent);
}

async function answer(sent) {
  const began = Date.now();
  status("Working out the answer", true);
  let found;
  while ((found = await post("/answer", sent)).step && sent === request()) {
    status(`${found.step} (${Math.round((Date.now() - began) / 1000)} s)`, true);
  }
  if (sent !== request()) return;
  showMessages((messages = [...messages, ...found.messages]), found.failed ? "ask" : "file");
  if (found.failed) return status(UNSETTLED);
  answered = sent;
  $("headline").textContent = found.headline;
  $("summary").replaceChildren(...found.summary.map((line) => make("p", {}, line)));
  $("command").textContent = found.command;
  $("copied").textContent = "";
  if ($("take").hidden) $("read").open = false;
  for (const id of PARTS) $(id).hidden = id === "report";
  status("Drawing the full report", true);
  draw(++serial);
}

// Drawing takes longer than answering, so only the latest answer waits its turn.
function draw(own) {
  const isLatest = () => own === serial && answered;
  drawing = drawing.then(async () => {
    const page = isLatest() && (await fetched("shown.html"));
    if (!isLatest()) return;
    if (page.failed) return status(page.messages[0].text);
    // A new frame adds nothing to the browser's history.
    $("report").replaceWith(Object.assign($("report").cloneNode(), { src: address("shown.html"), hidden: false }));
    $("verdict").hidden = true;
    status("");
  });
}

async function fetched(name) {
  try {
    const reply = await fetch(address(name));
    return await (reply.ok ? reply.blob() : reply.json());
  } catch {
    return failure();
  }
}

// Whatever is taken away waits for the answer to the fields as they are now.
export async function settled() {
  await update();
  const isAnswered = answered && !isBlocked();
  if (!isAnswered) status(UNSETTLED);
  return isAnswered;
}

export async function openWhole() {
  // A browser opens a tab only during the click.
  const opened = open();
  (await settled()) ? opened?.location.assign(new URL(address("shown.html"), location)) : opened?.close();
}

export async function download(name) {
  let file = (await settled()) && (await fetched(name));
  if (file?.failed) {
    // The app holds the answers of a few tabs only, and works another out again.
    answered = null;
    file = (await settled()) && (await fetched(name));
  }
  if (!file) return;
  if (file.failed) return status(file.messages[0].text);
  const link = make("a", { href: URL.createObjectURL(file), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
