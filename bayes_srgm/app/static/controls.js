// The form's controls: what the file offers in them, and the tab's choices shown in them.
import { $, all, box, control, figure, list, make, reveal } from "./dom.js";
import { parts, state } from "./state.js";

const MOST_ROWS = 12;
const RULES = [["", "As usual"], ["only", "Count only these"], ["out", "Leave out"]];
const rare = all("#more > div");
const same = (name) => [name, name];
let values = {};

export const valueOf = (input) => (input.type === "checkbox" ? (input.checked ? "on" : "") : input.value);
export const edited = () => all("#form input[name]").filter((input) => valueOf(input) !== (state.fields[input.name] ?? ""));

// A choice that was made or is asked for comes out from among the rare ones.
export function bringOut(field) {
  if (field.parentNode !== $("more")) return;
  const focused = document.activeElement;
  $("asked").append(field);
  focused.focus({ preventScroll: true });
}

// After a drop, a remedy or a reload, when the choices have changed and the controls have not.
export function fill() {
  $("more").append(...rare);
  for (const input of all("#form [name]")) {
    const text = state.fields[input.name] ?? "";
    if (input.options && ![...input.options].some(({ value }) => value === text)) input.add(new Option(text, text));
    input.type === "checkbox" ? (input.checked = Boolean(text)) : (input.value = text);
    if (text) bringOut(input.closest("[data-field]") ?? input);
    if (text && input.closest("#limits, #prices")) reveal(input);
  }
}

// A choice that the file no longer offers stays, so that a message about it can be acted on.
function offer(select, options, chosen = state.fields[select.name] ?? "") {
  if (select.name) options.unshift(["", select.options[0].text]);
  if (chosen && !options.some(([value]) => value === chosen)) options.push(same(chosen));
  if (select.dataset.offers !== JSON.stringify(options)) select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  select.dataset.offers = JSON.stringify(options);
  select.value = chosen;
}

const input = (name, more) => make("input", { name, value: state.fields[name] ?? "", autocomplete: "off", ...more });

export function showChoices({ sheets, columns, releases, ...found }) {
  offer(control("sheet"), sheets.map(same));
  box("sheet").hidden = sheets.length < 2 && !state.fields.sheet;
  for (const select of all("[data-columns]")) {
    offer(select, [...columns.map(same), ...(select.dataset.columns ? [["none", "Use none"]] : [])]);
  }
  const latestFirst = releases.toReversed();
  offer(control("release"), latestFirst.map(([name, faults]) => [name, `${name} (${figure(faults)} faults)`]));
  box("release").hidden = !releases.length && !state.fields.release;
  control("shipped").parentNode.hidden = releases.length > 0 && !state.fields.shipped;
  list($("ship-days"), [...latestFirst.map(([name]) => name), ...parts("shipped")], (name) =>
    make("div", { dataset: { field: `shipped:${name}` } }, make("label", {}, `${name} shipped on`, input(`shipped:${name}`))));
  const typed = parts("shipped").length;
  $("shipped-count").textContent = [state.files.shipped?.name, typed && `${typed} given`].filter(Boolean).join(", ");
  $("where-count").textContent = parts("where").length ? `${parts("where").length} set` : "";
  values = found.values;
  const named = Object.keys(values);
  const filtered = parts("where").map((rule) => rule.split("=")[0]);
  offer($("column"), named.map(same), [$("column").value, ...filtered, ...named].find((name) => name in values) ?? "");
  showValues();
}

// Every rule that is set, and the commonest values of one column that match the search.
export function showValues() {
  const [column, sought] = [$("column").value, $("find").value.trim().toLowerCase()];
  const matching = (values[column] ?? []).filter(([value]) => value.toLowerCase().includes(sought));
  const rules = matching.slice(0, MOST_ROWS).map(([value]) => `${column}=${value}`);
  list($("values"), [...parts("where").filter((rule) => !rules.includes(rule)), ...rules], (rule) => {
    const select = make("select", { name: `where:${rule}` }, ...RULES.map(([value, text]) => new Option(text, value)));
    select.value = state.fields[select.name] ?? "";
    return make("label", { className: "value" }, make("span"), select);
  });
  for (const row of $("values").children) {
    const [, own, value] = row.dataset.key.match(/([^=]*)=(.*)/s);
    const rows = values[own]?.find(([name]) => name === value)?.[1];
    row.firstChild.textContent = `${own === column ? "" : `${own}: `}${value || "empty"}${rows === undefined ? "" : ` (${figure(rows)})`}`;
  }
  const more = matching.length - rules.length;
  $("more-values").textContent = `${more ? `${figure(more)} more: type a part of one to find it. ` : ""}The numbers count this history's rows, before any rule on their own column.`;
}

export function showClasses({ classes, unit, is_dated }) {
  control("ship_on").placeholder = is_dated ? "Such as 31 Jul 2026" : `The number of the ${unit ?? "time unit"}`;
  for (const word of all(".unit")) word.textContent = unit ?? "time unit";
  const worst = classes.map((name, place) => [classes.slice(0, place + 1).join(), place ? `${name} or worse` : name]);
  for (const name of ["faults_left_of", "open_faults_of"]) offer(control(name), [...worst]);
  for (const rows of all("[data-price]")) {
    const name = rows.dataset.price;
    const given = [...parts(name), ...parts(`${name}_high`)];
    list(rows, [...classes, ...given], (one) => {
      const label = `${box(name).dataset.label}: ${one}`;
      return make("div", { className: "beside", dataset: { field: `${name}:${one}` } },
        make("label", {}, one, input(`${name}:${one}`, { ariaLabel: label })),
        make("label", {}, "up to", input(`${name}_high:${one}`, { ariaLabel: `${label}, up to`, placeholder: "optional" })));
    });
    rows.parentNode.hidden = !rows.children.length;
    if (given.length) reveal(rows);
  }
}
