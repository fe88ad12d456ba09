// What the page did with a drop, and which choices it kept.
import { box, control } from "./dom.js";
import { settings, state } from "./state.js";

const MOST_NAMED = 8;
const DAY = "shipped:";
export const emptied = (keys) => Object.fromEntries(keys.map((key) => [key, ""]));
export const readingKeys = () => Object.keys(state.fields).filter((key) => settings.reading.includes(key.split(":")[0]));
export const isBlocked = () => state.notices.some(({ kind }) => kind === "error");
export const notices = () => [...kept(), ...state.notices];

const made = (kind, text, remedies) => ({ text, kind, fields: ["file"], remedies: remedies.map((one) => ({ set: {}, ...one, isNotice: true })) });
const few = (items, comma) => items.slice(0, MOST_NAMED).join(comma) + (items.length > MOST_NAMED ? ` and ${items.length - MOST_NAMED} more` : "");

// It goes with the next drop, unless it `lasts` until a file of one of those kinds comes.
export function notice(kind, text, remedies = [], lasts = null) {
  state.notices.push({ ...made(kind, text, remedies), lasts });
}

export function expire(kinds) {
  state.notices = state.notices.filter(({ lasts }) => lasts && !lasts.some((kind) => kinds.includes(kind)));
}

export function described(key) {
  const text = state.fields[key];
  if (key.startsWith("where:")) return `${text === "out" ? "Leave out" : "Count only"} ${key.slice("where:".length).replace("=", ": ")}`;
  const { label } = box(key).dataset;
  return control(key).type === "checkbox" ? label : `${label}: ${text}`;
}

// The choices that were not made for this export, as far as they still stand.
function kept() {
  if (!state.kept) return [];
  const { from, fields, table } = state.kept;
  const keys = readingKeys().filter((key) => state.fields[key] === fields[key]);
  const days = keys.filter((key) => key.startsWith(DAY));
  const hasTable = table && table === state.files.shipped?.token;
  const items = [
    ...(hasTable ? [`Ship days from ${state.files.shipped.name}`] : []),
    ...(days.length ? [`Ship days of ${few(days.map((key) => key.slice(DAY.length)), ", ")}`] : []),
    ...keys.filter((key) => !days.includes(key)).map(described),
  ];
  const clear = { text: "Clear these", set: emptied(keys), files: hasTable ? { shipped: null } : {} };
  const text = `${from ? `From ${from}` : "Kept from the export before"}: ${items.join("; ")}.`;
  return items.length ? [made(from ? "note" : "warning", text, [clear])] : [];
}
