// Joins the page's parts: a change of choices starts a study, and each of its days is shown as it comes.
import { ask, followProgress } from "./api.js";
import { setUpConditions, showConditions, showVariants } from "./conditions.js";
import { byId, inputById, messageOf } from "./dom.js";
import { showChanges, showDay, showForms } from "./inspector.js";
import { showCommand, showReport, showSave } from "./keeping.js";
import { showOpening, takeFiles } from "./opening.js";
import { resultsOf } from "./results.js";
import { choose, fresh, redo, state, undo, watchers } from "./state.js";
import { casesToRun, runStudy } from "./study.js";
import { Camera, clockTime, Player, TrafficMap } from "./traffic-map.js";

/** @typedef {import("./study.js").Day} Day */

/** The most names that a list suggests. Any other can still be typed. */
const MOST_SUGGESTED = 3000;

const camera = new Camera();
const maps = ["left-map", "right-map"].map(
  (id) => new TrafficMap(/** @type {HTMLCanvasElement} */ (byId(id)), camera, byId("tip")),
);
const slider = inputById("time");
const shownChoice = /** @type {HTMLSelectElement} */ (byId("shown"));

let cases = casesToRun();
/** The first days on the two maps. @type {Day[]} */
let onMaps = [];
/** The source that the maps show. */
let sourceShown = "";
/** The road or station that was picked, by its name, which outlasts changes. @type {{kind: "link" | "station", name: string} | null} */
let picked = null;
let daysWanted = 1;
let work = new AbortController();
/** Counts the times that results were asked for, so that a late answer never replaces a newer one. */
let showings = 0;

const shownCase = () => cases[Number(shownChoice.value)] ?? cases[0];
const about = () => onMaps[1]?.about;

/** @param {Day} day @param {"link" | "station"} kind */
const subjectsIn = (day, kind) => day.about?.network[kind === "link" ? "links" : "stations"] ?? [];

/** @param {number} phase */
function drawMaps(phase) {
  const hour = onMaps[0]?.scene?.hours[Number(slider.value)] ?? 0;
  byId("clock").textContent = clockTime(hour);
  for (const map of maps) map.showTime(hour, phase);
}

function showPicked() {
  const sides = onMaps.flatMap((day, side) => {
    const index = picked ? subjectsIn(day, picked.kind).findIndex(({ name }) => name === picked?.name) : -1;
    maps[side].selected = picked && index >= 0 ? { kind: picked.kind, index } : null;
    return day.frames ? [{ frames: day.frames, subject: maps[side].selected }] : [];
  });
  const network = about()?.network;
  if (!network) return;
  showDay(sides);
  showForms(network, sides[1].frames, sides[1].subject);
  drawMaps(0);
}

/** @param {string} id @param {string[]} names */
function suggest(id, names) {
  byId(id).replaceChildren(...names.slice(0, MOST_SUGGESTED).map((name) => new Option(name)));
}

/** Puts two first days on the maps, on one clock and one scale. @param {Day[]} days */
function showOnMaps(days) {
  const [left, right] = days.map((day) => day.scene);
  const described = days[1].about;
  if (!left || !right || !described || days.every((day, side) => day === onMaps[side])) return;
  const hour = maps[0].hour;
  onMaps = days;
  maps.forEach((map, side) => {
    map.frames = days[side].frames ?? null;
    map.limits = { mostFlow: left.mostFlow, longestQueue: Math.max(left.longestQueue, right.longestQueue) };
  });
  slider.max = String(left.hours.length - 1);
  slider.value = String(sourceShown === state.now.source ? maps[0].frames?.frameAt(hour) : left.start);
  if (sourceShown !== state.now.source) camera.zoomBy(0);
  sourceShown = state.now.source;

  byId("name").textContent = described.name;
  byId("ramp").style.background = `linear-gradient(to right, ${left.colours.join(",")})`;
  suggest(
    "subjects",
    [...right.stations, ...right.links].map(({ label }) => label),
  );
  suggest(
    "stations",
    described.network.stations.map(({ name }) => name),
  );
  suggest("places", described.network.places);
  showConditions(described);
  showPicked();
}

async function showResults() {
  // Until the variant has its first day, what stands is dimmed and stays.
  const shown = shownCase();
  if (!cases[0].days[0] || !shown.days[0]) return;
  showOnMaps([cases[0].days[0], shown.days[0]]);
  const showing = ++showings;
  const parts = await resultsOf(cases, shown, work.signal).catch(() => null);
  if (!parts || showing !== showings) return;
  byId("results").replaceChildren(...parts);
  document.body.classList.remove("stale");
}

/** @param {boolean} isWorking */
function showStatus(isWorking) {
  const done = Math.min(...cases.map((one) => one.days.length));
  const basis = done === 1 ? "One day, which says nothing of chance" : `Means over ${done} days`;
  const more = isWorking && done < daysWanted ? `; simulating day ${done + 1} of ${daysWanted}…` : ".";
  const none = isWorking ? "Simulating…" : "No day was finished.";
  byId("status").textContent = done === 0 ? none : basis + more;
  byId("progress").hidden = !isWorking;
  byId("stop").hidden = !isWorking;
}

