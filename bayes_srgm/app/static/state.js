// A tab's choices. They live here and not in the controls, so one whose control is out of sight is
// not lost, and they outlast a reload. Of a file, only its name and the app's token are kept.
const KEY = "bayes-srgm";
const GONE = "The app does not answer. Start bayes-srgm app again, and open the address it prints.";

export const state = {
  files: {}, // file, previous and shipped
  fields: {},
  notices: [], // what the page did with the last drop
  kept: null, // the choices that came from a model file or an earlier export
  madeFor: null, // the digest of the export for which the fields were chosen
  isExample: false,
  wantsAnswer: false,
  ...stored(),
};
export const tab = crypto.randomUUID();
export const failure = (text = GONE) => ({ failed: true, messages: [{ text, kind: "error", fields: [], remedies: [] }] });
export const settings = await post("/start");

// A browser may refuse storage, and the page then works without it.
function stored() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY));
  } catch {
    return null;
  }
}

export function save() {
  try {
    sessionStorage.setItem(KEY, JSON.stringify(state));
  } catch {}
}

export function set(fields) {
  for (const [key, text] of Object.entries(fields)) text ? (state.fields[key] = text) : delete state.fields[key];
}

export const parts = (name) => Object.keys(state.fields).filter((key) => key.startsWith(`${name}:`)).map((key) => key.slice(name.length + 1));

// All that the app needs for an answer. It is sent whole each time, so tabs share nothing.
export function request() {
  const tokens = Object.entries(state.files).map(([slot, file]) => [slot, file?.token]);
  return JSON.stringify({ ...Object.fromEntries(tokens), fields: state.fields, tab, wantsAnswer: state.wantsAnswer });
}

export async function post(path, body) {
  try {
    return await (await fetch(path, { method: "POST", body })).json();
  } catch {
    return failure();
  }
}
