// What the user does, and the page's start.
import { dim, download, openWhole, settled, update } from "./answer.js";
import { edited, fill, showValues, valueOf } from "./controls.js";
import { $, all } from "./dom.js";
import { openExample, place, showFiles, upload } from "./files.js";
import { point } from "./messages.js";
import { save, set, settings, state } from "./state.js";

const commit = (inputs = edited()) => set(Object.fromEntries(inputs.map((input) => [input.name, valueOf(input)])));

function changed() {
  save();
  return update();
}

// The choices have changed by another way than their controls.
function refresh() {
  showFiles();
  fill();
  return changed();
}

async function receive(taking) {
  commit();
  $("drop").ariaBusy = "true";
  await taking();
  $("drop").ariaBusy = null;
  refresh();
}

// Leaving a field for a button must not move the button before the click has landed.
let pressed = Promise.resolve();
addEventListener("mousedown", ({ target }) => {
  if (!target.closest("button, summary, .button")) return;
  pressed = new Promise((resolve) => {
    addEventListener("mouseup", () => setTimeout(resolve), { once: true });
    setTimeout(resolve, 1000);
  });
});

$("form").addEventListener("input", dim);
$("form").addEventListener("change", async ({ target }) => {
  if (!target.name) return;
  commit([target]);
  state.wantsAnswer ||= target.name === "ship_on";
  await pressed;
  changed();
});
$("form").addEventListener("submit", async (event) => {
  event.preventDefault();
  commit();
  state.wantsAnswer = true;
  const isPressed = event.submitter === document.activeElement;
  // On a narrow page the answer is below the form.
  if (isPressed && getComputedStyle($("result")).position === "static") $("result").scrollIntoView();
  await changed();
  if (isPressed && $("pointer").className === "error") point();
});
$("pointer").addEventListener("click", point);
addEventListener("click", ({ target: { remedy } }) => {
  if (!remedy) return;
  commit();
  state.notices = state.notices.filter(({ text }) => text !== remedy.of);
  set(remedy.set);
  Object.assign(state.files, remedy.files);
  state.wantsAnswer ||= "ship_on" in remedy.set;
  if (remedy.drop) place(remedy.drop);
  refresh();
});
for (const id of ["column", "find"]) $(id).addEventListener("input", showValues);

for (const [id, kind] of [["files"], ["shipped", "shipped"]]) {
  $(id).addEventListener("change", () => receive(() => upload([...$(id).files], kind)).then(() => ($(id).value = "")));
}
for (const name of ["dragover", "dragleave", "drop"]) {
  addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", name === "dragover");
    const files = [...event.dataTransfer.files];
    if (name === "drop") receive(() => upload(files));
  });
}
$("open-example").addEventListener("click", () => ($("example").value ? receive(() => openExample($("example").value)) : $("example").focus()));

for (const button of all("[data-download]")) button.addEventListener("click", () => download(button.dataset.download));
$("whole").addEventListener("click", openWhole);
$("copy").addEventListener("click", async () => {
  if (!(await settled())) return;
  getSelection().selectAllChildren($("command"));
  const copied = await navigator.clipboard?.writeText($("command").textContent).then(() => true, () => false);
  $("copied").textContent = copied ? "Copied." : "It is selected. Press Ctrl-C to copy it.";
});
addEventListener("pagehide", () => {
  commit();
  save();
});

// The file that the app was started with opens once, and a reload keeps what has replaced it.
if (settings.file && state.first !== settings.file.token) {
  state.first = settings.file.token;
  place([settings.file]);
}
refresh();
document.body.dataset.ready = "";