function showChoices() {
  const hadCases = shownChoice.length;
  const wasShown = shownChoice.selectedOptions[0]?.text;
  const options = cases.slice(1).map(({ label }, place) => new Option(label, String(place + 1)));
  shownChoice.replaceChildren(...(options.length > 0 ? options : [new Option("nothing changed yet", "0")]));
  const kept = options.length === hadCases ? options.findIndex((option) => option.text === wasShown) : -1;
  shownChoice.selectedIndex = kept < 0 ? shownChoice.length - 1 : kept;
  inputById("undo").disabled = state.past.length === 0;
  inputById("redo").disabled = state.future.length === 0;
  showConditions(about());
  showVariants();
  showChanges();
}

async function startStudy() {
  work.abort();
  const own = new AbortController();
  work = own;
  showings++;
  cases = casesToRun();
  showChoices();
  byId("error").textContent = "";
  document.body.classList.add("stale");
  showStatus(true);
  const bar = /** @type {HTMLProgressElement} */ (byId("progress"));
  bar.removeAttribute("value");
  const unfollow = followProgress((share) => {
    bar.value = (Math.min(...cases.map((one) => one.days.length)) + share) / daysWanted;
  });
  try {
    await runStudy(cases, own.signal, (wanted) => {
      daysWanted = wanted;
      showStatus(true);
      showResults();
    });
  } catch (error) {
    if (!own.signal.aborted) byId("error").textContent = `${messageOf(error)}\nUndo takes the last step back.`;
    own.abort();
  }
  unfollow();
  if (own === work) showStatus(false);
}

/** @param {"link" | "station"} kind @param {Day} day @param {number} index */
function pick(kind, day, index) {
  picked = { kind, name: subjectsIn(day, kind)[index].name };
  showPicked();
}

function findByName() {
  const scene = onMaps[1]?.scene;
  const typed = inputById("find").value.trim().toLowerCase();
  // No keyboard has the arrow in a road's name.
  const wanted = typed.replace(/ to | ?-?> ?/, " → ");
  if (!scene || !wanted) return;
  const all = [
    ...scene.stations.map(({ label }, index) => ({ kind: /** @type {const} */ ("station"), label, index })),
    ...scene.links.map(({ label }, index) => ({ kind: /** @type {const} */ ("link"), label, index })),
  ];
  const found =
    all.find(({ label }) => [typed, wanted].includes(label.toLowerCase())) ??
    all.find(({ label }) => label.toLowerCase().includes(wanted));
  if (!found) return byId("chart").replaceChildren("No road or station has that name.");
  inputById("find").value = "";
  pick(found.kind, onMaps[1], found.index);
}

function setUpControls() {
  maps.forEach((map, side) => {
    map.takesWheel = true;
    map.onPick = ({ kind, index }) => pick(kind, onMaps[side], index);
  });
  new Player(byId("play"), slider, drawMaps);
  const name = () => about()?.name ?? "scenario";
  const actions = {
    open: showOpening,
    undo,
    redo,
    save: () => showSave(name(), daysWanted),
    report: () => showReport(daysWanted),
    command: () => showCommand(name(), daysWanted),
    stop: () => work.abort(),
    "zoom-in": () => camera.zoomBy(1.6),
    "zoom-out": () => camera.zoomBy(1 / 1.6),
    "zoom-reset": () => camera.zoomBy(0),
  };
  for (const [id, action] of Object.entries(actions)) byId(id).onclick = () => action();
  shownChoice.onchange = showResults;
  byId("find").onchange = findByName;

  addEventListener("resize", () => drawMaps(0));
  addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof HTMLInputElement && ["text", "number"].includes(event.target.type);
    const key = (event.ctrlKey || event.metaKey) && !isTyping && event.key.toLowerCase();
    if (key === "z" || key === "y") (key === "y" || event.shiftKey ? redo : undo)();
  });
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    takeFiles([...(event.dataTransfer?.files ?? [])]);
  });
  addEventListener("unhandledrejection", (event) => {
    byId("error").textContent = messageOf(event.reason);
  });
}

setUpControls();
/** @type {import("./opening.js").Start} */
const start = await ask("start", null);
setUpConditions(start.regulators);
watchers.push(startStudy);
// The scenario that the command names is opened once. After that, a reload keeps whatever is open.
const isFirstVisit = localStorage.getItem("tollflow-address") !== location.search;
localStorage.setItem("tollflow-address", location.search);
if (isFirstVisit && start.first && start.first !== state.now.source) choose(fresh(start.first));
else if (state.now.source) startStudy();
else {
  choose(fresh("ramp-merge"));
  showOpening();
}
