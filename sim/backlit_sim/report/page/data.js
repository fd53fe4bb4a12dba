// What as_html.py gave the page, and how to look things up in it. All times are in picoseconds.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

// Step i of a trace lasts from time[i] to time[i + 1]. It is a band if least[i] is under most[i].
function unpacked({ name, tick, lengths, least, bands }) {
  const time = [data.start];
  for (const length of lengths) time.push(time.at(-1) + length * tick);
  const most = [...least];
  for (const [step, value] of bands) most[step] = value;
  return { name, time, least, most };
}

const lanes = data.lanes.map((lane) => ({ ...lane, traces: lane.traces.map(unpacked) }));

// The first or the last step stands in for a time outside the input.
function stepAt({ time }, instant) {
  let [low, high] = [0, time.length - 2];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (time[middle] <= instant) low = middle;
    else high = middle - 1;
  }
  return low;
}

// In order of time. Each is a `Mark` of marks.py, with its words.
const marks = data.marks.map(([number, kind, from, to, count, until, at, width], index) => {
  const { rule, severity } = data.kinds[kind];
  const label = width ? `${rule}: ${width}` : rule;
  return { index, number, kind, from, to, count, until, at, width, severity, label };
});

const counted = (number) => number.toLocaleString("en");
const andMore = (count) => (count > 1 ? `, and ${counted(count - 1)} more` : "");
