// Opens a scenario: a built-in one, a file in the folder, or files that are dropped in to be imported or fitted.
import { ask, downloadLink, upload, withProgress } from "./api.js";
import { button, choice, closeDialog, field, form, make, messageOf, note, showDialog } from "./dom.js";
import { choose, fresh, state } from "./state.js";
import { forgetDays } from "./study.js";

/** @typedef {{scenarios: {name: string, summary: string}[], regulators: import("./conditions.js").Regulator[], files: string[], first: string | null}} Start */
/** @typedef {{source: string, finding: string[], assumptions: string[], tables?: string[][][], page?: string}} Made */
/** @typedef {{id: string, names: string[]}} Batch */

/** @param {string[][]} rows The first is the header. */
function wordTable(rows) {
  const lines = rows.map((row, place) => make("tr", {}, ...row.map((cell) => make(place ? "td" : "th", {}, cell))));
  return make("table", { className: "words" }, ...lines);
}

/** @param {string} source */
function open(source) {
  closeDialog();
  // The file may have been edited since it was last opened.
  forgetDays();
  choose(fresh(source));
}

export async function showOpening() {
  /** @type {Start} */
  const { scenarios, files } = await ask("start", null);
  /** @type {(name: string, summary: string) => HTMLElement} */
  const item = (name, summary) =>
    make(
      "li",
      {},
      button(name, () => open(name)),
      summary,
    );
  const picker = make("input", { type: "file", multiple: true, id: "files" });
  picker.onchange = () => takeFiles([...(picker.files ?? [])]);
  const kinds =
    "Drop files here: a spreadsheet, an OpenStreetMap extract, GMNS or TNTP tables, detector readings with their positions, or a scenario with its tables. Drop all that belong together at once.";
  showDialog(
    "Open",
    make("h3", {}, "An example"),
    make("ul", { className: "choices" }, ...scenarios.map(({ name, summary }) => item(name, summary))),
    ...(files.length > 0 ? [make("h3", {}, "A scenario in this folder")] : []),
    make("ul", { className: "choices" }, ...files.map((file) => item(file, ""))),
    make("h3", {}, "Your own files"),
    make("label", { className: "drop" }, kinds, picker),
  );
}

/** @param {File[]} files */
export async function takeFiles(files) {
  if (files.length === 0) return;
  const place = make("div", {});
  const signal = showDialog("Your files", place);
  const batch = { id: crypto.randomUUID().replaceAll("-", ""), names: files.map((file) => file.name) };
  try {
    await withProgress(place, "Reading", signal, async (stop) => {
      for (const file of files) await upload(batch.id, file, stop);
    });
  } catch (error) {
    return place.replaceChildren(make("p", { className: "error" }, messageOf(error)));
  }
  // A GMNS folder may hold a .ron file too, of what GMNS has no place for.
  const scenario = batch.names.find((name) => /\.ron$/i.test(name));
  if (scenario && !batch.names.includes("link.csv")) open(`upload:in/${batch.id}/${scenario}`);
  else if (batch.names.length <= 2 && batch.names.some((name) => /reading|detector|flow|speed/i.test(name)))
    showFit(batch);
  else showImport(batch);
}

/**
 * A form whose work makes a scenario. Each field is named after its flag, so those that a message names are marked.
 * @param {string} action @param {HTMLElement[]} fields @param {HTMLElement} otherWay
 * @param {(values: Record<string, string>, signal: AbortSignal) => Promise<Made>} work
 */
function showMaking(action, fields, otherWay, work) {
  const outcome = make("div", { role: "status" });
  /** @type {(messages: string, mark: "mends" | "assumed") => boolean} */
  const markMends = (messages, mark) => {
    for (const label of fields) {
      const flag = `--${label.querySelector("[name]")?.getAttribute("name")?.replaceAll("_", "-")}`;
      label.className = messages.includes(flag) ? mark : "";
    }
    return fields.some((label) => label.className);
  };
  const making = form([make("div", { className: "fields" }, ...fields)], action, async (values) => {
    try {
      const given = Object.fromEntries(Object.entries(values).filter(([, value]) => value !== ""));
      const { source, finding, assumptions, tables, page } = await withProgress(outcome, "Working", signal, (stop) =>
        work(given, stop),
      );
      const proceed = button("Open it", () => open(source));
      const isMarked = markMends(assumptions.join(" "), "assumed");
      outcome.replaceChildren(
        ...finding.map((sentence) => make("p", {}, sentence)),
        make("p", { className: "row" }, proceed, page ? downloadLink("Download the page on the fit", page) : ""),
        ...(tables ?? []).map(wordTable),
        ...(assumptions.length > 0 ? [make("h3", {}, "What was assumed")] : []),
        make("ul", { className: "note" }, ...assumptions.map((assumption) => make("li", {}, assumption))),
        ...(isMarked ? [note("If an assumption is wrong, correct it with the choice that is marked in yellow.")] : []),
      );
      proceed.focus();
    } catch (error) {
      const isMarked = markMends(messageOf(error), "mends");
      const where = isMarked ? [note("The choice that this names is marked in red below.")] : [];
      outcome.replaceChildren(make("p", { className: "error" }, messageOf(error)), ...where);
    }
  });
  const signal = showDialog(action, outcome, making, make("p", {}, otherWay));
  return making;
}

