// The right-hand panel: one road's or station's day, the forms that change it, and the list of changes.
import { button, byId, counted, field, form, make, note } from "./dom.js";
import { choose, state } from "./state.js";
import { clockTime, wholeNumber } from "./traffic-map.js";

/** @typedef {import("./traffic-map.js").Subject} Subject */
/** @typedef {import("./traffic-map.js").Frames} Frames */
/** @typedef {import("./study.js").About["network"]} Network */

const CHART = { width: 260, height: 78, left: 40, top: 16, bottom: 62 };
/** The baseline's line, and the variant's. */
const LINES = [
  { stroke: "#aaa", "stroke-width": 3.5 },
  { stroke: "#0072b2", "stroke-width": 1.5 },
];

/** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** @param {string} title @param {number[][][]} lines Each line's hours and values. */
function chart(title, lines) {
  const { width, height, left, top, bottom } = CHART;
  const hours = lines.flat().map(([hour]) => hour);
  const first = Math.min(...hours);
  const last = Math.max(...hours);
  const most = Math.max(...lines.flat().map(([, value]) => value), 1);
  const middle = last - first > 4 ? Math.round((first + last) / 2) : (first + last) / 2;
  const across = (/** @type {number} */ hour) => left + ((width - left) * (hour - first)) / (last - first || 1);
  const place = (/** @type {number[]} */ [hour, value]) =>
    `${across(hour)},${bottom - ((bottom - top) * value) / most}`;
  /** @type {(words: string, x: number, y: number, anchor: string) => Element} */
  const text = (words, x, y, anchor) => shape("text", { x, y, "text-anchor": anchor }, words);
  return shape(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${title}, at most ${wholeNumber(most)}` },
    shape("path", { d: `M${left},${top}V${bottom}H${width}`, fill: "none", stroke: "#666" }),
    ...lines.map((line, index) =>
      shape("polyline", { points: line.map(place).join(" "), fill: "none", ...LINES[index] }),
    ),
    text(title, left, 10, "start"),
    text(wholeNumber(most), left - 3, top + 6, "end"),
    text("0", left - 3, bottom, "end"),
    text(clockTime(first), left, height - 3, "start"),
    text(clockTime(middle), across(middle), height - 3, "middle"),
    text(clockTime(last), width, height - 3, "end"),
  );
}

/** Draws a subject's day in the baseline and in the variant. @param {{frames: Frames, subject: Subject | null}[]} sides */
export function showDay(sides) {
  const { frames, subject } = sides[sides.length - 1];
  if (!subject) return byId("chart").replaceChildren();
  /** @type {Record<string, (frames: Frames, frame: number, index: number) => number>} */
  const measures =
    subject.kind === "link"
      ? {
          "Flow (veh/h)": (day, frame, link) => day.link(frame, link).flow,
          "Mean speed (km/h)": (day, frame, link) =>
            day.scene.links[link].kmh * (1 - day.link(frame, link).congestionRate),
        }
      : {
          "Admitted (veh/h)": (day, frame, station) => day.station(frame, station).flow,
          "Vehicles waiting": (day, frame, station) => day.station(frame, station).queue,
        };
  const charts = Object.entries(measures).map(([title, value]) => {
    const lineOf = (/** @type {(typeof sides)[0]} */ { frames: day, subject: own }) =>
      own ? day.scene.hours.map((hour, frame) => [hour, value(day, frame, own.index)]) : [];
    return chart(title, sides.map(lineOf));
  });
  const { label } = frames.scene[subject.kind === "link" ? "links" : "stations"][subject.index];
  byId("chart").replaceChildren(make("h3", {}, label), ...charts, note("Grey is the baseline, and blue the variant."));
}

/** @param {import("./state.js").Edit} edit @param {string} words */
const add = (edit, words) => choose({ changes: [...state.now.changes, { edit, words }] });

/** @param {string} label @param {string} name @param {number | string} value */
const amount = (label, name, value) =>
  field(label, { name, value: String(value), type: "number", min: "0", step: "any", required: true });

/** @param {HTMLElement[]} fields */
const row = (...fields) => make("div", { className: "row" }, ...fields);

/** @param {string} start @param {string} end */
const hours = (start, end) =>
  row(field("From", { name: "start", value: start }), field("To", { name: "end", value: end }));

/** @param {string} title @param {HTMLElement} contents */
const section = (title, contents, open = false) =>
  make("details", { name: "edit", open }, make("summary", {}, title), contents);

/** @param {Network["links"][0]} link @param {string} label */
function linkForms({ name: link, lanes, speedKmh }, label) {
  const closure = form(
    [amount(`Lanes closed, of ${lanes}`, "lanes", 1), hours("08:00", "09:00")],
    "Close lanes",
    ({ lanes: closed, start, end }) =>
      add(
        { kind: "incident", link, lanes_closed: Number(closed), start, end },
        `${counted(closed, "lane")} closed on ${label}, ${start} to ${end}`,
      ),
  );
  const road = form(
    [row(amount("Lanes", "lanes", lanes), amount("Speed (km/h)", "speed", speedKmh))],
    "Change",
    (given) =>
      add(
        { kind: "road", link, lanes: Number(given.lanes), speed_kmh: Number(given.speed) },
        `${counted(given.lanes, "lane")} at ${given.speed} km/h on ${label}`,
      ),
  );
  const steers = note("A toll steers drivers only if they learn from day to day.");
  const toll = form(
    [amount("Toll for each vehicle", "amount", 5), hours("07:00", "10:00"), steers],
    "Charge",
    ({ amount: toll, start, end }) =>
      add(
        { kind: "toll", link, amount: Number(toll), start, end },
        `A toll of ${toll} on ${label}, ${start} to ${end}`,
      ),
  );
  const stationFields = [
    field("Its name", { name: "name", required: true }),
    field("It takes trips from the station", { name: "relieves", required: true }, "stations"),
    amount("Its share of those trips (%)", "percent", 30),
  ];
  const station = form(stationFields, "Add", ({ name, relieves, percent }) =>
    add(
      { kind: "new_station", link, name, relieves, percent: Number(percent) },
      `Station ${name}, with ${percent}% of the trips of ${relieves}`,
    ),
  );
  return [
    section("Close lanes for a time", closure, true),
    section("Lanes and speed", road),
    section("Toll", toll),
    section("Add a station halfway along", station),
  ];
}

/** @param {Network["stations"][0]} station */
function stationForms({ name, entry, exit }) {
  /** @type {(side: string, lanes: number[]) => HTMLElement} */
  const booths = (side, lanes) => {
    const fields = [
      row(amount("Electronic", "electronic", lanes[0]), amount("Manual", "manual", lanes[1])),
      note("With 0 of each there is no limit."),
    ];
    const change = form(fields, "Change", (given) => {
      const [electronic, manual] = [given.electronic, given.manual].map((count) => Math.round(Number(count)));
      add(
        { kind: "booths", station: name, is_entry: side === "in", electronic, manual },
        `${electronic} electronic and ${manual} manual booths on the way ${side} at ${name}`,
      );
    });
    return section(`Booths on the way ${side}`, change, side === "in");
  };
  return [booths("in", entry), booths("out", exit)];
}

function newRoadForm() {
  const fields = [
    field("Between", { name: "from", required: true }, "places"),
    field("and", { name: "to", required: true }, "places"),
    row(amount("Lanes each way", "lanes", 2), amount("Speed (km/h)", "speed", 100)),
    field("Length (km)", { name: "length", type: "number", min: "0", step: "any", placeholder: "the straight line" }),
  ];
  return form(fields, "Add", ({ from, to, lanes, speed, length }) =>
    add(
      {
        kind: "new_road",
        from,
        to,
        lanes: Number(lanes),
        speed_kmh: Number(speed),
        length_km: length ? Number(length) : null,
      },
      `A new road between ${from} and ${to}`,
    ),
  );
}

/** What the forms were last made for. They stay until that changes, so that no typing is lost. */
let formsFor = "";

/** @param {Network} network @param {Frames} frames @param {Subject | null} subject */
export function showForms(network, frames, subject) {
  const link = subject?.kind === "link" && network.links[subject.index];
  const station = subject?.kind === "station" && network.stations[subject.index];
  if (formsFor === JSON.stringify([link, station])) return;
  formsFor = JSON.stringify([link, station]);
  byId("forms").replaceChildren(
    ...(link ? linkForms(link, frames.scene.links[subject.index].label) : []),
    ...(station ? stationForms(station) : []),
    section("Add a road", newRoadForm()),
  );
}

export function showChanges() {
  const { changes } = state.now;
  const item = (/** @type {import("./state.js").Change} */ change) => {
    const remove = button("×", () => choose({ changes: changes.filter((other) => other !== change) }));
    return make("li", {}, change.words, Object.assign(remove, { ariaLabel: `Remove: ${change.words}` }));
  };
  byId("edits").replaceChildren(...changes.map(item));
}
