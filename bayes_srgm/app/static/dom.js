// Small helpers for the page. Whatever comes from a file is put in as text, never as markup.
export const $ = (id) => document.getElementById(id);
export const all = (selector, root = document) => [...root.querySelectorAll(selector)];
export const control = (name) => all("#form [name]").find((input) => input.name === name);
export const box = (key) => all("[data-field]").find((one) => one.dataset.field === key);
export const figure = (number) => number.toLocaleString("en");

export function make(tag, { dataset, ...properties } = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  Object.assign(element.dataset, dataset);
  element.append(...children);
  return element;
}

// Rows that stay are not rebuilt, so they keep what is being typed and the keyboard's focus.
export function list(parent, keys, build) {
  const rows = new Map(all(":scope > [data-key]", parent).map((row) => [row.dataset.key, row]));
  for (const [key, row] of rows) if (!keys.includes(key)) row.remove();
  let before = null;
  for (const key of new Set(keys)) {
    const row = rows.get(key) ?? build(key);
    row.dataset.key = key;
    if (!row.isConnected) before ? before.after(row) : parent.insertBefore(row, parent.querySelector(":scope > [data-key]"));
    before = row;
  }
}

export function reveal(element) {
  for (let part = element; (part = part.parentElement?.closest("details")); ) part.open = true;
}
