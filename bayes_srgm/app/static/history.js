// What was read: the count, the chart and the reader's sentences.
import { $, make } from "./dom.js";
import { buttons } from "./messages.js";

export function showHistory(history) {
  $("read").hidden = !history;
  $("count").textContent = history?.sentences[0].text ?? "";
  if (!history) return;
  const { sentences, bars, title, start } = history;
  const most = Math.max(1, ...bars.map(([, count]) => count));
  $("bars").replaceChildren(...bars.map(([end, count, length]) => {
    const bar = make("div", { title: `${count} up to ${end}` });
    Object.assign(bar.style, { height: `${(100 * count) / most}%`, flexGrow: 100 * length });
    return bar;
  }));
  $("bars-title").textContent = title;
  $("bars-start").textContent = start;
  $("bars-end").textContent = bars.at(-1)[0];
  $("sentences").replaceChildren(...sentences.map((one) => make("li", {}, make("span", {}, one.text), ...buttons(one))));
}
