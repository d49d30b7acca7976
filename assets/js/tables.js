// The editable span and channel tables, and plain tables of figures.

import { isUsers, showSelect } from "./controls.js";
import { actionButton, all, element, fill, having, setText } from "./dom.js";
import { session } from "./session.js";

const PAGE_ROWS = 25;

let errors = {};

export function showTables(tables) {
  for (const [name, table] of Object.entries(tables)) {
    const editor = having("table", name);
    if (editor) showEditor(Object.assign(editor, { table }));
    else fill(having("figures", name), table, buildFigures);
  }
}

export function showCellErrors(messages) {
  errors = messages;
  for (const editor of all("[data-table]")) markErrors(editor);
}

export function turnPage(argument) {
  const [name, first] = argument.split(".");
  showEditor(Object.assign(having("table", name), { first: Number(first) }));
}

function buildFigures({ header, rows }) {
  const head = element("tr", {}, ...header.map((text) => element("th", { scope: "col" }, text)));
  const body = rows.map(([label, ...cells]) =>
    element("tr", {}, element("th", { scope: "row" }, label), ...cells.map((text) => element("td", {}, text))),
  );
  return [element("table", { class: "figures" }, element("thead", {}, head), element("tbody", {}, ...body))];
}

function showEditor(editor) {
  const { rows, columns } = editor.table;
  const name = editor.dataset.table;
  const lastPage = PAGE_ROWS * Math.max(Math.ceil(rows.length / PAGE_ROWS) - 1, 0);
  const first = Math.min(editor.first ?? 0, lastPage);
  const focused = editor.contains(document.activeElement) && document.activeElement.getAttribute("aria-label");
  fill(editor, { first, count: rows.length }, () => buildEditor(name, editor.table, first));
  if (focused && !editor.contains(document.activeElement)) {
    const same = editor.querySelector(`[aria-label="${CSS.escape(focused)}"]:enabled`);
    (same ?? editor.querySelector("tbody tr:last-child button"))?.focus();
  }
  for (const input of all("[data-cell]", editor)) {
    const key = input.dataset.cell;
    const [, number, column] = key.split(".");
    const cell = rows[number - 1][columns.findIndex((candidate) => candidate.key === column)];
    if (session.entries.has(key) && !input.isEdited) input.value = session.entries.get(key);
    else if (isUsers(input)) continue;
    else if (input.tagName === "SELECT") showSelect(input, { value: cell.hint ? "other" : cell, other: cell.hint });
    else Object.assign(input, { value: cell.hint ? "" : cell, placeholder: cell.hint ?? "", title: cell.hint ?? cell });
  }
  markErrors(editor);
}

function buildEditor(name, { noun, columns, rows }, first) {
  const heading = ({ label, unit, help }) => element("th", { scope: "col", title: help }, label, element("small", {}, unit));
  const head = element("tr", {}, ...[{ label: "#", unit: "", help: "" }, ...columns].map(heading), element("td"));
  const body = rows.slice(first, first + PAGE_ROWS).map((_, index) => {
    const number = first + index + 1;
    const [row, label] = [`${name}.${number}`, `${noun} ${number}`];
    const remove = actionButton("Remove", "remove-row", row, { "aria-label": `Remove ${label}` });
    remove.disabled = rows.length === 1;
    return element(
      "tr",
      {},
      element("th", { scope: "row" }, `${number}`),
      ...columns.map((column) => element("td", {}, buildCell(column, row, label))),
      element("td", { class: "row-buttons" }, actionButton("Copy", "copy-row", row, { "aria-label": `Copy ${label}` }), remove),
    );
  });
  const table = element("table", { class: "editor" }, element("thead", {}, head), element("tbody", {}, ...body));
  const message = element("div", { id: `${name}-error`, class: "field-error", role: "alert" });
  return [element("div", { class: "scrolls" }, table), message, ...buildPager(name, first, rows.length)];
}

function buildCell({ key, label, unit, options }, row, rowLabel) {
  const attributes = { "data-cell": `${row}.${key}`, "aria-label": `${label} of ${rowLabel}${unit ? `, ${unit}` : ""}` };
  if (!options.length) return element("input", { ...attributes, type: "text", class: key, autocomplete: "off", spellcheck: "false" });
  const choices = options.map(([value, text]) => element("option", { value }, text));
  return element("select", attributes, ...choices, element("option", { value: "other", hidden: "", disabled: "" }));
}

function buildPager(name, first, count) {
  if (count <= PAGE_ROWS) return [];
  const turn = (label, to) => {
    const button = actionButton(label, "turn-page", `${name}.${to}`, { "aria-label": `${label} ${name}` });
    return Object.assign(button, { disabled: to < 0 || to >= count });
  };
  const place = `Rows ${first + 1} to ${Math.min(first + PAGE_ROWS, count)} of ${count}`;
  return [element("div", { class: "pager" }, turn("Earlier", first - PAGE_ROWS), place, turn("Later", first + PAGE_ROWS))];
}

function markErrors(editor) {
  const lines = [];
  for (const input of all("[data-cell]", editor)) {
    const message = errors[input.dataset.cell];
    input.setAttribute("aria-invalid", Boolean(message));
    if (message) lines.push(`${input.getAttribute("aria-label")}: ${message}`);
  }
  setText(editor.querySelector(".field-error"), lines.join("\n"));
}
