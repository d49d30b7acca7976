// Controls to the session, and replies back to the controls.

import { all, setProps, setText } from "./dom.js";
import { enter, refresh, session } from "./session.js";

const TYPING_PAUSE_MS = 700;

// What each Dash component is known to show. A callback that reports just that is an echo, not the user.
let shown = {};
let typing = null;

export function startFrom(props) {
  shown = props;
  stopTyping();
}

export function changed(id, name, value) {
  if (!shown[id] || shown[id][name] === value) return;
  shown[id][name] = value;
  const [, key, part] = id.match(/^(.*)-(\w+)$/);
  if (part === "text") return typeInto(document.getElementById(id), key);
  finishTyping();
  enter(key, value);
}

/** A typed value counts after a pause, on Enter, or on leaving the box. */
export function typeInto(input, key) {
  if (typing && typing.input !== input) finishTyping();
  clearTimeout(typing?.timer);
  typing = { input, key, timer: setTimeout(finishTyping, TYPING_PAUSE_MS) };
  input.isEdited = true;
  if (document.activeElement !== input) finishTyping();
}

export function finishTyping() {
  const finished = typing;
  stopTyping();
  if (finished) enter(finished.key, finished.input.value);
}

export function stopTyping() {
  clearTimeout(typing?.timer);
  typing = null;
}

/** True while a field holds something of the user's that a reply must not overwrite. */
export function isUsers(input, key) {
  return session.entries.has(key) || typing?.input === input || (input.isEdited && document.activeElement === input);
}

export function releaseFields() {
  stopTyping();
  for (const input of all("input")) input.isEdited = false;
}

export function showProps(propsById) {
  for (const [id, props] of Object.entries(propsById)) {
    const [, key, part] = id.match(/^(.*)-(\w+)$/);
    const target = document.getElementById(id);
    if (!target) continue;
    if (part === "select") {
      if (!session.entries.has(key)) showSelect(target, props);
    } else if (part === "text" && session.dragging) {
      // A pass through Dash for every frame would halve the rate; the reply after the drag makes it good.
      target.value = props.value;
    } else if (!session.dragging && !isUsers(target, key)) {
      const differing = Object.entries(props).filter(([name, value]) => shown[id][name] !== value);
      Object.assign(shown[id], props);
      if (differing.length) setProps(id, Object.fromEntries(differing));
      if (part === "text") target.value = props.value;
    }
  }
}

export function moveSlider(key, value) {
  shown[`${key}-slider`].value = value;
  setProps(`${key}-slider`, { value });
}

export function showSelect(select, { value, disabled = false, other = "" }) {
  setText(select.querySelector('[value="other"]'), other);
  select.value = value;
  select.disabled = disabled;
}

export function showErrors(messages) {
  for (const note of all("[data-error]")) {
    const key = note.dataset.error;
    setText(note, messages[key] ?? "");
    const input = document.getElementById(`${key}-text`);
    input?.setAttribute("aria-invalid", key in messages);
    input?.setAttribute("aria-describedby", note.id);
  }
}

export function watchControls() {
  const startDrag = (event) => {
    if (event.target.closest?.(".mantine-Slider-root")) session.dragging = true;
  };
  const endDrag = () => {
    if (!session.dragging) return;
    session.dragging = false;
    refresh(false);
  };
  document.addEventListener("pointerdown", startDrag, true);
  for (const name of ["pointerup", "pointercancel", "blur"]) window.addEventListener(name, endDrag);
  document.addEventListener("keydown", (event) => event.key === "Enter" && finishTyping());
  document.addEventListener("focusout", (event) => {
    event.target.isEdited = false;
    if (typing?.input === event.target) finishTyping();
  });
}