/** @param {string} label @param {string} name @param {string[]} values */
const optional = (label, name, values) =>
  choice(label, name, [["", "as the files say"], ...values.map((value) => [value])]);

const speedUnit = () => optional("Unit of speed", "speed_unit", ["km/h", "mph", "m/s"]);
const columns = () => field("Headers to read as others", { name: "column", placeholder: "length=Laenge; …" });

/** @param {string | undefined} text */
const listed = (text) =>
  (text ?? "")
    .split(";")
    .map((part) => part.trim())
    .filter(Boolean);

/** @param {Batch} batch */
function showImport(batch) {
  const fields = [
    optional("Unit of length", "length_unit", ["km", "m", "mi", "ft"]),
    speedUnit(),
    optional("Unit of time", "time_unit", ["h", "min", "s"]),
    optional("Capacity is for each", "capacity_per", ["lane", "link"]),
    choice("Roads without a direction", "one_way", [
      ["", "as the files say"],
      ["true", "are one-way"],
      ["false", "are two-way"],
    ]),
    choice("Trips without a route", "skip_unroutable", [
      ["", "are an error"],
      ["true", "are left out"],
    ]),
    field("Trips without times leave", { name: "period", placeholder: "07:00-09:00" }),
    optional("or follow the profile", "profile", ["tollgate", "commuter", "flat"]),
    field("Trips a day to invent", { name: "gravity", type: "number", min: "1" }),
    columns(),
    ...(batch.names.length > 1
      ? ["nodes", "roads", "demand"].map((table) => optional(`Table of ${table}`, table, batch.names))
      : []),
  ];
  const otherWay = button("These are detector readings", () => showFit(batch));
  const making = showMaking(
    "Import",
    fields,
    otherWay,
    ({ column, one_way, skip_unroutable, gravity, ...others }, signal) => {
      const options = {
        ...others,
        columns: listed(column),
        one_way: one_way ? one_way === "true" : null,
        skip_unroutable: Boolean(skip_unroutable),
        gravity: gravity ? Number(gravity) : null,
      };
      return ask(
        "import",
        { batch: batch.id, file: batch.names.length === 1 ? batch.names[0] : null, options },
        signal,
      );
    },
  );
  making.requestSubmit();
}

/** @param {Batch} batch */
function showFit(batch) {
  const isPositions = (/** @type {string} */ name) => Number(/station|position|site|chain|meta/i.test(name));
  const names = batch.names.toSorted((a, b) => isPositions(a) - isPositions(b)).map((name) => [name]);
  const fields = [
    choice("Readings", "readings", names),
    choice("Detectors' positions", "stations", [...names.slice(1), ["", "none"], names[0]]),
    choice("Road", "network", [
      ["", "a corridor from the positions"],
      ...(state.now.source ? [[state.now.source, "the scenario that is open"]] : []),
    ]),
    field("Day", { name: "date", placeholder: "typical, or 2026-03-03" }),
    optional("Traffic runs to km posts", "direction", ["increasing", "decreasing"]),
    speedUnit(),
    field("Unit of flow", { name: "flow_unit", placeholder: "veh/h" }),
    field("Detectors to leave out", { name: "leave_out", placeholder: "D1; D2" }),
    columns(),
  ];
  const otherWay = button("These are a network", () => showImport(batch));
  showMaking("Fit to detectors", fields, otherWay, ({ readings, stations, network, ...others }, signal) => {
    const options = Object.entries(others).flatMap(([key, values]) => listed(values).map((value) => [key, value]));
    return ask("fit", { batch: batch.id, readings, stations, network, options }, signal);
  });
}
