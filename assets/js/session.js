// The state in the URL, what the user has entered since, and the gate that keeps one request in flight.

import { Refusal, post } from "./server.js";

const RETRY_MS = 2000;
// After a reply this slow, a change first gets a quick estimate.
const SLOW_MS = 300;
// Changes to one control within this time make one step in the browser's history.
const ONE_STEP_MS = 1500;
// These follow the user from page to page; a lesson's own settings do not.
const SHARED_KEYS = ["tolerance_db", "pin", "link"];

export const session = {
  path: null,
  state: {},
  entries: new Map(),
  dragging: false,
  onReply: () => {},
  onFailure: () => {},
};

// Pressed buttons, each with the entries that came before it: later ones must wait for it.
let actions = [];
let refusedKeys = [];
let era = 0;
let inFlight = false;
let wanted = null;
let lastAccurateMs = 0;
let unrecorded = null;
let lastStep = { cause: null, at: 0 };

const addressOf = (path, state) => `${path}#${new URLSearchParams(state)}`.replace(/#$/, "");

export function addressFor(path) {
  const shared = Object.entries(session.state).filter(([key]) => SHARED_KEYS.includes(key));
  return addressOf(path, shared);
}

/** Takes the state from the address bar, and forgets everything that was on its way. */
export function readAddress() {
  session.state = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  lastStep = { cause: null, at: 0 };
  unrecorded = null;
  forgetEntries();
}

export function forgetEntries() {
  session.entries.clear();
  actions = [];
  era += 1;
}

/** The other entries stay, unless the refusal named none of them. */
export function forgetRefused() {
  if (!refusedKeys.filter((key) => session.entries.delete(key)).length) forgetEntries();
}

export function enter(key, value) {
  session.entries.delete(key);
  session.entries.set(key, value);
  unrecorded = key;
  refresh();
}

export function act(name, argument = "") {
  actions.push({ action: [name, argument], entries: new Map(session.entries) });
  unrecorded = Symbol(name);
  refresh();
}

export function replaceLink(token) {
  forgetEntries();
  session.state = { ...session.state, link: token };
  unrecorded = Symbol("link");
  refresh();
}

export function refresh(quick = lastAccurateMs > SLOW_MS) {
  wanted = { quick };
  send();
}

/** Resolves once the state has taken in all that the user has entered, or that has been refused. */
export async function settled() {
  while (inFlight) await new Promise((resolve) => setTimeout(resolve, 20));
}

async function send() {
  if (inFlight || !wanted || !session.path) return;
  const quick = wanted.quick || session.dragging;
  const [entries, sentEra, started] = [new Map((actions[0] ?? session).entries), era, performance.now()];
  const action = actions[0]?.action ?? null;
  const request = { path: session.path, state: session.state, entries: Object.fromEntries(entries), action, quick };
  wanted = null;
  setBusy(true);
  const outcome = await post("view", request).then((response) => response.json()).catch((error) => error);
  inFlight = false;
  const isCurrent = sentEra === era && session.path === request.path;
  if (isCurrent && outcome instanceof Refusal) refused(outcome);
  else if (isCurrent && outcome instanceof Error) setTimeout(refresh, RETRY_MS);
  else if (isCurrent) {
    if (!quick) lastAccurateMs = performance.now() - started;
    accept(outcome, entries, action);
  }
  // The next request leaves before this reply is drawn, so that server and browser work side by side.
  send();
  if (isCurrent) await (outcome instanceof Error ? session.onFailure(outcome) : session.onReply(outcome));
  setBusy(inFlight);
}

function accept(reply, entries, action) {
  session.state = reply.state;
  if (action) actions.shift();
  for (const { entries: waiting } of [session, ...actions]) {
    for (const [key, value] of entries) if (waiting.get(key) === value) waiting.delete(key);
  }
  if (actions.length || session.entries.size) wanted ??= { quick: true };
  if (session.dragging) return;
  if (reply.rough) wanted ??= { quick: false };
  record();
}

function refused({ fields }) {
  refusedKeys = Object.keys(fields);
  // What was entered after a button has not been tried yet, and may be the correction.
  if (actions.length && [...session.entries].some(([key, value]) => actions[0].entries.get(key) !== value)) {
    wanted ??= { quick: true };
  }
  actions = [];
}

function record() {
  const address = addressOf(session.path, session.state);
  if (address !== location.pathname + location.hash) {
    const continues = unrecorded === lastStep.cause && performance.now() - lastStep.at < ONE_STEP_MS;
    history[unrecorded === null || continues ? "replaceState" : "pushState"](null, "", address);
    lastStep = { cause: unrecorded, at: performance.now() };
  }
  if (!session.entries.size && !actions.length) unrecorded = null;
}

function setBusy(busy) {
  inFlight = busy;
  document.getElementById("page").setAttribute("aria-busy", busy);
}
