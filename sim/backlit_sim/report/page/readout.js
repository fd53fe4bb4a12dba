// Says what each lane holds at the pointer, and for how long it holds it.

const WIDTH_UNITS = [
  [1e12, "s"],
  [1e9, "ms"],
  [1e6, "µs"],
  [1e3, "ns"],
];
const READOUT_OFFSET = 12;

function formatWidth(width) {
  const [length, name] = WIDTH_UNITS.find(([length]) => width >= length) ?? WIDTH_UNITS.at(-1);
  return `${Number((width / length).toPrecision(7))} ${name}`;
}

// With enough digits to tell one pixel from the next.
function formatInstant(time, pixel) {
  const decimals = Math.ceil(Math.log10(data.unit.length / Math.max(pixel, 1)));
  return `${toAxis(time).toFixed(Math.max(decimals, 3))} ${data.unit.name}`;
}

function reading(lane, trace, time) {
  const step = stepAt(trace, time);
  const [least, most] = [trace.least[step], trace.most[step]].map(
    (value) => lane.ticks.find(([height]) => height === value)?.[1] ?? Number(value.toPrecision(4)),
  );
  const name = lane.traces.length > 1 ? `${lane.title}, ${trace.name}` : lane.title;
  if (least !== most) return `${name}: ${least} to ${most}`;
  const isCutOff = step === 0 || step === trace.least.length - 1;
  return `${name}: ${least} for ${isCutOff ? "at least " : ""}${formatWidth(trace.time[step + 1] - trace.time[step])}`;
}

function showReadout(event) {
  const box = plot.getBoundingClientRect();
  const [x, y] = [event.clientX - box.left, event.clientY - box.top];
  const { from, to, pixel } = currentView();
  const time = from + (x - MARGIN.l) * pixel;
  const lanesTop = MARGIN.t + TRIANGLES_HEIGHT * box.height;
  const isOnLanes = y > lanesTop && time >= Math.max(from, data.start) && time <= Math.min(to, data.end);
  if (!isOnLanes) return hideReadout();

  const [readout, pointer] = [byId("readout"), byId("pointer")];
  const readings = lanes.flatMap((lane) => lane.traces.map((trace) => reading(lane, trace, time)));
  readout.textContent = [formatInstant(time, pixel), ...readings].join("\n");
  readout.hidden = pointer.hidden = false;
  const fitsRight = x + READOUT_OFFSET + readout.offsetWidth <= box.width;
  const left = fitsRight ? x + READOUT_OFFSET : Math.max(x - READOUT_OFFSET - readout.offsetWidth, 0);
  const top = Math.min(y + READOUT_OFFSET, box.height - readout.offsetHeight);
  Object.assign(readout.style, { left: `${left}px`, top: `${top}px` });
  Object.assign(pointer.style, {
    left: `${x}px`,
    top: `${lanesTop}px`,
    height: `${box.height - MARGIN.b - lanesTop}px`,
  });
}

function hideReadout() {
  byId("readout").hidden = byId("pointer").hidden = true;
}

plot.addEventListener("pointermove", showReadout);
plot.addEventListener("pointerdown", showReadout);
plot.addEventListener("mouseleave", hideReadout);
plot.on("plotly_afterplot", hideReadout);
