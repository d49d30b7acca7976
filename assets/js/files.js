// Downloads, the clipboard, and imports.

import { actionButton, element, toast } from "./dom.js";
import { plotImage, plotSeries } from "./plots.js";
import { explain, post } from "./server.js";
import { replaceLink, session, settled } from "./session.js";

const IMPORT_TIMEOUT_MS = 180_000;

// Kept so that a network can be sent again with its two ends.
let chosenFiles = [];

function save(url, name) {
  element("a", { href: url, download: name }).click();
}

async function saveResponse(response, name) {
  const url = URL.createObjectURL(await response.blob());
  save(url, name);
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

async function fetchDownload(name) {
  await settled();
  return post("download", { state: session.state, name });
}

export const download = async (name) => saveResponse(await fetchDownload(name), name);

export async function savePlot(name) {
  const [key, format] = name.split(".");
  if (format === "csv") await saveResponse(await post("plot-data", { series: plotSeries(key) }), name);
  else save(await plotImage(key, format), name);
}

export async function copyUrl() {
  await settled();
  await copy(location.href, "The URL holds the whole link.");
}

export const copyPython = async () => copy(await (await fetchDownload("link.py")).text(), "Run it where nlin_core is installed.");

async function copy(text, advice) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // A room is served over plain HTTP, where browsers offer only the older way.
    const box = document.body.appendChild(element("textarea", { class: "visually-hidden" }, text));
    box.select();
    const copied = document.execCommand("copy");
    box.remove();
    if (!copied) return void window.prompt("Copy this:", text);
  }
  toast(`Copied. ${advice}`);
}

export function chooseFiles() {
  const input = element("input", { type: "file", multiple: "" });
  input.onchange = () => importFiles([...input.files]);
  input.click();
}

export const importPasted = () => importFiles([new File([document.getElementById("pasted").value], "the pasted table")]);

export const importPath = () => importFiles(chosenFiles, ["source", "destination"].map((end) => [end, document.getElementById(end).value]));

export async function importFiles(files, ends = []) {
  if (!files.length) return;
  chosenFiles = files;
  const endpointsForm = ends.length ? [document.getElementById("endpoints")] : [];
  report("", "Reading…");
  await settled();
  const form = new FormData();
  for (const [name, value] of ends) form.append(name, value);
  if (session.state.link) form.append("link", session.state.link);
  for (const file of files) form.append("files", file);
  try {
    const { link, message, lists = [], endpoints } = await (await post("import", form, IMPORT_TIMEOUT_MS)).json();
    if (link) replaceLink(link);
    report(link ? "" : "warn", message, ...(endpoints ? [buildEndpoints(endpoints)] : endpointsForm), ...lists.flatMap(buildList));
  } catch (error) {
    report("bad", `Nothing was imported, and the link is unchanged.\n${explain(error)}`, ...endpointsForm);
  }
}

function report(tone, message, ...details) {
  const box = document.getElementById("import-report");
  if (!box) return;
  const head = element("div", { class: "card-head" }, element("p", { "data-tone": tone }, message), actionButton("Close", "close-report", ""));
  box.replaceChildren(head, ...details);
  box.hidden = false;
  box.scrollIntoView({ block: "nearest" });
}

export function closeReport() {
  document.getElementById("import-report")?.setAttribute("hidden", "");
}

const buildList = ([title, lines]) => [element("h2", {}, title), element("ul", {}, ...lines.map((line) => element("li", {}, line)))];

function buildEndpoints(names) {
  const choice = (id, label, chosen) => {
    const select = element("select", { id }, ...names.map((name) => element("option", { value: name }, name)));
    return element("label", {}, `${label} `, Object.assign(select, { selectedIndex: chosen }));
  };
  const parts = [choice("source", "From", 0), choice("destination", "To", 1), actionButton("Import this path", "import-path", "")];
  return element("div", { id: "endpoints", class: "toolbar" }, ...parts);
}

export function watchDrops() {
  const accepts = (event) => document.getElementById("import-report") && event.dataTransfer.types.includes("Files");
  document.addEventListener("dragover", (event) => accepts(event) && event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!accepts(event)) return;
    event.preventDefault();
    importFiles([...event.dataTransfer.files]);
  });
}
