// Puts each message beside its own field, with its remedies as buttons.
import { bringOut } from "./controls.js";
import { $, all, box, control, list, make, reveal } from "./dom.js";
import { notices } from "./notices.js";
import { state } from "./state.js";

const isDone = ({ set, files, isNotice }) => !isNotice && !files && Object.entries(set).every(([key, text]) => state.fields[key] === text);

// app.js hears the click, and finds the remedy on the button.
export function buttons(message) {
  const remedies = message.remedies.filter((remedy) => !isDone(remedy));
  return remedies.map((remedy) => make("button", { type: "button", remedy: { ...remedy, of: message.text } }, remedy.text));
}

export function showMessages(messages, otherwise = "file") {
  const homes = new Map(all("[data-field]").map((home) => [home, []]));
  for (const input of all("[aria-invalid]")) input.removeAttribute("aria-invalid");
  for (const message of [...notices(), ...messages]) {
    const boxes = message.fields.map((key) => box(key) ?? box(key.replace("_high", ""))).filter(Boolean);
    // A button does the choosing, so its field can stay among the rare ones.
    const home = boxes.find((one) => !one.hidden && !(message.remedies.length && message.kind === "warning" && one.closest("#more"))) ?? box(otherwise);
    if (message.kind === "error") {
      boxes.forEach(bringOut);
      control(message.fields[0])?.setAttribute("aria-invalid", "true");
    }
    homes.get(home).push(message);
  }
  for (const [home, own] of homes) {
    list(home, own.map((message) => JSON.stringify(message)), (key) => {
      const message = JSON.parse(key);
      if (message.kind !== "note") {
        bringOut(home);
        reveal(home);
      }
      const role = message.kind === "error" ? "alert" : "status";
      return make("div", { className: `${message.kind} message`, role }, make("p", {}, message.text), ...buttons(message));
    });
  }
  // A message may be out of sight, and the top of the page never is.
  const kind = all(".error.message").length ? "error" : "warning";
  const { length } = all(`.${kind}.message`);
  const textContent = kind === "error" ? `${length} to settle` : `${length} warning${length > 1 ? "s" : ""}`;
  Object.assign($("pointer"), { textContent, className: kind, hidden: !length });
}

export function point() {
  const first = document.querySelector(`.${$("pointer").className}.message`);
  if (!first) return;
  reveal(first);
  first.scrollIntoView({ block: "center" });
  first.parentNode.querySelector("input, select, button")?.focus({ preventScroll: true });
}

export function status(text, isBusy = false) {
  if ($("status").textContent === text) return;
  $("status").replaceChildren(...(isBusy ? [make("progress", { ariaLabel: "Working" })] : []), text);
}
