// Puts a reply, or a failure, on the page.

import { showErrors, showProps } from "./controls.js";
import { all, element, fill, having, setText } from "./dom.js";
import { showParts } from "./parts.js";
import { drawFigures } from "./plots.js";
import { Refusal } from "./server.js";
import { addressFor, session } from "./session.js";
import { settingsAreFor } from "./simulation.js";
import { showCellErrors, showTables } from "./tables.js";

export async function showReply({ props, view, problems, study }) {
  showProps(props);
  showStale(null);
  showParts(view);
  settingsAreFor(study);
  // Nothing that moves the plots on the page may change under a drag.
  if (!session.dragging) {
    const focused = document.activeElement;
    for (const [key, visible] of Object.entries(view.visible)) having("part", key)?.toggleAttribute("hidden", !visible);
    const notices = [...problems.map((text) => ["error", text]), ...view.warnings.map((text) => ["warning", text])];
    fill(document.getElementById("warnings"), notices, buildNotices);
    showTables(view.tables);
    // A button that hides itself hands the focus to what took its place.
    focused.closest("[data-part][hidden]")?.parentElement.querySelector("[data-part]:not([hidden]) input")?.focus();
    showRoutes();
  }
  await drawFigures(view.figures, session.dragging);
}

export function showFailure(error) {
  const isRefusal = error instanceof Refusal;
  const cause = isRefusal ? error.message.replace(/\.?$/, ".") : "The server does not answer; trying again.";
  showStale(`${cause} The results shown are stale: they are for the last good settings.`, error.fields, isRefusal);
}

/** So that a link opened in a new tab takes the fibre link along too. */
export function showRoutes() {
  for (const anchor of all("a[data-route]")) {
    anchor.href = addressFor(anchor.dataset.route);
    const isCurrent = anchor.dataset.route === `/${location.pathname.split("/")[1]}`;
    if (anchor.closest("header")) anchor.setAttribute("aria-current", isCurrent ? "page" : "false");
  }
}

function showStale(reason, fields = {}, canUndo = false) {
  const page = document.getElementById("page");
  if (reason === null && !page.classList.contains("stale")) return;
  page.classList.toggle("stale", reason !== null);
  setText(document.getElementById("stale-reason"), reason ?? "");
  document.getElementById("stale")?.toggleAttribute("hidden", reason === null);
  document.getElementById("discard")?.toggleAttribute("hidden", !canUndo);
  showErrors(fields);
  showCellErrors(fields);
}

const buildNotices = (notices) => notices.map(([kind, text]) => element("p", { class: `notice ${kind}` }, text));
