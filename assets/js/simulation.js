// Starts a simulation, follows it, and shows its results only with the settings that they belong to.

import { all, setText } from "./dom.js";
import { drawFigures, redraw, setOverlays } from "./plots.js";
import { Refusal, explain, post } from "./server.js";
import { session, settled } from "./session.js";
import { showParts } from "./parts.js";

const POLL_MS = 400;
const MOST_MISSED_POLLS = 5;

const visitor = [...crypto.getRandomValues(new Uint32Array(4))].map((n) => n.toString(16).padStart(8, "0")).join("");

// `pageStudy` names what the page's present settings would simulate, and `job.study` what was simulated.
let pageStudy = null;
let job = null;

export function forgetSimulation() {
  cancelSimulation();
  job = pageStudy = null;
}

/** Called before a reply is drawn, so that new curves never appear under old dots. */
export function settingsAreFor(study) {
  pageStudy = study;
  if (!session.dragging && study !== job?.study && document.querySelector("[data-autostart]")) startSimulation();
  showState();
}

export async function startSimulation() {
  if (!document.querySelector("[data-autostart]")) await settled();
  const leaving = cancelSimulation();
  const mine = (job = { request: { path: session.path, state: session.state, visitor }, study: pageStudy, running: true });
  showState();
  await leaving;
  for (let step = "start", missed = 0; mine.running; step = "follow") {
    try {
      const reply = await (await post("simulation", { ...mine.request, step })).json();
      if (!mine.running) return;
      Object.assign(mine, reply, { running: !reply.done });
      missed = 0;
    } catch (error) {
      if (error instanceof Refusal || ++missed > MOST_MISSED_POLLS) Object.assign(mine, { running: false, failure: explain(error) });
    }
    if (job === mine) await showResults();
    if (mine.running) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

export function cancelSimulation() {
  if (!job?.running) return;
  job.running = false;
  showState();
  // If this does not arrive, the server notices that nobody asks any more.
  return post("simulation", { ...job.request, step: "cancel" }).catch(() => {});
}

async function showResults() {
  showState();
  if (!job.view || session.dragging) return;
  showParts(job.view);
  // Thousands of dots are slow to draw, so only what has changed is drawn again.
  const drawn = job.drawn ?? {};
  const changed = (parts) => Object.entries(parts).filter(([key, part]) => drawn[key] !== (drawn[key] = JSON.stringify(part)));
  job.drawn = drawn;
  await Promise.all([drawFigures(Object.fromEntries(changed(job.view.figures))), redraw(changed(job.overlays).map(([key]) => key))]);
}

function showState() {
  const isCurrent = job?.study === pageStudy;
  setOverlays((isCurrent && job?.overlays) || {});
  const bar = document.getElementById("simulation-bar");
  if (!job || !bar) return;
  bar.hidden = false;
  document.getElementById("simulation-results")?.toggleAttribute("hidden", !job.view);
  Object.assign(document.getElementById("simulation-progress"), { hidden: !job.running, value: job.share ?? 0 });
  document.getElementById("simulation-cancel").hidden = !job.running;
  for (const result of all(".simulated")) result.classList.toggle("outdated", !isCurrent || !job.view);
  const state = document.getElementById("simulation-state");
  state.dataset.tone = job.failure ? "bad" : isCurrent ? "" : "warn";
  setText(state, job.failure ?? `${progressText()}${isCurrent ? "" : " It is for earlier settings, so its results are hidden."}`);
}

function progressText() {
  if (!job.running) return job.done ? "Simulation finished." : "Simulation cancelled.";
  if (job.share === undefined) return "Starting the simulation.";
  const seconds = Math.ceil(job.seconds_left);
  return `${Math.floor(100 * job.share)} %, about ${seconds > 90 ? `${Math.round(seconds / 60)} min` : `${seconds} s`} left.`;
}
