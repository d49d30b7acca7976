// Presentation mode, the keys between lessons, and the play button.

import { moveSlider } from "./controls.js";
import { setText } from "./dom.js";
import { redraw } from "./plots.js";
import { refresh, session } from "./session.js";

const STORAGE_KEY = "nlin-presenting";
const PLAY_MS = 10_000;
const STEPS = { ArrowLeft: "prev", ArrowRight: "next", PageUp: "prev", PageDown: "next" };

let player = null;

const isPresenting = () => document.body.classList.contains("presenting");

export function togglePresenting() {
  sessionStorage.setItem(STORAGE_KEY, isPresenting() ? "" : "yes");
  showPresenting();
  redraw();
}

export function showPresenting() {
  const button = document.getElementById("present");
  document.body.classList.toggle("presenting", Boolean(button && sessionStorage.getItem(STORAGE_KEY)));
  setText(button, isPresenting() ? "Leave presentation" : "Present");
}

export function watchLessonKeys() {
  document.addEventListener("keydown", (event) => {
    if (!isPresenting() || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === "Escape") return togglePresenting();
    // A control that has the focus keeps its arrow keys.
    if (event.key.startsWith("Arrow") && event.target.closest("input, select")) return;
    const link = event.key in STEPS && document.querySelector(`a[rel="${STEPS[event.key]}"]`);
    if (!link) return;
    event.preventDefault();
    link.click();
  });
  document.addEventListener("pointerdown", (event) => event.target.closest(".control, a") && stopPlaying(), true);
}

/** Runs a slider to its end, as a drag would. */
export function togglePlaying(key) {
  if (player) return stopPlaying();
  const slider = document.getElementById(`${key}-slider`);
  const [least, most, now] = [slider.min, slider.max, slider.value].map(Number);
  const [from, startedAt] = [now < most ? now : least, performance.now()];
  setText(document.getElementById("play"), "Pause");
  player = setInterval(() => {
    const value = Math.min(most, Math.round(2 * (from + ((performance.now() - startedAt) / PLAY_MS) * (most - least))) / 2);
    session.dragging = true;
    moveSlider(slider, value);
    if (value === most) stopPlaying();
  }, 40);
}

export function stopPlaying() {
  if (!player) return;
  clearInterval(player);
  player = null;
  setText(document.getElementById("play"), "Play");
  session.dragging = false;
  refresh(false);
}
