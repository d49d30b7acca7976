// Moves the curves of a drawn Plotly plot in place. Plotly's own redraw is too slow to follow a drag.
// This reads Plotly's SVG and axes directly, so it gives up wherever they are not as expected, and the
// caller then has Plotly redraw.

const MOVING_KEYS = new Set(["x", "y", "customdata", "name", "label"]);

const styleOf = (traces) => JSON.stringify(traces, (key, value) => (MOVING_KEYS.has(key) ? undefined : value));

const sameNumbers = (some, others) => some.length === others.length && some.every((value, at) => value === others[at]);

export function moveCurves(plot, traces, layout) {
  if (!plot._fullData || !traces.length || styleOf(traces) !== styleOf(plot.drawnTraces)) return false;
  const moves = traces.map((trace, index) => plannedMove(plot, trace, index));
  if (moves.includes(null)) return false;
  moves.forEach((move) => move());
  for (const [name, axis] of Object.entries(layout)) {
    const title = axis.title?.text && plot.querySelector(`text.${name.replace("axis", "")}title`);
    if (title && title.textContent !== axis.title.text) title.textContent = axis.title.text;
  }
  plot.drawnTraces = traces;
  plot.emit("plotly_afterplot");
  return true;
}

function plannedMove(plot, trace, index) {
  const full = plot._fullData[index];
  const before = plot.drawnTraces[index];
  if (sameNumbers(trace.x, before.x) && sameNumbers(trace.y, before.y)) return () => {};
  const group = plot.querySelector(`.scatterlayer .trace${full.uid}`);
  if (!group || trace.error_y || [...trace.x, ...trace.y].includes(null)) return null;
  const [xAxis, yAxis] = [full.xaxis, full.yaxis].map((id) => plot._fullLayout[id.replace(/^[xy]/, "$&axis")]);
  const pixels = trace.x.map((x, point) => [xAxis.c2p(x), yAxis.c2p(trace.y[point])]);
  const inView = ([x, y]) => x >= 0 && x <= xAxis._length && y >= 0 && y <= yAxis._length;
  if (trace.meta.focus && !pixels.every(inView)) return null;

  const [lines, fills, points] = ["js-line", "js-fill", "point"].map((name) => group.querySelectorAll(`path.${name}`));
  const hasLine = trace.mode.includes("lines");
  if (lines.length > 1 || (hasLine && !lines.length && pixels.length > 1)) return null;
  if (points.length !== (trace.mode.includes("markers") ? pixels.length : 0)) return null;
  if (trace.fill && trace.fill !== "toself") return null;
  return () => {
    const outline = `M${pixels.join("L")}`;
    lines.forEach((path) => path.setAttribute("d", outline));
    fills.forEach((path) => path.setAttribute("d", `${outline}Z`));
    points.forEach((path, point) => path.setAttribute("transform", `translate(${pixels[point]})`));
    Object.assign(plot.data[index], { x: trace.x, y: trace.y, customdata: trace.customdata, name: trace.name });
    Object.assign(full, { x: trace.x, y: trace.y });
  };
}
