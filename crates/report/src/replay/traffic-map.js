// A map of traffic on a canvas, for the report's replay and for the workbench. player.rs packs what it shows.

/** @typedef {[number, number]} Point */
/**
 * @typedef {object} Scene
 * @property {Point} size The map's extent, in steps.
 * @property {number | null} kmPerStep
 * @property {number[]} hours The time of each frame.
 * @property {number} start The frame with the longest queues.
 * @property {number[]} shown The two runs to show at first.
 * @property {string[]} colours From free flow to a standstill.
 * @property {number} longestQueue
 * @property {number} mostFlow
 * @property {{label: string, kmh: number, km: number, line: Point[]}[]} links
 * @property {{label: string, place: Point}[]} stations
 * @property {number[]} stationsBySize
 * @property {{label: string, place: Point}[]} largeCities Those with several stations.
 * @property {string[]} regulators
 * @property {string[]} frames Each run's, in base 64.
 */
/** @typedef {{kind: "link" | "station", index: number}} Subject */

const LINK_BYTES = 5;
const STATION_BYTES = 6;
const MARGIN = 24;
/** How near the pointer must be, in pixels. */
const REACH = { link: 9, station: 6 };
/** Roads are drawn in this many widths, with one stroke for all of a width. */
const WIDTHS = 8;
/** With more links than this in view, moving dashes would be too small to see and too slow to draw. */
const MOST_DASHED = 900;

