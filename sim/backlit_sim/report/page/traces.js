// Plotly's traces for one view: { from, to, pixel }, where `pixel` is the time that one pixel spans.
// They hold only as much as the pixels can show, so that a long input draws as quickly as a short one.

const LINES = ["#1f5fa8", "#00897b", "#7b4fa3", "#6d5b3a"];
const BANDS = ["#8bb0dc", "#7cc4bd", "#bba1d5", "#bfaf8f"];
const LABEL_PIXELS = 22;
const TRIANGLE_PIXELS = 7;
const CROWD_PIXELS = 12;
const GAP_IN_LINE = [null, null];

const toAxis = (time) => time / data.unit.length;
const colourOf = (severity) => getComputedStyle(document.documentElement).getPropertyValue(`--${severity}`);

function traceThrough(points, options) {
  const x = points.map(([time]) => (time === null ? null : toAxis(time)));
  const y = points.map(([, value]) => value);
  return { x, y, mode: "lines", hoverinfo: "skip", showlegend: false, ...options };
}

function rectangle(from, to, low, high) {
  return [[from, low], [to, low], [to, high], [from, high], [from, low], GAP_IN_LINE];
}

// A drag shows what lies beside the view before the plot is drawn anew.
function withSides({ from, to }) {
  return [from - (to - from) / 2, to + (to - from) / 2];
}

// Steps that share a pixel become one stroke, from the least of them to the most.
function outline(trace, view) {
  const { time, least, most } = trace;
  const [from, to] = withSides(view);
  const [line, bands] = [[], []];
  const last = stepAt(trace, to);
  for (let step = stepAt(trace, from); step <= last;) {
    const next = Math.max(stepAt(trace, time[step] + view.pixel), step + 1);
    const [begin, end] = [Math.max(time[step], from), Math.min(time[next], to)];
    let [low, high] = [Infinity, -Infinity];
    for (; step < next; step++) [low, high] = [Math.min(low, least[step]), Math.max(high, most[step])];
    if (low === high) {
      line.push([begin, low], [end, low]);
    } else if (end - begin <= view.pixel) {
      line.push([begin, low], [begin, high], [end, least[next - 1]]);
    } else {
      line.push(GAP_IN_LINE);
      bands.push(...rectangle(begin, end, low, high));
    }
  }
  return { line, bands };
}

// Writes the level under each step that has room for it, so that a lost step can be read off.
function levelLabels(trace, view, yaxis) {
  const points = [];
  for (let step = stepAt(trace, view.from), last = stepAt(trace, view.to); step <= last; step++) {
    const [begin, end] = [Math.max(trace.time[step], view.from), Math.min(trace.time[step + 1], view.to)];
    const level = trace.least[step];
    const isLit = level >= 0 && level === trace.most[step];
    if (isLit && end - begin >= LABEL_PIXELS * view.pixel) points.push([(begin + end) / 2, level]);
  }
  return traceThrough(points, {
    yaxis,
    mode: "markers+text",
    marker: { size: 4, opacity: 0 }, // keeps the text off the line
    text: points.map(([, level]) => String(level)),
    textposition: "bottom center",
  });
}

function laneTraces(lane, view, yaxis) {
  return lane.traces.flatMap((trace, index) => {
    const [dark, pale] = [LINES, BANDS].map((colours) => colours[index % colours.length]);
    const { line, bands } = outline(trace, view);
    const common = { yaxis, name: trace.name, legendgroup: trace.name };
    return [
      traceThrough(bands, { ...common, fill: "toself", fillcolor: pale, line: { color: pale, width: 1.5 } }),
      traceThrough(line, {
        ...common,
        line: { shape: "hv", color: dark, width: 1.5, simplify: false },
        showlegend: lane.traces.length > 1,
      }),
      ...(trace.name === "level" ? [levelLabels(trace, view, yaxis)] : []),
    ];
  });
}

// Rectangles across the lanes, one for all the spans that touch.
function covering(spans, view) {
  const [from, to] = withSides(view);
  const near = spans.filter(([begin, end]) => end >= from && begin <= to);
  const joined = [];
  for (const [begin, end] of near.sort(([a], [b]) => a - b)) {
    const last = joined.at(-1);
    if (last && begin <= last.end + view.pixel) last.end = Math.max(last.end, end);
    else joined.push({ begin, end });
  }
  return joined.flatMap(({ begin, end }) => rectangle(Math.max(begin, from), Math.min(end, to), 0, 1));
}

// Each finding is tinted. Seen from close by, a crowd is only hatched, since much of it may be sound.
function tints(severity, view, yaxis) {
  const [tinted, hatched] = [[], []];
  for (const { from, to, until } of marks.filter((mark) => mark.severity === severity)) {
    const isClose = until - to > CROWD_PIXELS * view.pixel;
    tinted.push([from, isClose ? to : until]);
    if (isClose) hatched.push([to, until]);
  }
  const color = colourOf(severity);
  const common = { yaxis, fill: "toself", fillcolor: color, line: { color, width: 1.5 }, opacity: 0.16 };
  return [
    traceThrough(covering(tinted, view), { ...common, name: `${severity} tint` }),
    traceThrough(covering(hatched, view), { ...common, fillpattern: { shape: "/", solidity: 0.2 } }),
  ];
}

// A triangle above each finding. Those that would overlap share one, which leads to the first of them.
function triangles(severity, view) {
  const bySlot = new Map();
  for (const mark of marks) {
    if (mark.severity !== severity || mark.until < view.from || mark.from > view.to) continue;
    const [begin, end] = [mark.from, mark.to].map((time) => Math.min(Math.max(time, view.from), view.to));
    const time = (begin + end) / 2;
    const slot = Math.floor(time / (TRIANGLE_PIXELS * view.pixel));
    if (!bySlot.has(slot)) bySlot.set(slot, { time, mark, count: 0 });
    bySlot.get(slot).count += mark.count;
  }
  const shown = [...bySlot.values()];
  // Errors lie a little above warnings, so that neither hides the other.
  const points = shown.map(({ time }) => [time, severity === "error" ? 0.5 : -0.3]);
  return traceThrough(points, {
    name: severity,
    mode: "markers",
    marker: { symbol: "triangle-down", size: 12, color: colourOf(severity) },
    text: shown.map(({ mark, count }) => mark.label + andMore(count)),
    customdata: shown.map(({ mark }) => mark.index),
    cliponaxis: false,
    hoverinfo: "text",
  });
}
