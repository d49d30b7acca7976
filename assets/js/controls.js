// The inputs: from the user to the session, and from replies back to them.
// They are the browser's own, made here: Dash spends 20 ms on each value that one of its components reports.

import { all, element, setText } from "./dom.js";
import { enter, refresh, session } from "./session.js";

const TYPING_PAUSE_MS = 700;

let typing = null;

const keyOf = (input) => input.dataset.key ?? input.dataset.cell;

/** Fills the places that the layout has left for inputs. */
export function buildInputs() {
  for (const place of all("[data-input]")) place.replaceChildren(element("input", JSON.parse(place.dataset.input)));
}

/** True while a field holds something of the user's that a reply must not overwrite. */
export function isUsers(input) {
  return session.entries.has(keyOf(input)) || typing?.input === input || (input.isEdited && document.activeElement === input);
}

export function releaseFields() {
  stopTyping();
  for (const input of all("input")) input.isEdited = false;
}

export function showProps(propsById) {
  for (const [id, props] of Object.entries(propsById)) {
    const input = document.getElementById(id);
    if (!input || isUsers(input)) continue;
    if (input.tagName === "SELECT") showSelect(input, props);
    else if (input.type !== "range") assignChanged(input, props);
    else if (!session.dragging) showSlider(input, props);
  }
}

export function showSelect(select, { value, disabled = false, other = "" }) {
  setText(select.querySelector('[value="other"]'), other);
  assignChanged(select, { value, disabled });
}

/** As if the user had moved it. */
export function moveSlider(slider, value) {
  showSlider(slider, { value });
  document.getElementById(`${keyOf(slider)}-text`).value = value;
  enter(keyOf(slider), value);
}

function showSlider(slider, { value, ...limits }) {
  assignChanged(slider, { ...limits, value });
  // The thumb snaps to a step, and a typed value need not.
  for (const [name, number] of Object.entries({ now: value, min: slider.min, max: slider.max })) {
    slider.setAttribute(`aria-value${name}`, number);
    slider.closest(".track").style.setProperty(`--${name}`, number);
  }
}

function assignChanged(input, props) {
  for (const [name, value] of Object.entries(props)) if (String(input[name]) !== String(value)) input[name] = value;
}

export function showErrors(messages) {
  for (const note of all("[data-error]")) {
    setText(note, messages[note.dataset.error] ?? "");
    document.getElementById(`${note.dataset.error}-text`)?.setAttribute("aria-invalid", note.dataset.error in messages);
  }
}

/** A typed value counts after a pause, on Enter, or on leaving the box. */
function typeInto(input) {
  if (typing?.input !== input) finishTyping();
  stopTyping();
  typing = { input, timer: setTimeout(finishTyping, TYPING_PAUSE_MS) };
  input.isEdited = true;
}

function finishTyping() {
  const input = typing?.input;
  stopTyping();
  if (input) enter(keyOf(input), input.value);
}

function stopTyping() {
  clearTimeout(typing?.timer);
  typing = null;
}

function endDrag() {
  if (!session.dragging) return;
  session.dragging = false;
  refresh(false);
}

export function watchControls() {
  document.addEventListener("input", ({ target }) => {
    if (!keyOf(target)) return;
    if (target.type === "range") moveSlider(target, target.valueAsNumber);
    else if (target.type === "checkbox") enter(keyOf(target), target.checked);
    else if (target.tagName === "SELECT") enter(keyOf(target), target.value);
    else typeInto(target);
  });
  document.addEventListener("pointerdown", ({ target }) => (session.dragging ||= target.type === "range"));
  for (const name of ["pointerup", "pointercancel", "blur"]) window.addEventListener(name, endDrag);
  document.addEventListener("keydown", (event) => event.key === "Enter" && finishTyping());
  document.addEventListener("focusout", ({ target }) => {
    target.isEdited = false;
    if (typing?.input === target) finishTyping();
  });
}