/** @param {number} hour */
export function clockTime(hour) {
  const minutes = Math.round(hour * 60);
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

/** @param {number} value */
export const wholeNumber = (value) => (Math.round(value) || 0).toLocaleString("en");

/** One run's day. */
export class Frames {
  /** @param {Scene} scene @param {number} run */
  constructor(scene, run) {
    const text = atob(scene.frames[run]);
    const bytes = new Uint8Array(text.length);
    for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
    this.scene = scene;
    this.bytes = new DataView(bytes.buffer);
    this.frameBytes = scene.links.length * LINK_BYTES + scene.stations.length * STATION_BYTES;
  }

  /** The first frame at or after a time, or else the last. @param {number} hour */
  frameAt(hour) {
    const frame = this.scene.hours.findIndex((time) => time >= hour - 1e-6);
    return frame < 0 ? this.scene.hours.length - 1 : frame;
  }

  /** @param {number} frame @param {number} link */
  link(frame, link) {
    const at = frame * this.frameBytes + link * LINK_BYTES;
    return {
      congestionRate: this.bytes.getUint8(at) / 250,
      queuedShare: this.bytes.getUint8(at + 1) / 250,
      slowdown: this.bytes.getUint8(at + 2) / 250,
      flow: this.bytes.getUint16(at + 3, true),
    };
  }

  /** @param {number} frame @param {number} station */
  station(frame, station) {
    const at = frame * this.frameBytes + this.scene.links.length * LINK_BYTES + station * STATION_BYTES;
    return { queue: this.bytes.getUint32(at, true), flow: this.bytes.getUint16(at + 4, true) };
  }

  /** A road's or station's figures, as lines of text. @param {number} frame @param {Subject} subject */
  describe(frame, { kind, index }) {
    if (kind === "station") {
      const { queue, flow } = this.station(frame, index);
      const { label } = this.scene.stations[index];
      return [label, `${wholeNumber(queue)} vehicles waiting`, `${wholeNumber(flow)} veh/h admitted`];
    }
    const { label, kmh, km } = this.scene.links[index];
    const { congestionRate, queuedShare, slowdown, flow } = this.link(frame, index);
    const queue = `${(queuedShare * km).toFixed(1)} km of queue at ${wholeNumber(kmh * (1 - slowdown))} km/h`;
    return [
      label,
      `${wholeNumber(kmh * (1 - congestionRate))} km/h on average`,
      `${wholeNumber(flow)} veh/h leaving`,
      queuedShare > 0 ? queue : "no queue",
    ];
  }
}

/** Where maps look. Those that share one move together. */
export class Camera {
  zoom = 1;
  /** From the middle of the map, in steps. @type {Point} */
  offset = [0, 0];
  /** @type {(() => void)[]} */
  watchers = [];

  /** Zooms, and keeps in place the point that is so many steps from the middle of the view. @param {number} factor */
  zoomBy(factor, [across, down] = [0, 0]) {
    const zoom = Math.min(Math.max(this.zoom * factor, 1), 500);
    const shift = 1 - this.zoom / zoom;
    this.zoom = zoom;
    if (zoom === 1) this.moveBy(-this.offset[0], -this.offset[1]);
    else this.moveBy(across * shift, down * shift);
  }

  /** @param {number} across @param {number} down */
  moveBy(across, down) {
    this.offset = [this.offset[0] + across, this.offset[1] + down];
    for (const watcher of this.watchers) watcher();
  }
}

/** Moves a slider on while a button says so. `draw` is told how far the traffic's dashes have moved. */
export class Player {
  /** @param {HTMLElement} button @param {HTMLInputElement} slider @param {(phase: number) => void} draw */
  constructor(button, slider, draw) {
    let request = 0;
    let lastStep = 0;
    /** @param {number} now */
    const tick = (now) => {
      const steps = Number(slider.max) + 1;
      if (now - lastStep > Math.min(25000 / steps, 250)) {
        slider.value = String((Number(slider.value) + 1) % steps);
        lastStep = now;
      }
      draw(now / 30);
      request = requestAnimationFrame(tick);
    };
    slider.oninput = () => draw(0);
    button.onclick = () => {
      cancelAnimationFrame(request);
      request = request ? 0 : requestAnimationFrame(tick);
      button.textContent = request ? "Pause" : "Play";
    };
  }
}

/** @param {Point} from @param {Point} to */
const distance = (from, to) => Math.hypot(to[0] - from[0], to[1] - from[1]);

/** Adds a line to a path, moved to the right of its direction. @param {Path2D} path @param {Point[]} line @param {number} offset */
function trace(path, line, offset) {
  line.forEach(([x, y], index) => {
    const before = line[Math.max(index - 1, 0)];
    const after = line[Math.min(index + 1, line.length - 1)];
    const step = offset / (distance(before, after) || 1);
    path[index ? "lineTo" : "moveTo"](x + (before[1] - after[1]) * step, y + (after[0] - before[0]) * step);
  });
  return path;
}

/** The last `share` of a line, but long enough to see. @param {Point[]} line @param {number} share */
function tail(line, share) {
  const gaps = line.slice(1).map((point, index) => distance(line[index], point));
  let left = Math.max(share * gaps.reduce((sum, gap) => sum + gap, 0), 5);
  const points = line.slice(-1);
  for (let index = gaps.length - 1; index >= 0 && left > 0; left -= gaps[index--]) {
    const part = Math.min(left / (gaps[index] || 1), 1);
    const [x, y] = line[index + 1];
    points.unshift([x + (line[index][0] - x) * part, y + (line[index][1] - y) * part]);
  }
  return points;
}

/** How far a point is from a line. Its left counts as further, so that each direction can be picked. @param {Point} at @param {Point[]} line */
function distanceToLine([x, y], line) {
  let least = Number.POSITIVE_INFINITY;
  for (let index = 1; index < line.length; index++) {
    const [startX, startY] = line[index - 1];
    const across = line[index][0] - startX;
    const down = line[index][1] - startY;
    const share = ((x - startX) * across + (y - startY) * down) / (across ** 2 + down ** 2 || 1);
    const along = Math.min(Math.max(share, 0), 1);
    const isLeft = across * (y - startY) - down * (x - startX) < 0;
    least = Math.min(least, distance([x, y], [startX + along * across, startY + along * down]) + (isLeft ? 1 : 0));
  }
  return least;
}

export class TrafficMap {
  /** @type {Frames | null} */
  frames = null;
  hour = 0;
  phase = 0;
  /** What is marked. @type {Subject | null} */
  selected = null;
  /** Hears of a click on a road or station. @type {(subject: Subject) => void} */
  onPick = () => {};
  /** The flow that gets the widest road and the queue that gets the largest circle, if not the scene's own. @type {{mostFlow: number, longestQueue: number} | null} */
  limits = null;
  /** The pointer, on the canvas and in the window. @type {{at: Point, page: Point} | null} */
  #pointer = null;
  /** Where everything is on the canvas. */
  #layout = {
    scale: 1,
    lines: /** @type {Point[][]} */ ([]),
    stations: /** @type {Point[]} */ ([]),
    cities: /** @type {Point[]} */ ([]),
  };

  /** @param {HTMLCanvasElement} canvas @param {Camera} camera @param {HTMLElement} tip */
  constructor(canvas, camera, tip) {
    this.canvas = canvas;
    this.camera = camera;
    this.tip = tip;
    camera.watchers.push(() => this.draw());
    this.#followPointer();
    this.#followKeys();
  }

  /** @param {Frames | null} frames */
  show(frames) {
    this.frames = frames;
    this.draw();
  }

  /** @param {number} hour @param {number} phase */
  showTime(hour, phase) {
    this.hour = hour;
    this.phase = phase;
    this.draw();
  }

  draw() {
    const { canvas, frames } = this;
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    // A small map is drawn finely enough to print.
    const density = Math.max(devicePixelRatio, frames && frames.scene.links.length < MOST_DASHED ? 2 : 1);
    canvas.width = canvas.clientWidth * density;
    canvas.height = canvas.clientHeight * density;
    if (!frames) return;
    pen.scale(density, density);
    pen.lineJoin = "round";
    const frame = frames.frameAt(this.hour);
    const inView = this.#layOut(frames.scene);
    const widest = Math.min(Math.max(canvas.clientWidth / 8 / Math.sqrt(inView.length), 1.2), 8);
    this.#drawSelection(pen, widest);
    this.#drawStations(pen, frames, frame, widest);
    this.#drawRoads(pen, frames, frame, inView, widest);
    this.#drawNames(pen, frames.scene);
    this.#drawScaleBar(pen, frames.scene);
    this.#showTip();
  }

  /** Places everything, and gives the links that may be in view. @param {Scene} scene */
  #layOut({ size, links, stations, largeCities }) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const { zoom, offset } = this.camera;
    const scale = zoom * Math.min((width - 2 * MARGIN) / size[0], (height - 2 * MARGIN) / size[1]);
    const left = width / 2 - (size[0] / 2 + offset[0]) * scale;
    const top = height / 2 - (size[1] / 2 + offset[1]) * scale;
    /** @type {(point: Point) => Point} */
    const place = ([x, y]) => [left + x * scale, top + y * scale];
    const lines = links.map((link) => link.line.map(place));
    const [stationPlaces, cities] = [stations, largeCities].map((all) => all.map((one) => place(one.place)));
    this.#layout = { scale, lines, stations: stationPlaces, cities };
    /** @type {(line: Point[], axis: number, end: number) => boolean} */
    const spans = (line, axis, end) => line.some((at) => at[axis] > 0) && line.some((at) => at[axis] < end);
    return [...lines.keys()].filter((link) => spans(lines[link], 0, width) && spans(lines[link], 1, height));
  }

  /** @param {CanvasRenderingContext2D} pen @param {Frames} frames @param {number} frame @param {number[]} inView @param {number} widest */
  #drawRoads(pen, frames, frame, inView, widest) {
    const { colours } = frames.scene;
    const { mostFlow } = this.limits ?? frames.scene;
    const widthOf = (/** @type {number} */ grade) => Math.max((widest * grade) / WIDTHS, 0.6);
    const roads = Array.from({ length: WIDTHS + 1 }, () => new Path2D());
    const queues = [];
    for (const link of inView) {
      const { flow, queuedShare, slowdown } = frames.link(frame, link);
      const grade = Math.min(Math.round((WIDTHS * flow) / mostFlow), WIDTHS);
      const line = this.#layout.lines[link];
      trace(roads[grade], line, widthOf(grade) / 2 + 0.3);
      const width = Math.max(widthOf(grade), 0.6 * widest, 2);
      if (queuedShare > 0)
        queues.push({ path: trace(new Path2D(), tail(line, queuedShare), width / 2), width, slowdown });
    }

    /** @type {(path: Path2D, colour: string, width: number, dashes?: number[], pace?: number) => void} */
    const stroke = (path, colour, width, dashes = [], pace = 0) => {
      Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineDashOffset: -this.phase * pace });
      pen.setLineDash(dashes);
      pen.stroke(path);
    };
    const hasDashes = inView.length < MOST_DASHED;
    roads.forEach((path, grade) => {
      stroke(path, colours[0], widthOf(grade));
      if (hasDashes && grade > 0) stroke(path, "#3d7299", Math.min(widthOf(grade), 2), [2.5, 6 + 30 / grade], 1);
    });
    for (const { path, width, slowdown } of queues) {
      stroke(path, "#222", width + 1);
      stroke(path, colours[Math.round(slowdown * (colours.length - 1))], width);
      if (hasDashes) stroke(path, "#fff", 1, [1.5, 3], 1 - slowdown);
    }
    pen.setLineDash([]);
  }

  /** @param {CanvasRenderingContext2D} pen @param {Frames} frames @param {number} frame @param {number} widest */
  #drawStations(pen, frames, frame, widest) {
    const { longestQueue } = this.limits ?? frames.scene;
    const queues = new Path2D();
    const dots = new Path2D();
    /** @type {(path: Path2D, at: Point, radius: number) => void} */
    const addDisc = (path, [x, y], radius) => {
      path.moveTo(x + radius, y);
      path.arc(x, y, radius, 0, 2 * Math.PI);
    };
    this.#layout.stations.forEach((at, station) => {
      const radius = 20 * Math.sqrt(frames.station(frame, station).queue / longestQueue);
      if (radius > 1) addDisc(queues, at, radius);
      addDisc(dots, at, 0.5 * widest + 0.5);
    });
    pen.fillStyle = "rgba(0,114,178,0.3)";
    pen.fill(queues);
    pen.fillStyle = "#222";
    pen.fill(dots);
  }

  /** @param {CanvasRenderingContext2D} pen @param {number} widest */
  #drawSelection(pen, widest) {
    if (!this.selected) return;
    const { kind, index } = this.selected;
    const station = this.#layout.stations[index];
    const line = kind === "link" ? this.#layout.lines[index] : station && [station, [station[0] + 0.1, station[1]]];
    Object.assign(pen, { strokeStyle: "#ffe14d", lineCap: "round", lineWidth: widest + (kind === "link" ? 7 : 16) });
    pen.stroke(trace(new Path2D(), /** @type {Point[]} */ (line ?? []), kind === "link" ? widest / 2 + 2 : 0));
    pen.lineCap = "butt";
  }

  /** @param {CanvasRenderingContext2D} pen @param {Scene} scene */
  #drawNames(pen, scene) {
    const { clientWidth, clientHeight } = this.canvas;
    Object.assign(pen, { font: "12px system-ui, sans-serif", fillStyle: "#222", strokeStyle: "#fff", lineWidth: 3 });
    /** @type {{left: number, right: number, x: number, y: number}[]} */
    const taken = [];
    const { stations, cities } = this.#layout;
    const labels = [
      ...(this.camera.zoom < 3 ? scene.largeCities.map(({ label }, city) => ({ label, at: cities[city] })) : []),
      ...scene.stationsBySize.map((station) => ({ label: scene.stations[station].label, at: stations[station] })),
    ];
    const isShown = (/** @type {Point} */ [x, y]) => x >= 0 && y >= 16 && x <= clientWidth && y <= clientHeight - 16;
    const marks = stations.filter(isShown).slice(0, 60);
    for (const { label, at } of labels.filter(({ at }) => isShown(at)).slice(0, 40)) {
      const [x, y] = at;
      if (taken.length === 14) break;
      const name = label.slice(0, 24);
      const { width } = pen.measureText(name);
      const isFree = (/** @type {number} */ left) =>
        left >= 0 &&
        left + width <= clientWidth &&
        !taken.some((other) => left < other.right + 12 && other.left < left + width + 12 && Math.abs(other.y - y) < 16);
      // A name that lies over another station would be read as that one's.
      const isClear = (/** @type {number} */ left) =>
        !marks.some((mark) => mark[0] > left && mark[0] < left + width && Math.abs(mark[1] - y + 11) < 16);
      const sides = [x + 10, x - 10 - width].filter(isFree);
      const left = sides.find(isClear) ?? (marks.length > 30 ? sides[0] : undefined);
      if (left === undefined || taken.some((other) => Math.hypot(other.x - x, other.y - y) < 16)) continue;
      taken.push({ left, right: left + width, x, y });
      pen.strokeText(name, left, y - 7);
      pen.fillText(name, left, y - 7);
    }
  }

  /** @param {CanvasRenderingContext2D} pen @param {Scene} scene */
  #drawScaleBar(pen, { kmPerStep }) {
    if (!kmPerStep) return;
    const kmPerPixel = kmPerStep / this.#layout.scale;
    const power = 10 ** Math.floor(Math.log10(90 * kmPerPixel));
    const km = power * ([5, 2].find((factor) => factor * power <= 90 * kmPerPixel) ?? 1);
    const bottom = this.canvas.clientHeight - 8;
    pen.fillRect(8, bottom, km / kmPerPixel, 1.5);
    pen.fillText(`${Number(km.toPrecision(1))} km`, 8, bottom - 4);
  }

  /** The station or road at a point of the canvas. @param {Point} at @returns {Subject | null} */
  subjectAt(at) {
    /** @type {(kind: Subject["kind"], gaps: number[]) => Subject | null} */
    const nearest = (kind, gaps) => {
      const index = gaps.reduce((best, gap, next) => (gap < (gaps[best] ?? REACH[kind]) ? next : best), -1);
      return index < 0 ? null : { kind, index };
    };
    const { stations, lines } = this.#layout;
    const toStations = stations.map((place) => distance(place, at));
    const toLinks = lines.map((line) => distanceToLine(at, line));
    return nearest("station", toStations) ?? nearest("link", toLinks);
  }

  #showTip() {
    const { frames, tip } = this;
    if (!this.#pointer || !frames) return;
    const { at, page } = this.#pointer;
    const subject = this.subjectAt(at);
    tip.hidden = !subject;
    if (!subject) return;
    tip.textContent = frames.describe(frames.frameAt(this.hour), subject).join("\n");
    tip.style.left = `${Math.min(page[0] + 14, document.documentElement.clientWidth - tip.offsetWidth - 4)}px`;
    tip.style.top = `${page[1] + 14}px`;
  }

  /** Whether the wheel zooms without Ctrl, which suits a page that does not scroll. */
  takesWheel = false;

  #followPointer() {
    const { canvas, camera } = this;
    /** Where a drag was last, and how far it has gone. @type {{page: Point, pixels: number} | null} */
    let grip = null;
    const hideTip = () => {
      this.#pointer = null;
      this.tip.hidden = true;
    };
    /** @type {(factor: number, event: MouseEvent) => void} */
    const zoomAt = (factor, { offsetX, offsetY }) => {
      const { scale } = this.#layout;
      camera.zoomBy(factor, [(offsetX - canvas.clientWidth / 2) / scale, (offsetY - canvas.clientHeight / 2) / scale]);
    };

    canvas.onpointerdown = (event) => {
      grip = { page: [event.clientX, event.clientY], pixels: 0 };
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      /** @type {Point} */
      const page = [event.clientX, event.clientY];
      if (grip) {
        hideTip();
        const { scale } = this.#layout;
        camera.moveBy((grip.page[0] - page[0]) / scale, (grip.page[1] - page[1]) / scale);
        grip = { page, pixels: grip.pixels + distance(grip.page, page) };
      } else {
        this.#pointer = { at: [event.offsetX, event.offsetY], page };
        this.#showTip();
      }
    };
    canvas.onpointerup = (event) => {
      const subject = grip && grip.pixels < 4 && this.subjectAt([event.offsetX, event.offsetY]);
      grip = null;
      if (subject) this.onPick(subject);
    };
    canvas.onpointercancel = () => {
      grip = null;
    };
    canvas.onpointerleave = hideTip;
    canvas.ondblclick = (event) => zoomAt(2, event);
    canvas.onwheel = (event) => {
      if (!event.ctrlKey && !event.metaKey && !this.takesWheel) return;
      event.preventDefault();
      zoomAt(event.deltaY < 0 ? 1.25 : 0.8, event);
    };
  }

  #followKeys() {
    this.canvas.onkeydown = (event) => {
      const step = 40 / this.#layout.scale;
      /** @type {Record<string, (() => void) | undefined>} */
      const actions = {
        ArrowLeft: () => this.camera.moveBy(-step, 0),
        ArrowRight: () => this.camera.moveBy(step, 0),
        ArrowUp: () => this.camera.moveBy(0, -step),
        ArrowDown: () => this.camera.moveBy(0, step),
        "+": () => this.camera.zoomBy(1.6),
        "-": () => this.camera.zoomBy(1 / 1.6),
      };
      const action = event.ctrlKey || event.metaKey ? undefined : actions[event.key];
      if (!action) return;
      event.preventDefault();
      action();
    };
  }
}
