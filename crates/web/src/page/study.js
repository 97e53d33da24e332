// Simulates the baseline and each variant day by day. The first day comes first, and a new study stops the last.
import { ask } from "./api.js";
import { fresh, state, variantOf } from "./state.js";
import { Frames } from "./traffic-map.js";

/**
 * @typedef {object} About A scenario, as the server describes it with its first day.
 * @property {string} name
 * @property {string} description
 * @property {string[]} assumptions
 * @property {Record<string, string>} settings
 * @property {number} days
 * @property {{links: {name: string, lanes: number, speedKmh: number}[], stations: {name: string, entry: number[], exit: number[]}[], places: string[]}} network
 */
/**
 * @typedef {object} Day
 * @property {string} measure The key of the number that verdicts go by.
 * @property {Record<string, number>} numbers
 * @property {[string, number, number][]} cities Each one's name, trips, and minutes lost a trip.
 * @property {string[]} warnings
 * @property {import("./traffic-map.js").Scene} [scene]
 * @property {Frames} [frames]
 * @property {About} [about]
 */
/** @typedef {{label: string, request: {variant: unknown, regulator: string}, days: Day[]}} Case */

/** So many days are remembered, to make undo and an unchanged baseline cost nothing. Those with a map are large. */
const MOST_REMEMBERED = { withMap: 8, without: 400 };
/** @type {{withMap: Map<string, Day>, without: Map<string, Day>}} */
const remembered = { withMap: new Map(), without: new Map() };

export function forgetDays() {
  remembered.withMap.clear();
  remembered.without.clear();
}

/** @param {Case} one @param {number} number @param {AbortSignal} signal */
async function dayOf(one, number, signal) {
  const kind = number === 0 ? "withMap" : "without";
  const days = remembered[kind];
  const request = { ...one.request, day: number };
  const key = JSON.stringify(request);
  /** @type {Day} */
  const day = days.get(key) ?? (await ask("day", request, signal));
  if (day.scene) day.frames ??= new Frames(day.scene, 0);
  days.delete(key);
  days.set(key, day);
  if (days.size > MOST_REMEMBERED[kind]) days.delete([...days.keys()][0]);
  return day;
}

/** @param {string} label @param {import("./state.js").Choices} choices @returns {Case} */
const caseOf = (label, choices, regulator = "none") => ({
  label,
  request: { variant: variantOf(choices, [regulator]), regulator },
  days: [],
});

/** The baseline, and then what is set against it. */
export function casesToRun() {
  const { now, variants } = state;
  const named = variants.find(([name]) => now.against === `variant:${name}`);
  const unchanged = now.against === "opened" ? fresh(now.source) : { ...now, changes: [] };
  const baseline = named ? caseOf(named[0], named[1], named[1].regulators[0]) : caseOf("baseline", unchanged);
  const unregulated = caseOf("your changes", now);
  const isSame = JSON.stringify(unregulated.request.variant) === JSON.stringify(baseline.request.variant);
  if (isSame) unregulated.label = "no regulator";
  const regulated = now.regulators.map((name) => caseOf(isSame ? name : `your changes and ${name}`, now, name));
  return [baseline, ...(isSame && baseline.request.regulator === "none" ? [] : [unregulated]), ...regulated];
}

/**
 * Fills in the cases' days, and calls `show` whenever there is more to show.
 * @param {Case[]} cases @param {AbortSignal} signal @param {(wanted: number) => void} show
 */
export async function runStudy(cases, signal, show) {
  const wanted = () => state.now.days ?? cases.findLast((one) => one.days[0])?.days[0].about?.days ?? 1;
  for (let number = 0; number < wanted(); number++) {
    const fill = async (/** @type {Case} */ one) => {
      one.days[number] = await dayOf(one, number, signal);
      if (!signal.aborted) show(wanted());
    };
    await Promise.all(cases.map(fill));
    // A change may well follow the first answer at once, and should find the machine free.
    if (number === 0) await new Promise((resume) => setTimeout(resume, 250));
    signal.throwIfAborted();
  }
}
