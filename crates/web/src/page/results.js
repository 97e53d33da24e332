// The table of delays with their intervals, and who gains and pays.
import { ask } from "./api.js";
import { make, note } from "./dom.js";
import { wholeNumber } from "./traffic-map.js";

/** @typedef {import("./study.js").Case} Case */
/** @typedef {{mean: number, low: number | null, high: number | null}} Estimate */

const MOST_CITIES_NAMED = 3;
/** A smaller change, in minutes a trip, is neither a gain nor a loss. */
const NOTICEABLE_MIN = 0.1;

/** @param {number[]} values */
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** @param {number} value */
const signed = (value) => (Math.round(value) > 0 ? "+" : "") + wholeNumber(value).replace("-", "−");

/** @param {number[]} changes @param {Estimate} estimate */
function verdictOf(changes, { low, high }) {
  if (changes.every((change) => change === 0)) return "no change";
  if (low === null || high === null || low === high) return "one day only";
  if (high < 0) return "better";
  return low > 0 ? "worse" : "cannot tell";
}

/** @param {string} header @param {string[]} cells @param {"th" | "td"} tag */
const tableRow = (header, cells, tag = "td") =>
  make("tr", {}, make("th", {}, header), ...cells.map((cell) => make(tag, {}, cell)));

/** Who pays and who gains, from the mean over the days of each city's change. @param {Case} baseline @param {Case} variant @param {number} days */
function payers(baseline, variant, days) {
  /** @type {(one: Case) => Map<string, number>} */
  const minutesByCity = (one) => {
    const means = new Map();
    for (const [city, , minutes] of one.days.slice(0, days).flatMap((day) => day.cities)) {
      means.set(city, (means.get(city) ?? 0) + minutes / days);
    }
    return means;
  };
  const before = minutesByCity(baseline);
  const changes = [...minutesByCity(variant)].map(([city, minutes]) => ({
    city,
    more: minutes - (before.get(city) ?? minutes),
  }));
  /** @type {(heading: string, sign: number) => HTMLElement} */
  const listed = (heading, sign) => {
    const cities = changes.filter(({ more }) => sign * more >= NOTICEABLE_MIN).sort((a, b) => sign * (b.more - a.more));
    const named = cities
      .slice(0, MOST_CITIES_NAMED)
      .map(({ city, more }) => `${city} (${Math.abs(more).toFixed(1)} min a trip)`);
    const rest = cities.length > named.length ? `, and ${cities.length - named.length} more` : "";
    const words = cities.length > 0 ? `trips from ${named.join(", ")}${rest}.` : "no city, on average.";
    return make("p", {}, make("b", {}, heading), ` ${words}`);
  };
  return [listed(`Who pays under ${variant.label}:`, 1), listed("Who gains:", -1)];
}

/** The results of the days that every case has finished. @param {Case[]} cases @param {Case} shown @param {AbortSignal} signal */
export async function resultsOf(cases, shown, signal) {
  const ready = cases.filter((one) => one.days.length > 0);
  const days = Math.min(...ready.map((one) => one.days.length));
  const [baseline, ...variants] = ready;
  const isSocial = ready.some((one) => one.days[0].measure !== "delay_veh_h");
  /** @type {(one: Case) => number[]} */
  const costs = (one) =>
    one.days.slice(0, days).map((day) => day.numbers[isSocial ? "social_cost_veh_h" : "delay_veh_h"]);
  const waits = (/** @type {Case} */ one) => one.days.slice(0, days).map((day) => day.numbers.wait_veh_h);
  const totals = (/** @type {Case} */ one) => [costs(one), waits(one)].map((values) => wholeNumber(mean(values)));
  const before = costs(baseline);

  const rowOf = async (/** @type {Case} */ one) => {
    const changes = costs(one).map((cost, day) => cost - before[day]);
    /** @type {Estimate} */
    const estimate = days > 1 ? await ask("interval", changes, signal) : { mean: changes[0], low: null, high: null };
    const { low, high } = estimate;
    const percent = mean(before) >= 1 ? ` (${signed((100 * estimate.mean) / mean(before))}%)` : "";
    const interval = low === null || high === null || low === high ? "" : `${signed(low)} to ${signed(high)}`;
    return tableRow(one.label, [
      ...totals(one),
      signed(estimate.mean) + percent,
      interval,
      verdictOf(changes, estimate),
    ]);
  };
  const headers = [isSocial ? "Social cost" : "Delay", "at stations", "Change", "95% interval", "Verdict"];
  const rows = [
    tableRow(baseline.label, [...totals(baseline), "", "", ""]),
    ...(await Promise.all(variants.map(rowOf))),
  ];
  const table = make(
    "table",
    {},
    make("thead", {}, tableRow("Vehicle-hours a day", headers, "th")),
    make("tbody", {}, ...rows),
  );

  const warnings = ready.flatMap((one) => one.days[0].warnings.map((warning) => `${one.label}: ${warning}`));
  const about = shown.days[0]?.about;
  const hint = "Tick a regulator, or click a road and change it, to see what that does.";
  const sameDay = "Every day has the same totals and capacities. Real days differ more: tick “Days differ”.";
  const assumed = (about?.assumptions ?? []).map(note);
  return [
    table,
    ...(variants.includes(shown) ? payers(baseline, shown, days) : []),
    ...(cases.length === 1 ? [make("p", {}, hint)] : []),
    ...warnings.map((warning) => make("p", { className: "warning" }, warning)),
    ...(about?.settings.uncertain === "false" && cases.length > 1 ? [note(sameDay)] : []),
    note(about?.description ?? ""),
    ...(assumed.length > 0 ? [make("details", {}, make("summary", {}, "What was assumed"), ...assumed)] : []),
  ];
}
