// Lays out the lanes on one time axis, and draws them anew whenever the view changes.

const plot = byId("plot");
const SEVERITIES = ["warning", "error"];
const hasLegend = lanes.some((lane) => lane.traces.length > 1);
const MARGIN = { l: 76, r: 16, t: 26, b: hasLegend ? 50 : 28 };
// These are shares of the plot's height.
const TRIANGLES_HEIGHT = 0.07;
const LANE_GAP = 0.045;

// The first axis is the triangles', and the last the tint's.
const axisOf = (laneIndex) => laneIndex + 2;
const TINT_AXIS = axisOf(lanes.length);

// Plotly writes the user's zoom and choice of tool into this.
const layout = {
  margin: MARGIN,
  font: { family: "system-ui, sans-serif", size: 12 },
  hovermode: "closest",
  legend: { orientation: "h", x: 0, yref: "container", y: 0, yanchor: "bottom", uirevision: "kept" },
  xaxis: {
    anchor: `y${axisOf(lanes.length - 1)}`,
    ticksuffix: ` ${data.unit.name}`,
    exponentformat: "none",
    tickangle: 0,
    showgrid: false,
    zeroline: false,
    ticks: "outside",
  },
  yaxis: { domain: [1 - TRIANGLES_HEIGHT, 1], visible: false, fixedrange: true, range: [-1, 1] },
  [`yaxis${TINT_AXIS}`]: {
    domain: [0, 1 - TRIANGLES_HEIGHT],
    visible: false,
    fixedrange: true,
    range: [0, 1],
  },
  plot_bgcolor: "#fff0",
};
const config = {
  scrollZoom: true,
  showTips: false,
  displaylogo: false,
  doubleClick: false,
  modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "toImage"]],
};

function laneAxis(lane, domain) {
  const heights = lane.ticks.map(([height]) => height);
  const least = Math.min(0, ...heights);
  const values = [...heights, ...lane.traces.flatMap((trace) => trace.most)];
  const most = values.reduce((a, b) => Math.max(a, b), 0) || 1;
  const room = (most - least) * 0.08;
  return {
    domain,
    fixedrange: true,
    zeroline: false,
    gridcolor: "#e8ebef",
    ticklabelstandoff: 4,
    range: [least - room, most + room],
    ...(lane.ticks.length && { tickvals: heights, ticktext: lane.ticks.map(([, label]) => label) }),
  };
}

function laneTitle(lane, [floor, ceiling]) {
  const place = {
    xref: "paper",
    x: 0,
    xshift: -68,
    yref: "paper",
    y: (floor + ceiling) / 2,
    yanchor: "middle",
  };
  return { text: lane.title, textangle: -90, showarrow: false, ...place };
}

// Gives each lane its axis, and returns their titles.
function stackLanes() {
  const room = 1 - TRIANGLES_HEIGHT - LANE_GAP * (lanes.length - 1);
  const share = room / lanes.reduce((sum, lane) => sum + lane.height, 0);
  let ceiling = 1 - TRIANGLES_HEIGHT;
  return lanes.map((lane, index) => {
    const domain = [Math.max(ceiling - lane.height * share, 0), ceiling];
    layout[`yaxis${axisOf(index)}`] = laneAxis(lane, domain);
    ceiling = domain[0] - LANE_GAP;
    return laneTitle(lane, domain);
  });
}

const titles = stackLanes();

function currentView() {
  const [from, to] = layout.xaxis.range.map((place) => place * data.unit.length);
  return { from, to, pixel: (to - from) / (plot.clientWidth - MARGIN.l - MARGIN.r) };
}

function draw() {
  const view = currentView();
  const traces = [
    ...lanes.flatMap((lane, index) => laneTraces(lane, view, `y${axisOf(index)}`)),
    ...SEVERITIES.flatMap((severity) => tints(severity, view, `y${TINT_AXIS}`)),
    ...SEVERITIES.map((severity) => triangles(severity, view)),
  ];
  // The deeper the zoom, the longer each label on the time axis.
  const digits = Math.log10(Math.max(-view.from, view.to, data.unit.length) / (view.to - view.from));
  layout.xaxis.nticks = Math.max(Math.floor(plot.clientWidth / (90 + 8 * Math.max(digits, 0))), 3);
  Object.assign(layout, { width: plot.clientWidth, height: plot.clientHeight });
  return Plotly.react(plot, traces, layout, config);
}

// `mark` is the finding to frame and name, if there is one.
function zoom(from, to, mark) {
  layout.xaxis.range = [toAxis(from), toAxis(to)];
  layout.annotations = [...titles];
  layout.shapes = [];
  if (mark) {
    const [x0, x1, color] = [toAxis(mark.from), toAxis(mark.to), colourOf(mark.severity)];
    const above = { x: (x0 + x1) / 2, yref: "paper", y: 1, yanchor: "bottom" };
    const acrossLanes = { x0, x1, yref: "paper", y0: 0, y1: 1 - TRIANGLES_HEIGHT };
    layout.annotations.push({
      text: mark.label,
      font: { color },
      bgcolor: "#fff",
      showarrow: false,
      ...above,
    });
    layout.shapes.push({ type: "rect", fillcolor: color, opacity: 0.12, line: { color }, ...acrossLanes });
  }
  return draw();
}

// Shows `sides` times the length of a span on each side of it.
function zoomAround(from, to, sides, mark) {
  const side = (to - from) * sides || (data.end - data.start) / 50 || data.unit.length;
  return zoom(from - side, to + side, mark);
}

function zoomOut() {
  return data.end > data.start ? zoom(data.start, data.end) : zoomAround(data.start, data.end, 0);
}

plot.style.height = `${250 + 50 * lanes.length}px`;
zoomOut();
plot.on("plotly_relayout", draw);
window.addEventListener("resize", draw);
byId("bands").hidden = !data.lanes.some((lane) => lane.traces.some((trace) => trace.bands.length));
