// Small helpers for the page's elements. Text only ever enters as text.

export const all = (selector, root = document) => [...root.querySelectorAll(selector)];

export const having = (attribute, value) => document.querySelector(`[data-${attribute}="${CSS.escape(value)}"]`);

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export function actionButton(label, action, argument, attributes = {}) {
  return element("button", { type: "button", "data-action": action, "data-argument": argument, ...attributes }, label);
}

export function setText(target, text) {
  if (target && target.textContent !== text) target.textContent = text;
}

/** Rebuilds the children only when `content` has changed, so that a screen reader does not repeat them. */
export function fill(target, content, build) {
  const signature = JSON.stringify(content);
  if (!target || target.filledWith === signature) return;
  target.filledWith = signature;
  target.replaceChildren(...build(content));
}

let toastTimer;

export function toast(message) {
  const box = document.getElementById("toast");
  box.textContent = message;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (box.textContent = ""), 3000 + 50 * message.length);
}
