// Plays the day that replay.rs packs into the page.
(() => {
  "use strict";
  const element = (id) => document.getElementById(id);
  const day = JSON.parse(element("replay-data").textContent);
  const [LINK_BYTES, STATION_BYTES, MARGIN, REACH] = [5, 6, 24, 9];
  const frameBytes = day.links.length * LINK_BYTES + day.stations.length * STATION_BYTES;
  const [slider, tip] = [element("time"), element("tip")];
  const panels = ["left", "right"].map((side) => ({ select: element(side), canvas: element(`${side}-map`) }));
  const wholeMap = () => ({ zoom: 1, x: day.size[0] / 2, y: day.size[1] / 2 });
  const unpacked = [];
  let view = wholeMap();
  let [timer, grip, pointer] = [null, null, null];

  function frameOf(panel) {
    const run = panel.select.selectedIndex;
    if (!unpacked[run]) {
      const text = atob(day.frames[run]);
      unpacked[run] = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
    }
    return new DataView(unpacked[run].buffer, Number(slider.value) * frameBytes, frameBytes);
  }

  function linkState(frame, link) {
    const at = link * LINK_BYTES;
    const [rate, share, slowdown] = [0, 1, 2].map((offset) => frame.getUint8(at + offset) / 250);
    return { rate, share, slowdown, flow: frame.getUint16(at + 3, true) };
  }

  function stationState(frame, station) {
    const at = day.links.length * LINK_BYTES + station * STATION_BYTES;
    return { queue: frame.getUint32(at, true), flow: frame.getUint16(at + 4, true) };
  }

  // Works out where everything is on a canvas. Both canvases are alike, so it serves both.
  let layout = null;
  function layOut() {
    const width = panels[0].canvas.clientWidth;
    const height = Math.round(Math.min(Math.max(((width - 2 * MARGIN) * day.size[1]) / day.size[0] + 2 * MARGIN, 200), 560));
    const scale = view.zoom * Math.min((width - 2 * MARGIN) / day.size[0], (height - 2 * MARGIN) / day.size[1]);
    const place = ([x, y]) => [width / 2 + (x - view.x) * scale, height / 2 + (y - view.y) * scale];
    const road = Math.min(Math.max((26 * Math.sqrt(view.zoom)) / Math.sqrt(day.links.length), 0.6), 3);
    const toTheRight = (line) =>
      line.map(([x, y], index) => {
        const [before, after] = [line[Math.max(index - 1, 0)], line[Math.min(index + 1, line.length - 1)]];
        const step = (0.8 * road) / (Math.hypot(after[0] - before[0], after[1] - before[1]) || 1);
        return [x + (before[1] - after[1]) * step, y + (after[0] - before[0]) * step];
      });
    const lines = day.links.map((link) => toTheRight(link[3].map(place)));
    const roads = new Path2D();
    for (const line of lines) line.forEach(([x, y], index) => (index ? roads.lineTo(x, y) : roads.moveTo(x, y)));
    layout = { width, height, scale, road, lines, roads, stations: day.stations.map((station) => place(station[1])) };
    draw();
  }

  function strokeTail(pen, line, share) {
    const gap = (index) => Math.hypot(line[index][0] - line[index - 1][0], line[index][1] - line[index - 1][1]);
    let left = share * line.reduce((sum, _, index) => sum + (index ? gap(index) : 0), 0);
    pen.beginPath();
    pen.moveTo(...line.at(-1));
    for (let index = line.length - 1; index > 0 && left >= 0; left -= gap(index--)) {
      const part = Math.min(left / (gap(index) || 1), 1);
      pen.lineTo(...[0, 1].map((axis) => line[index][axis] + (line[index - 1][axis] - line[index][axis]) * part));
    }
    pen.stroke();
  }

  function drawNames(pen) {
    Object.assign(pen, { font: "11px system-ui, sans-serif", fillStyle: "#222", strokeStyle: "#fff", lineWidth: 3 });
    const taken = [];
    for (const station of day.stationsBySize) {
      const [[x, y], name] = [layout.stations[station], day.stations[station][0].slice(0, 24)];
      if (taken.length === 12) break;
      if (x < 0 || y < 12 || x > layout.width || y > layout.height) continue;
      const width = pen.measureText(name).width;
      const left = x + 6 + width > layout.width ? x - 6 - width : x + 6;
      if (taken.some((other) => left < other.right && other.left < left + width && Math.abs(other.y - y) < 13)) continue;
      taken.push({ left, right: left + width, y });
      pen.strokeText(name, left, y - 5);
      pen.fillText(name, left, y - 5);
    }
  }

  function drawPanel(panel) {
    const [frame, pen, density] = [frameOf(panel), panel.canvas.getContext("2d"), Math.max(devicePixelRatio, 2)];
    Object.assign(panel.canvas, { width: layout.width * density, height: layout.height * density });
    pen.scale(density, density);
    Object.assign(pen, { lineCap: "round", lineJoin: "round", strokeStyle: "#bebebe", lineWidth: layout.road });
    pen.stroke(layout.roads);
    layout.stations.forEach(([x, y], station) => {
      const radius = 20 * Math.sqrt(stationState(frame, station).queue / day.longestQueue);
      for (const [size, colour] of [[radius, "rgba(0,114,178,0.35)"], [1.2 * layout.road, "#222"]]) {
        pen.beginPath();
        pen.arc(x, y, size, 0, 2 * Math.PI);
        pen.fillStyle = colour;
        pen.fill();
      }
    });
    pen.lineWidth = 1.4 * layout.road + 1.4;
    layout.lines.forEach((line, link) => {
      const { share, slowdown } = linkState(frame, link);
      if (share === 0) return;
      pen.strokeStyle = day.heat[Math.round(slowdown * (day.heat.length - 1))];
      strokeTail(pen, line, share);
    });
    drawNames(pen);
  }

  function draw() {
    element("clock").textContent = day.times[slider.value];
    panels.filter((panel) => !panel.canvas.parentNode.hidden).forEach(drawPanel);
    showTip();
  }

  function distanceToLine([x, y], line) {
    const toStep = ([bx, by], index) => {
      const [ax, ay] = line[index];
      const along = Math.min(Math.max(((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1), 0), 1);
      return Math.hypot(x - ax - along * (bx - ax), y - ay - along * (by - ay));
    };
    return line.slice(1).reduce((least, point, index) => Math.min(least, toStep(point, index)), Infinity);
  }

  function nearest(distances, reach) {
    return distances.reduce((best, distance, index) => (distance < (distances[best] ?? reach) ? index : best), -1);
  }

  function describe(frame, at) {
    const number = (value) => Math.round(value).toLocaleString("en");
    const station = nearest(layout.stations.map(([x, y]) => Math.hypot(x - at[0], y - at[1])), 2 + 1.5 * layout.road);
    if (station >= 0) {
      const { queue, flow } = stationState(frame, station);
      return [day.stations[station][0], `${number(queue)} vehicles waiting`, `${number(flow)} veh/h admitted`];
    }
    const link = nearest(layout.lines.map((line) => distanceToLine(at, line)), REACH);
    if (link < 0) return null;
    const [[name, speed, km], { rate, share, slowdown, flow }] = [day.links[link], linkState(frame, link)];
    const queue = share > 0 ? `${(share * km).toFixed(1)} km of queue at ${number(speed * (1 - slowdown))} km/h` : "no queue";
    return [name, `${number(speed * (1 - rate))} km/h on average`, `${number(flow)} veh/h leaving`, queue];
  }

  function showTip() {
    const lines = pointer && !grip && describe(frameOf(pointer.panel), pointer.at);
    tip.hidden = !lines;
    if (!lines) return;
    tip.textContent = lines.join("\n");
    tip.style.left = `${Math.min(pointer.page[0] + 14, document.documentElement.clientWidth - tip.offsetWidth - 4)}px`;
    tip.style.top = `${pointer.page[1] + 14}px`;
  }

  function zoom(factor, [x, y] = [layout.width / 2, layout.height / 2]) {
    const next = Math.min(Math.max(view.zoom * factor, 1), 500);
    const shift = (1 - view.zoom / next) / layout.scale;
    view = next === 1 ? wholeMap() : { zoom: next, x: view.x + (x - layout.width / 2) * shift, y: view.y + (y - layout.height / 2) * shift };
    layOut();
  }

  function setPlaying(isPlaying) {
    clearInterval(timer);
    const advance = () => {
      slider.value = (Number(slider.value) + 1) % day.times.length;
      draw();
    };
    timer = isPlaying ? setInterval(advance, Math.min(20000 / day.times.length, 250)) : null;
    element("play").textContent = isPlaying ? "Pause" : "Play";
  }

  panels.forEach((panel, side) => {
    const { select, canvas } = panel;
    day.regulators.forEach((name) => select.add(new Option(name)));
    select.selectedIndex = day.shown[side];
    select.onchange = draw;
    canvas.parentNode.hidden = side >= day.regulators.length;
    canvas.onpointerdown = (event) => {
      grip = [event.clientX, event.clientY];
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointerup = canvas.onpointercancel = () => (grip = null);
    canvas.onpointermove = (event) => {
      pointer = { panel, at: [event.offsetX, event.offsetY], page: [event.clientX, event.clientY] };
      if (!grip) return showTip();
      view.x -= (event.clientX - grip[0]) / layout.scale;
      view.y -= (event.clientY - grip[1]) / layout.scale;
      grip = pointer.page;
      layOut();
    };
    canvas.onpointerleave = () => {
      pointer = null;
      showTip();
    };
    canvas.ondblclick = (event) => zoom(2, [event.offsetX, event.offsetY]);
    canvas.onwheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      zoom(event.deltaY < 0 ? 1.25 : 0.8, [event.offsetX, event.offsetY]);
    };
  });
  Object.assign(slider, { max: day.times.length - 1, value: day.start, oninput: draw });
  element("play").onclick = () => setPlaying(timer === null);
  element("zoom-in").onclick = () => zoom(1.6);
  element("zoom-out").onclick = () => zoom(1 / 1.6);
  element("zoom-reset").onclick = () => zoom(0);
  element("ramp").style.background = `linear-gradient(to right, ${day.heat.join(",")})`;
  // A long, flat network is larger with one map above the other.
  element("replay").classList.toggle("stacked", day.size[1] < 0.3 * day.size[0]);
  addEventListener("resize", layOut);
  layOut();
})();
