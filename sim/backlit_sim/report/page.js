// Draws the lanes on one time axis, and zooms to whatever row or mark is clicked.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const plot = document.getElementById("plot");
const style = getComputedStyle(document.documentElement);
const colourOf = (finding) => style.getPropertyValue(`--${finding.severity}`);
const LINES = ["#1f5fa8", "#00897b", "#7b4fa3", "#6d5b3a"];
const BANDS = ["#8bb0dc", "#7cc4bd", "#bba1d5", "#bfaf8f"];
const MARKS_HEIGHT = 0.06;
const GAP = 0.045;
const LABEL_PIXELS = 22;

const traces = [];
const titles = [];
const layout = {
  margin: { l: 76, r: 16, t: 26, b: 28 },
  font: { family: "system-ui, sans-serif", size: 12 },
  hovermode: "closest",
  legend: { title: { text: "LED mA:" }, orientation: "h", x: 0, y: 1, yanchor: "bottom" },
  xaxis: {
    range: [...data.range],
    anchor: `y${data.lanes.length + 1}`,
    ticksuffix: ` ${data.unit}`,
    exponentformat: "none",
    hoverformat: ".6~f",
    showgrid: false,
    zeroline: false,
    ticks: "outside",
    showspikes: true,
    spikemode: "across",
    spikethickness: 1,
  },
  yaxis: { domain: [1 - MARKS_HEIGHT, 1], visible: false, fixedrange: true, range: [-1, 1] },
  shapes: data.findings.map((finding) => ({
    type: "rect",
    layer: "below",
    x0: finding.from,
    x1: finding.to,
    yref: "paper",
    y0: 0,
    y1: 1 - MARKS_HEIGHT,
    fillcolor: colourOf(finding),
    opacity: 0.18,
    line: { width: 1, color: colourOf(finding) },
  })),
};

function addLane(lane, axis, domain) {
  const heights = lane.ticks.map(([height]) => height);
  const least = Math.min(0, ...heights);
  const most = lane.traces
    .flatMap(({ y, bands }) => [...y, ...bands.map(([, , , high]) => high)])
    .reduce((a, b) => Math.max(a, b), Math.max(0, ...heights)) || 1;
  layout[`yaxis${axis}`] = {
    domain,
    fixedrange: true,
    zeroline: false,
    gridcolor: "#e8ebef",
    ticklabelstandoff: 4,
    range: [least - (most - least) * 0.08, most + (most - least) * 0.08],
    ...(lane.ticks.length && { tickvals: heights, ticktext: lane.ticks.map(([, label]) => label) }),
  };
  titles.push({
    text: lane.title,
    textangle: -90,
    showarrow: false,
    xref: "paper",
    yref: "paper",
    x: 0,
    xshift: -68,
    y: (domain[0] + domain[1]) / 2,
    yanchor: "middle",
  });
  lane.traces.forEach(({ name, x, y, bands }, index) => {
    const [line, band] = [LINES, BANDS].map((colours) => colours[index % colours.length]);
    const common = { mode: "lines", yaxis: `y${axis}`, name, legendgroup: name };
    if (bands.length) {
      document.getElementById("bands").hidden = false;
      traces.push({
        ...common,
        x: bands.flatMap(([from, to]) => [from, to, to, from, from, null]),
        y: bands.flatMap(([, , low, high]) => [low, low, high, high, low, null]),
        fill: "toself",
        fillcolor: band,
        line: { color: band, width: 1.5 },
        hoverinfo: "skip",
        showlegend: false,
      });
    }
    traces.push({
      ...common,
      x,
      y,
      line: { shape: "hv", color: line, width: 1.5, simplify: false },
      hovertemplate: `%{x}<br>${lane.title}: %{y}<extra></extra>`,
      showlegend: lane.traces.length > 1,
    });
  });
}

// Writes the level under each step that has room for it, so that a lost step can be read off.
function labelLevels() {
  const levels = traces.find((trace) => trace.name === "level" && trace.hovertemplate);
  if (!levels) return;
  const [from, to] = plot.layout.xaxis.range;
  const room = ((to - from) * LABEL_PIXELS) / plot.clientWidth;
  const shown = levels.y.flatMap((level, index) => {
    const [begin, end] = [Math.max(levels.x[index], from), Math.min(levels.x[index + 1], to)];
    const holds = level !== null && level >= 0 && levels.x[index + 1] !== null;
    return holds && end - begin >= room ? [[(begin + end) / 2, level - 2, level]] : [];
  });
  const [x, y, text] = [0, 1, 2].map((column) => [shown.map((label) => label[column])]);
  Plotly.restyle(plot, { x, y, text, yaxis: levels.yaxis }, traces.length - 1);
}

function zoom(from, to, row, annotations = []) {
  document.querySelector("tr.chosen")?.classList.remove("chosen");
  row?.classList.add("chosen");
  document.getElementById("view").scrollIntoView({ block: "nearest" });
  return Plotly.relayout(plot, { "xaxis.range": [from, to], annotations: [...titles, ...annotations] });
}

function zoomAround(from, to, spans, row, annotations) {
  const pad = (to - from) * spans || (data.range[1] - data.range[0]) / 50;
  return zoom(from - pad, to + pad, row, annotations);
}

function showFinding(number) {
  const finding = data.findings[number];
  const label = {
    text: finding.label,
    font: { color: colourOf(finding) },
    showarrow: false,
    x: (finding.from + finding.to) / 2,
    yref: "paper",
    y: 1,
    yanchor: "bottom",
  };
  zoomAround(finding.from, finding.to, 3, document.querySelector(`[data-finding="${number}"]`), [label]);
}

plot.style.height = `${250 + 50 * data.lanes.length}px`;
const share =
  (1 - MARKS_HEIGHT - GAP * (data.lanes.length - 1)) / data.lanes.reduce((sum, lane) => sum + lane.height, 0);
let ceiling = 1 - MARKS_HEIGHT;
data.lanes.forEach((lane, index) => {
  const floor = Math.max(ceiling - lane.height * share, 0);
  addLane(lane, index + 2, [floor, ceiling]);
  ceiling = floor - GAP;
});
traces.push({
  name: "findings",
  mode: "markers",
  x: data.findings.map((finding) => (finding.from + finding.to) / 2),
  y: data.findings.map(() => 0),
  text: data.findings.map((finding) => finding.label),
  marker: { symbol: "triangle-down", size: 13, color: data.findings.map(colourOf) },
  cliponaxis: false,
  hoverinfo: "text",
  showlegend: false,
});
traces.push({ mode: "text", textposition: "bottom center", hoverinfo: "skip", showlegend: false });

Plotly.newPlot(plot, traces, { ...layout, annotations: titles }, {
  responsive: true,
  scrollZoom: true,
  displaylogo: false,
  doubleClick: false,
  modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "toImage"]],
}).then(() => {
  labelLevels();
  plot.on("plotly_relayout", labelLevels);
  plot.on("plotly_doubleclick", () => zoom(...data.range));
  plot.on("plotly_click", ({ points: [point] }) => {
    if (point.data.name === "findings") showFinding(point.pointIndex);
  });
});

document.getElementById("whole").onclick = () => zoom(...data.range);
for (const row of document.querySelectorAll("[data-finding]")) {
  row.onclick = () => showFinding(Number(row.dataset.finding));
}
for (const row of document.querySelectorAll("[data-from]")) {
  row.onclick = () => zoomAround(Number(row.dataset.from), Number(row.dataset.to), 0.5, row);
}
