// All that the planner has chosen, with undo and redo. The browser keeps it, so that a reload loses nothing.

/** @typedef {{kind: string} & Record<string, string | number | boolean | null>} Edit As the library's `Edit`. */
/** @typedef {{edit: Edit, words: string}} Change */
/**
 * @typedef {object} Choices
 * @property {string} source
 * @property {Change[]} changes
 * @property {Record<string, string>} settings Settings and regulators' parameters that differ from the scenario's.
 * @property {string[]} regulators
 * @property {number | null} days Or else the scenario's usual number.
 * @property {string} against "unchanged", "opened", or "variant:" and a name.
 */
/** @typedef {{past: Choices[], now: Choices, future: Choices[], variants: [string, Choices][]}} Kept */

const KEY = "tollflow-workbench-1";
const MOST_UNDONE = 100;

/** @param {string} source @returns {Choices} */
export const fresh = (source) => ({
  source,
  changes: [],
  settings: {},
  regulators: [],
  days: null,
  against: "unchanged",
});

/** @returns {Kept} */
function restored() {
  const empty = { past: [], now: fresh(""), future: [], variants: [] };
  try {
    return { ...empty, ...JSON.parse(localStorage.getItem(KEY) ?? "{}") };
  } catch {
    return empty;
  }
}

export const state = restored();
/** @type {(() => void)[]} */
export const watchers = [];
/** What the last change was a step of, such as dragging one slider. */
let gesture = "";

function announce() {
  try {
    localStorage.setItem(KEY, JSON.stringify(state));
  } catch {
    // A browser that keeps nothing can still work until the page is closed.
  }
  for (const watcher of watchers) watcher();
}

/** Changes some choices. Steps of one gesture are undone together. @param {Partial<Choices>} some */
export function choose(some, stepOf = "") {
  if (state.now.source && (!stepOf || stepOf !== gesture)) state.past = [...state.past, state.now].slice(-MOST_UNDONE);
  gesture = stepOf;
  state.now = { ...state.now, ...some };
  state.future = [];
  announce();
}

export function endGesture() {
  gesture = "";
}

/** Sets a setting or parameter. An empty value gives it back to the scenario. @param {string} key @param {string} value */
export function set(key, value, stepOf = "") {
  const others = Object.entries(state.now.settings).filter(([other]) => other !== key);
  choose({ settings: Object.fromEntries(value === "" ? others : [...others, [key, value]]) }, stepOf);
}

/** @param {Choices[]} from @param {Choices[]} to */
function step(from, to) {
  const next = from.pop();
  if (!next) return;
  to.push(state.now);
  state.now = next;
  endGesture();
  announce();
}

export const undo = () => step(state.past, state.future);
export const redo = () => step(state.future, state.past);

/** Keeps a variant under a name, or with null forgets it. @param {string} name @param {Choices | null} choices */
export function nameVariant(name, choices) {
  state.variants = state.variants.filter(([other]) => other !== name);
  if (choices) state.variants.push([name, choices]);
  announce();
}

/** Some choices as the server takes them, with the parameters of these regulators alone. @param {Choices} choices @param {string[]} regulators */
export function variantOf({ source, changes, settings }, regulators) {
  const applies = (/** @type {string} */ key) => !key.includes(".") || regulators.includes(key.split(".")[0]);
  const entries = Object.entries(settings).filter(([key]) => applies(key));
  return { source, edits: changes.map((change) => change.edit), settings: Object.fromEntries(entries.sort()) };
}
