// Takes any set of files, puts each where it belongs, and says what it did.
import { $, all } from "./dom.js";
import { described, emptied, expire, notice, readingKeys } from "./notices.js";
import { failure, post, set, settings, state } from "./state.js";

const WHAT = { export: "exports", model: "model files", shipped: "tables of ship days" };
const LEAVE = { text: "Leave it" };

export async function upload(files, kind) {
  const send = (file) => (file.size > settings.limit ? failure(settings.too_large) : post(`/upload?name=${encodeURIComponent(file.name)}`, file));
  const sent = await Promise.all(files.map(send));
  const failed = sent.flatMap((one, place) => (one.failed ? [one.messages[0].text.replace(/^The file/, () => files[place].name)] : []));
  if (!failed.length) return place(sent.map((file) => ({ ...file, kind: kind ?? file.kind })));
  // The rest alone could give an old answer as today's.
  expire([]);
  notice("error", [...failed, "Nothing in this drop was used."].join("\n"), [LEAVE]);
}

export async function openExample(name) {
  const names = name === "jira.csv" ? [name, "versions.csv"] : [name];
  const sent = await Promise.all(names.map((one) => post(`/example?name=${encodeURIComponent(one)}`)));
  if (sent[0].failed) return notice("error", sent[0].messages[0].text, [LEAVE]);
  forgetTheHistory();
  place(sent);
  if (name === "jira.csv") set({ release: "5.4", severity: "Priority", ship_on: "31 Jul 2026" });
  state.isExample = true;
}

// An example and a user's own export have nothing in common but the prices and limits.
function forgetTheHistory() {
  set(emptied([...readingKeys(), "ship_on"]));
  Object.assign(state, { files: {}, kept: null, isExample: false, wantsAnswer: false });
}

export function place(dropped) {
  const of = (kind) => dropped.filter((file) => file.kind === kind);
  const several = Object.keys(WHAT).find((kind) => of(kind).length > 1);
  expire(several ? [] : dropped.map(({ kind }) => kind));
  if (several) {
    const only = (file) => ({ text: `Use ${file.name}`, drop: dropped.filter((one) => one === file || one.kind !== several) });
    return notice("error", `The drop has ${of(several).length} ${WHAT[several]}. Which is today's?`, of(several).map(only));
  }
  const [[exported], [model], [shipped]] = ["export", "model", "shipped"].map(of);
  const fits = of("fit").sort((a, b) => b.order - a.order);
  if (state.isExample && (exported || model || fits.length)) forgetTheHistory();
  const { files } = state;
  const isNew = exported && files.file?.is_table && exported.digest !== files.file.digest;
  if (model) takeChoices(model, shipped);
  if (exported && files.file?.kind === "fit") files.previous = files.file;
  if (exported) files.file = exported;
  if (shipped) files.shipped = shipped;
  if (fits.length && files.file?.kind !== "export") [files.file, files.previous] = [fits.shift(), null];
  if (fits.length) files.previous = fits.shift();
  if (files.file?.is_table && state.madeFor !== files.file.digest) setAside();
  if (model || isNew) state.kept = { from: model?.name, fields: { ...state.fields }, table: !shipped && files.shipped?.token };
  if (files.file?.kind === "fit") {
    notice("note", `This is a saved fit${files.file.end ? `, whose history ends on ${files.file.end}` : ""}. Drop today's export to see what has changed since.`);
  }
  if (shipped && !files.file) {
    const other = { text: "It is the export", files: { shipped: null }, drop: [{ ...shipped, kind: "export" }] };
    notice("note", `${shipped.name} is taken as a table of ship days. Drop the export too.`, [other]);
  } else if (!files.file) notice("note", "Drop the export too.");
  const idle = [...fits, ...of("report")].map((file) => file.name);
  if (idle.length) notice("note", `Not needed: ${idle.join(", ")}.`);
}

function takeChoices(model, shipped) {
  Object.assign(state, { fields: {}, madeFor: model.digest, wantsAnswer: true });
  set(model.fields);
  if (readingKeys().some((key) => key.startsWith("shipped"))) state.files.shipped = null;
  const unused = model.unused.filter((key) => !(shipped && key.startsWith("'shipped'")));
  if (!unused.length) return;
  notice("warning", `The page has no field for ${unused.join(", ")} of ${model.name}, and answers without. The command line reads the whole file.`, [], ["model"]);
}

// What was true of one export, such as its last day, would cut the next one short.
function setAside() {
  state.madeFor = state.files.file.digest;
  for (const key of settings.of_one_export.filter((key) => state.fields[key])) {
    const again = { text: "Use it again", set: { [key]: state.fields[key] } };
    notice("warning", `“${described(key)}” was chosen for another export, and is not used.`, [again], ["export", "model"]);
    set({ [key]: "" });
  }
}

export function showFiles() {
  const { file } = state.files;
  $("file-name").textContent = file?.name ?? "Drop your tracker's export here";
  $("choices").hidden = !file;
  $("welcome").hidden = Boolean(file);
  $("examples").hidden = Boolean(file) && !state.isExample;
  for (const part of all(".reading")) part.hidden = !file?.is_table;
  for (const slot of ["previous", "shipped"]) {
    const held = state.files[slot];
    $(`${slot}-held`).hidden = !held;
    $(`${slot}-held`).querySelector("b").textContent = held ? held.name + (held.end ? `, up to ${held.end}` : "") : "";
    $(`${slot}-held`).querySelector("button").remedy = { set: {}, files: { [slot]: null } };
  }
}
