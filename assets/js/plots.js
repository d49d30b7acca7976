// Drawing figures with Plotly, in the page's theme.

import { all, element, fill, having } from "./dom.js";
import { moveCurves } from "./move-curves.js";

const CONFIG = { displayModeBar: false, showSendToCloud: false, displaylogo: false, showTips: false };

const plotlyLoaded = window.Plotly ?? new Promise((resolve) => (document.getElementById("plotly").onload = resolve));

const figures = new Map();
let overlays = {};
const resizes = new ResizeObserver((changes) => changes.forEach(({ target }) => target.isConnected && fit(target)));

export function forgetPlots() {
  for (const plot of all(".js-plotly-plot")) Plotly.purge(plot);
  resizes.disconnect();
  figures.clear();
  overlays = {};
}

/** While `moving`, the axes hold still as long as the current setting stays within them. */
export async function drawFigures(byKey, moving = false) {
  await plotlyLoaded;
  for (const [key, figure] of Object.entries(byKey)) figures.set(key, figure);
  await Promise.all(Object.keys(byKey).map((key) => draw(key, moving)));
}

/** Traces that lie on top of a figure, whatever it is redrawn to. Takes effect at the next drawing. */
export const setOverlays = (tracesByKey) => (overlays = tracesByKey);

export const redraw = (keys = [...figures.keys()]) => Promise.all(keys.map((key) => draw(key, false)));

function draw(key, moving) {
  const plot = having("plot", key);
  if (!plot || !figures.has(key)) return;
  resizes.observe(plot);
  const traces = [...figures.get(key).data, ...(overlays[key] ?? [])];
  fill(having("legend", key), traces.filter((trace) => trace.showlegend !== false).map(legendEntry), buildLegend);
  if (moving && moveCurves(plot, traces, figures.get(key).layout)) return;
  // A hidden plot is drawn when it gets its size back.
  if (!plot.offsetParent) return void (plot.drawnSize = null);
  const { data, layout } = themed({ data: traces, layout: withStyle(figures.get(key).layout, plot) }, plot);
  Object.assign(plot, { drawnTraces: traces, drawnSize: sizeOf(plot) });
  return Plotly.react(plot, data, layout, CONFIG);
}

const sizeOf = (plot) => `${plot.clientWidth} ${plot.clientHeight}`;

function fit(plot) {
  if (plot.drawnSize !== sizeOf(plot)) draw(plot.dataset.plot, false);
}

function withStyle(layout, plot) {
  const size = parseFloat(getComputedStyle(plot).fontSize);
  const styled = {
    width: plot.clientWidth,
    height: plot.clientHeight,
    margin: { l: 4.4 * size, r: 1.3 * size, t: 0.7 * size, b: 3.5 * size },
    font: { family: "var(--font)", color: "var(--ink)", size },
    paper_bgcolor: "var(--card)",
    plot_bgcolor: "var(--card)",
    hoverlabel: { namelength: -1 },
    showlegend: false,
    dragmode: false,
    separators: ".\u202f",
    ...layout,
  };
  for (const name of Object.keys(layout).filter((name) => /^[xy]axis/.test(name))) {
    const lines = { gridcolor: "var(--grid)", linecolor: "var(--border)", showline: true, zeroline: false };
    const title = { ...layout[name].title, font: { size }, standoff: 0.5 * size };
    styled[name] = { ...lines, fixedrange: true, exponentformat: "none", ...layout[name], title };
  }
  return styled;
}

/** Plotly knows no CSS variables, so the theme's colours and line weight are filled in here. */
function themed(figure, plot) {
  const style = getComputedStyle(plot);
  const weight = parseFloat(style.getPropertyValue("--line-weight"));
  const copy = JSON.parse(JSON.stringify(figure), (key, value) => {
    const variable = typeof value === "string" && /color|family|^\d+$/.test(key) && value.match(/^var\((--[\w-]+)\)$/);
    return variable ? style.getPropertyValue(variable[1]).trim() : value;
  });
  for (const trace of copy.data) {
    if (trace.line) trace.line.width *= weight;
    if (typeof trace.marker?.size === "number") trace.marker.size *= Math.sqrt(weight);
  }
  return copy;
}

function legendEntry({ meta, line, marker, fill: filled, opacity = 1 }) {
  const shape = filled ? "area" : line ? line.dash : `${marker.symbol ?? "circle"}-marker`;
  return { label: meta.label, colour: (line ?? marker).color, shape, width: line?.width, opacity };
}

// Plotly's own legend costs a third of its drawing time, and covers curves in a narrow plot.
function buildLegend(entries) {
  return entries.map(({ label, colour, shape, width, opacity }) => {
    const swatch = element("i", { class: shape });
    swatch.style.cssText = `color: ${colour}; opacity: ${opacity}; --width: ${Math.round(width || 2)}px`;
    return element("span", {}, swatch, label);
  });
}

export function plotImage(key, format) {
  const plot = having("plot", key);
  const legend = { orientation: "h", x: 0, y: 1.01, yanchor: "bottom" };
  const layout = { ...plot.layout, showlegend: true, legend, margin: { ...plot.layout.margin, t: 50 } };
  return Plotly.toImage({ data: plot.data, layout }, { format, width: 900, height: 600, scale: format === "png" ? 2 : 1 });
}

export function plotSeries(key) {
  const { data, layout } = having("plot", key);
  const title = (axis, fallback) => layout[axis.replace(/^[xy]/, "$&axis")].title?.text ?? fallback;
  const seriesOf = ({ meta, xaxis, yaxis }) => `${meta.label} ${xaxis} ${yaxis}`;
  // A reference format that is also the link's own is drawn twice.
  const distinct = new Map(data.filter((trace) => trace.meta.label).map((trace) => [seriesOf(trace), trace]));
  return [...distinct.values()]
    .map(({ meta, x, y, customdata, xaxis = "x", yaxis = "y" }) => ({
      label: meta.label,
      x_title: title(xaxis, "x"),
      y_title: title(yaxis, "Source"),
      x,
      y,
      stderr: customdata,
    }));
}
