// Plays the day that player.rs packs into the report.
import { Camera, clockTime, Frames, Player, TrafficMap } from "./traffic-map.js";

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {import("./traffic-map.js").Scene} */
const scene = JSON.parse(element("replay-data").textContent ?? "");
const runs = scene.frames.map((_, run) => new Frames(scene, run));
const slider = /** @type {HTMLInputElement} */ (element("time"));
const camera = new Camera();

const maps = ["left", "right"].slice(0, runs.length).map((side, place) => {
  const select = /** @type {HTMLSelectElement} */ (element(side));
  const map = new TrafficMap(/** @type {HTMLCanvasElement} */ (element(`${side}-map`)), camera, element("tip"));
  for (const name of scene.regulators) select.add(new Option(name));
  select.selectedIndex = scene.shown[place];
  select.onchange = () => map.show(runs[select.selectedIndex]);
  map.frames = runs[select.selectedIndex];
  return map;
});

/** @param {number} phase */
function draw(phase) {
  const hour = scene.hours[Number(slider.value)];
  element("clock").textContent = clockTime(hour);
  for (const map of maps) map.showTime(hour, phase);
}

function resize() {
  for (const { canvas } of maps) {
    const height = (canvas.clientWidth * scene.size[1]) / scene.size[0];
    canvas.style.height = `${Math.round(Math.min(Math.max(height, 200), 560))}px`;
  }
  draw(0);
}

slider.max = String(scene.hours.length - 1);
slider.value = String(scene.start);
new Player(element("play"), slider, draw);
element("zoom-in").onclick = () => camera.zoomBy(1.6);
element("zoom-out").onclick = () => camera.zoomBy(1 / 1.6);
element("zoom-reset").onclick = () => camera.zoomBy(0);
element("ramp").style.background = `linear-gradient(to right, ${scene.colours.join(",")})`;
/** @type {HTMLElement} */ (element("right").parentElement).hidden = runs.length < 2;
// A long, flat network is larger with one map above the other.
element("replay").classList.toggle("stacked", scene.size[1] < 0.3 * scene.size[0]);
addEventListener("resize", resize);
resize();
