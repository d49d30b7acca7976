// Navigation, buttons, and what Dash's callbacks call.

import { showPresenting, stopPlaying, togglePlaying, togglePresenting, watchLessonKeys } from "./classroom.js";
import * as controls from "./controls.js";
import { all, having, toast } from "./dom.js";
import * as files from "./files.js";
import { forgetPlots } from "./plots.js";
import { explain } from "./server.js";
import { act, addressFor, enter, forgetEntries, forgetRefused, readAddress, refresh, session, settled } from "./session.js";
import { cancelSimulation, forgetSimulation, startSimulation } from "./simulation.js";
import { turnPage } from "./tables.js";
import { toggleTheme, watchTheme } from "./theme.js";
import { showFailure, showReply, showRoutes } from "./view.js";

// Any other button's action is the server's to carry out.
const BUTTONS = {
  theme: toggleTheme,
  present: togglePresenting,
  play: togglePlaying,
  simulate: startSimulation,
  "cancel-simulation": cancelSimulation,
  download: files.download,
  "save-plot": files.savePlot,
  "copy-url": files.copyUrl,
  "copy-python": files.copyPython,
  "choose-files": files.chooseFiles,
  "import-pasted": files.importPasted,
  "import-path": files.importPath,
  "close-report": files.closeReport,
  "turn-page": turnPage,
  discard() {
    controls.releaseFields();
    forgetRefused();
    refresh();
  },
  "remove-row"(row) {
    for (const key of [...session.entries.keys()]) if (key.startsWith(`${row}.`)) session.entries.delete(key);
    act("remove-row", row);
  },
};

watchTheme();

let visit = 0;
let renderedPath = null;

export function started() {
  Object.assign(session, { onReply: showReply, onFailure: showFailure });
  controls.watchControls();
  files.watchDrops();
  watchLessonKeys();
  window.addEventListener("popstate", openAddress);
  document.addEventListener("click", clicked);
  document.addEventListener("change", ({ target }) => target.id === "preset-select" && choosePreset(target.value));
  document.addEventListener("keydown", (event) => event.key === "Escape" && closeMenus());
  openAddress();
}

export function rendered(page) {
  if (Number(page.visit) !== visit) return;
  if (!having("visit", page.visit)) return void setTimeout(rendered, 5, page);
  document.title = page.title;
  controls.buildInputs();
  controls.showProps(page.props);
  showRoutes();
  showPresenting();
  session.path = page.live ? page.path : null;
  refresh(true);
}

function openAddress() {
  stopPlaying();
  readAddress();
  controls.releaseFields();
  files.closeReport();
  const path = location.pathname.replace(/(.)\/$/, "$1");
  if (path === renderedPath) return refresh();
  renderedPath = path;
  session.path = null;
  forgetSimulation();
  forgetPlots();
  document.getElementById("page").classList.remove("stale");
  window.dash_clientside.set_props("address", { data: { path, state: session.state, visit: ++visit } });
}

async function navigate(path) {
  stopPlaying();
  await settled();
  if (session.entries.size) return toast("A value on this page is not valid yet. Correct it, or undo the change.");
  history.pushState(null, "", addressFor(path));
  window.scrollTo(0, 0);
  openAddress();
}

function closeMenus(except) {
  for (const menu of all(".menu[open]")) {
    if (menu === except) continue;
    if (menu.contains(document.activeElement)) menu.querySelector("summary").focus();
    menu.open = false;
  }
}

async function clicked(event) {
  const { target } = event;
  closeMenus(target.closest("summary")?.parentElement);
  const route = target.closest("a[data-route]");
  if (route && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
    event.preventDefault();
    return navigate(route.dataset.route);
  }
  const { action, argument } = target.closest("[data-action]")?.dataset ?? {};
  try {
    if (action) await (BUTTONS[action] ?? act.bind(null, action))(argument);
  } catch (error) {
    toast(explain(error));
  }
}

function choosePreset(key) {
  controls.releaseFields();
  forgetEntries();
  files.closeReport();
  act("preset", key);
}
