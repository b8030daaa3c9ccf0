// Turns the frames that viewer.py packs into Plotly traces, and wires up the controls.
"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const run = JSON.parse(byId("content").textContent);
  const [network, trace, slider, play] = ["network", "trace", "frame", "play"].map(byId);
  const CONFIG = { responsive: true, displaylogo: false, showSendToCloud: false };
  const ACTIN_WIDTH = 4;
  const FRAME_MS = 120;
  const linkWidth = (kind) => (kind.isMotor ? 9 : 5);
  const AXES = [0, 1, 2];
  const decode = (text, Type) => new Type(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
  const between = (from, to, share) => from.map((value, axis) => value + (to[axis] - value) * share);

  const nearestImage = (point, other) =>
    point.map((value, axis) => {
      const period = run.periodNm[axis];
      return period ? value - period * Math.round((value - other[axis]) / period) : value;
    });

  // What leaves a periodic box through one face enters through the other.
  function cutAtPeriods(piece) {
    const cuts = [0, 1];
    run.periodNm.forEach((period, axis) => {
      for (const face of period ? [0, period] : []) {
        const share = (face - piece.from[axis]) / (piece.to[axis] - piece.from[axis]);
        if (share > 0 && share < 1) cuts.push(share);
      }
    });
    const points = cuts.sort((a, b) => a - b).map((share) => between(piece.from, piece.to, share));
    return points.slice(1).map((to, i) => {
      const middle = between(points[i], to, 0.5);
      const inside = (point) =>
        point.map((value, axis) => {
          const period = run.periodNm[axis];
          return period ? value - period * Math.floor(middle[axis] / period) : value;
        });
      return { ...piece, from: inside(points[i]), to: inside(to) };
    });
  }

  // A piece is a straight segment: { from, to, tension }.
  function unpack(packed) {
    const array = (name, Type) => decode(packed[name], Type);
    const point = (flat, i) => [0, 1, 2].map((axis) => flat[3 * i + axis] * run.stepNm);
    const [beads, ends] = [array("beads", Int16Array), array("linkEnds", Int16Array)];
    const [tension, pull] = [array("tension", Float32Array), array("linkTension", Float32Array)];
    const frame = { cylinders: [], tips: [], links: run.kinds.map(() => []) };
    array("subunits", Uint16Array).forEach((subunits, i) => {
      const from = point(beads, i);
      if (subunits === 0) frame.tips.push(from);
      else frame.cylinders.push({ from, to: nearestImage(point(beads, i + 1), from), tension: tension[i], subunits });
    });
    array("linkKind", Uint16Array).forEach((kind, i) => {
      const [from, to] = [point(ends, 2 * i), point(ends, 2 * i + 1)];
      frame.links[kind].push({ from, to, tension: pull[i] });
    });
    const marks = run.marks.map((_, m) => {
      const flat = array(`marks${m}`, Int16Array);
      return Array.from({ length: flat.length / 3 }, (_, i) => point(flat, i));
    });
    const outlines = run.outlines.map((_, n) => {
      const flat = array(`outline${n}`, Int16Array);
      return Array.from({ length: flat.length / 6 }, (_, i) => [point(flat, 2 * i), point(flat, 2 * i + 1), null]);
    });
    return { ...frame, marks, outlines, ids: array("ids", Uint32Array), nucleotide: array("nucleotide", Uint8Array) };
  }

  function scatter(name, points, style) {
    const [x, y, z] = [0, 1, 2].map((axis) => points.map((point) => point && point[axis]));
    return { type: "scatter3d", name, uid: name.replace(/\W/g, ""), x, y, z, hoverinfo: "skip", ...style };
  }

  // With `valueOf`, each piece takes its colour from the line's scale.
  function lines(name, wholePieces, line, valueOf) {
    const pieces = wholePieces.flatMap(cutAtPeriods);
    const points = pieces.flatMap((piece) => [piece.from, piece.to, null]);
    const colours = valueOf ? { color: pieces.flatMap((piece) => Array(3).fill(valueOf(piece))) } : {};
    return scatter(name, points, { mode: "lines", line: { ...line, ...colours } });
  }

  // Cuts each cylinder wherever the state changes from one subunit to the next.
  function piecesByState({ cylinders, nucleotide }) {
    const pieces = run.states.map(() => []);
    let first = 0;
    for (const { from, to, subunits } of cylinders) {
      const at = (n) => between(from, to, n / subunits);
      for (let start = 0, stop = 1; stop <= subunits; stop++) {
        const state = nucleotide[first + start];
        if (stop < subunits && nucleotide[first + stop] === state) continue;
        pieces[state].push({ from: at(start), to: at(stop) });
        start = stop;
      }
      first += subunits;
    }
    return pieces;
  }

  function tensionLines(name, pieces, width, showscale) {
    const line = {
      width,
      showscale,
      colorscale: [[0, run.colours.motor], [0.5, "#bbbbbb"], [1, run.colours.actin]],
      cmin: -run.tensionLimit,
      cmax: run.tensionLimit,
      colorbar: { title: { text: "tension (pN)", side: "right" }, len: 0.6, thickness: 14 },
    };
    return lines(name, pieces, line, (piece) => piece.tension);
  }

  const [hosts, volumes] = [decode(run.grid.hosts, Uint32Array), decode(run.grid.volumes, Float32Array)];
  const cellNm = AXES.map((axis) => run.boxNm[axis] / run.grid.counts[axis]);

  // For each compartment, in kT/s/µm³ since the frame before. NaN where it is unknown.
  function densityAt(index) {
    const before = Math.max(index - 1, 0);
    const [start, end] = [before, index].map((each) => decode(run.frames[each].released, Float64Array));
    return end.map((kT, cell) => (kT - start[cell]) / (run.times[index] - run.times[before]) / volumes[cell]);
  }

  function dissipationMap(frame, density) {
    // Each frame has its own scale, since the seconds in which actin polymerizes would wash out all others.
    const cmax = density.filter(Number.isFinite).reduce((a, b) => Math.max(a, b), 1);
    const scale = { colorscale: "Viridis", reversescale: true, cmin: 0, cmax };
    const [, ny, nz] = run.grid.counts;
    const cells = Array.from(density.keys()).filter((cell) => Number.isFinite(density[cell]));
    const centres = cells.map((cell) =>
      [Math.floor(cell / nz / ny), Math.floor(cell / nz) % ny, cell % nz].map((n, axis) => (n + 0.5) * cellNm[axis]));
    const valueOf = ({ from, to }) => {
      const [x, y, z] = between(from, to, 0.5).map((value, axis) =>
        Math.min(Math.max(Math.floor(value / cellNm[axis]), 0), run.grid.counts[axis] - 1));
      return density[hosts[(x * ny + y) * nz + z]];
    };
    const title = { text: "released by reactions since the frame before (kT/s/µm³)", side: "right" };
    const marker = {
      ...scale,
      color: cells.map((cell) => density[cell]),
      size: Math.max(4, 28 / Math.max(...run.grid.counts)),
      symbol: "square",
      colorbar: { title, len: 0.8, thickness: 14 },
    };
    const text = cells.map((cell) => `${(density[cell] * volumes[cell]).toPrecision(4)} kT/s`);
    return [
      cells.length
        ? lines("actin", frame.cylinders, { ...scale, width: ACTIN_WIDTH }, valueOf)
        : lines("actin", frame.cylinders, { color: run.colours.other, width: ACTIN_WIDTH }),
      lines("links", frame.links.flat(), { color: run.colours.other, width: 2 }),
      scatter("compartments", centres, { mode: "markers", marker, text, hoverinfo: "text" }),
    ];
  }

  function outline({ name, colour }, segments) {
    const line = { color: colour, width: 2.5, dash: name === "period" ? "dash" : "solid" };
    return scatter(name, segments.flat(), { mode: "lines", line, uid: `${name}-outline` });
  }

  function holds(kind, pieces) {
    const legs = pieces.map(({ from }) => cutAtPeriods({ from, to: from })[0].from);
    return markers({ name: kind.name, colour: kind.colour, shape: "circle" }, legs);
  }

  // A branch or a tether has its entry in the legend as a mark, which hides its line too.
  const inLegend = (kind, drawn) =>
    kind.isBranch || kind.isTether ? { ...drawn, uid: `${drawn.uid}-line`, legendgroup: kind.name, showlegend: false } : drawn;

  function markers({ name, colour, shape }, points) {
    const marker = { color: colour, symbol: shape, size: shape === "circle" ? 3 : 4.5 };
    return scatter(name, points, { mode: "markers", marker, legendgroup: name, uid: `${name}-mark` });
  }

  const COLOURINGS = {
    element: (frame) => [
      lines("actin", frame.cylinders, { color: run.colours.actin, width: ACTIN_WIDTH }),
      ...run.kinds.map((kind, k) =>
        inLegend(kind, lines(kind.name, frame.links[k], { color: kind.colour, width: linkWidth(kind) }))),
    ],
    tension: (frame) => [
      tensionLines("actin", frame.cylinders, ACTIN_WIDTH, true),
      ...run.kinds.map((kind, k) =>
        inLegend(kind, tensionLines(kind.name, frame.links[k], linkWidth(kind), false))),
    ],
    nucleotide: (frame) => [
      ...piecesByState(frame).map((pieces, s) =>
        lines(run.states[s].name, pieces, { color: run.states[s].colour, width: ACTIN_WIDTH + 1 })),
      lines("links", frame.links.flat(), { color: run.colours.other, width: 2 }),
    ],
    dissipation: (frame) => dissipationMap(frame, densityAt(slider.valueAsNumber)),
  };

  const camera = { eye: { x: 1.6, y: -1.3, z: 0.7 }, center: { x: 0, y: 0, z: -0.17 } };
  const scene = { aspectmode: "manual", aspectratio: {}, camera };
  ["x", "y", "z"].forEach((axis, i) => {
    scene.aspectratio[axis] = run.boxNm[i] / Math.max(...run.boxNm);
    scene[`${axis}axis`] = { title: { text: `${axis} (nm)` }, range: [0, run.boxNm[i]], showspikes: false };
    // Its grid would be taken for walls.
    scene[`${axis}axis`].showgrid = scene[`${axis}axis`].zeroline = run.outlines.length === 0;
  });
  const networkLayout = {
    scene,
    uirevision: "kept",
    showlegend: true,
    legend: { x: 0, y: 1, yanchor: "bottom", orientation: "h" },
    margin: { l: 0, r: 0, t: 0, b: 0 },
  };

  function show() {
    const time = run.times[slider.value];
    const frame = unpack(run.frames[slider.value]);
    const marker = { color: run.colours.plus_end, size: 2.5 };
    const text = Array.from(frame.ids, (id) => `filament ${id}`);
    const tips = scatter("plus ends", frame.tips, { mode: "markers", marker, text, hoverinfo: "text" });
    const marks = run.marks.map((mark, m) => markers(mark, frame.marks[m]));
    const held = run.kinds.flatMap((kind, k) => (kind.isTether ? [holds(kind, frame.links[k])] : []));
    const outlines = run.outlines.map((each, n) => outline(each, frame.outlines[n]));
    const traces = [...COLOURINGS[byId("colouring").value](frame), ...marks, ...held, tips, ...outlines];
    // Plotly records the camera before a zoom has played out, and would return to that record.
    scene.camera = network._fullLayout?.scene?._scene?.getCamera() ?? scene.camera;
    byId("time").textContent = `t = ${time} s`;
    byId("count").textContent = `Filaments: ${frame.ids.length}`;
    return Promise.all([
      Plotly.react(network, traces, networkLayout, CONFIG),
      Plotly.relayout(trace, { "shapes[0].x0": time, "shapes[0].x1": time }),
    ]);
  }

  function drawTrace() {
    const line = { shape: "hv", width: 1, color: run.colours.motor };
    const rates = { x: run.edges, y: [...run.rates, run.rates.at(-1)], mode: "lines", line, name: "" };
    const type = run.rates.every((rate) => rate > 0) ? "log" : "linear";
    const cursor = { type: "line", yref: "paper", x0: 0, x1: 0, y0: 0, y1: 1, line: { color: run.colours.actin } };
    const layout = {
      xaxis: { title: { text: "time (s)" } },
      yaxis: { title: { text: "dissipation (kT/s)" }, type, dtick: type === "log" ? "D2" : null, minorloglabels: "complete" },
      shapes: [cursor],
      hovermode: "x",
      margin: { l: 70, r: 20, t: 30, b: 50 },
    };
    return Plotly.newPlot(trace, [rates], layout, CONFIG);
  }

  let timer = null;
  let isDragging = false;

  function setPlaying(isPlaying) {
    clearTimeout(timer);
    timer = isPlaying ? setTimeout(advance, FRAME_MS) : null;
    play.textContent = isPlaying ? "Pause" : "Play";
  }

  async function advance() {
    // Redrawing in the middle of a drag would make the rotation stutter.
    if (!isDragging) {
      slider.value = (slider.valueAsNumber + 1) % run.times.length;
      await show();
    }
    setPlaying(timer !== null && slider.value !== slider.max);
  }

  function goTo(time) {
    const distances = run.times.map((each) => Math.abs(each - time));
    slider.value = distances.indexOf(Math.min(...distances));
    show();
  }

  // Plotly sets its mouse mode at every redraw, and then ignores the mouse for half a second.
  function setMouseModeOnlyWhenChanged() {
    const drawn = network._fullLayout.scene._scene;
    if (!drawn?.updateFx) return;
    const setMode = drawn.updateFx.bind(drawn);
    let mode = [drawn.fullSceneLayout.dragmode, drawn.fullSceneLayout.hovermode].join();
    drawn.updateFx = (...wanted) => {
      if (wanted.join() !== mode) setMode(...wanted);
      mode = wanted.join();
    };
  }

  drawTrace().then(show).then(() => {
    setMouseModeOnlyWhenChanged();
    play.addEventListener("click", () => setPlaying(timer === null));
    slider.addEventListener("input", show);
    byId("colouring").addEventListener("change", show);
    network.addEventListener("pointerdown", () => (isDragging = true));
    window.addEventListener("pointerup", () => (isDragging = false));
    trace.on("plotly_click", ({ points }) => goTo(points[0].x));
    document.body.dataset.ready = "true";
  });
})();
