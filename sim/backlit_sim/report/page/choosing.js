// Zooms to the finding or the row that is chosen: by a click on it, by the buttons, or by key.

const KEYS = { n: 1, N: 1, ArrowRight: 1, p: -1, P: -1, ArrowLeft: -1 };
const kindBoxes = document.querySelectorAll(".kind");
let chosenMark = null;

function highlight(mark, ...elements) {
  chosenMark = mark;
  for (const element of document.querySelectorAll(".chosen")) element.classList.remove("chosen");
  for (const element of elements) element.classList.add("chosen");
  byId("place").value = mark ? `${counted(mark.number)} of ${counted(data.count)}: ${inWords(mark)}` : "";
  byId("previous").ariaDisabled = mark === marks[0];
  byId("next").ariaDisabled = mark === marks.at(-1);
}

function inWords({ at, width, count }) {
  return `${at}${width && ` (${width})`}${andMore(count)}`;
}

// The buttons are made only when they are first shown, as there may be thousands.
function listRepeats(kind) {
  const list = kindBoxes[kind].querySelector(".repeats");
  if (list.childElementCount) return;
  for (const mark of marks.filter((mark) => mark.kind === kind)) {
    const button = list.appendChild(document.createElement("button"));
    button.textContent = inWords(mark);
    button.dataset.mark = mark.index;
  }
}

// Opens the list that has this mark, and scrolls that list to it, but not the page.
function buttonFor(mark) {
  const details = kindBoxes[mark.kind].querySelector("details");
  if (!details) return kindBoxes[mark.kind].querySelector("button");
  listRepeats(mark.kind);
  details.open = true;
  const list = details.querySelector(".repeats");
  const button = list.querySelector(`[data-mark="${mark.index}"]`);
  const leastScroll = button.offsetTop + button.offsetHeight - list.clientHeight;
  list.scrollTop = Math.min(Math.max(list.scrollTop, leastScroll), button.offsetTop);
  return button;
}

function chooseMark(mark) {
  const button = buttonFor(mark);
  highlight(mark, kindBoxes[mark.kind], button);
  zoomAround(mark.from, mark.to, 3, mark);
  return button;
}

// Goes on from the chosen finding, or from the view if the user has left that finding.
function neighbour(direction) {
  const { from, to } = currentView();
  const isInView = chosenMark && chosenMark.to >= from && chosenMark.from <= to;
  if (isInView) return marks[chosenMark.index + direction];
  if (direction > 0) return marks.find((mark) => mark.to >= from) ?? marks.at(-1);
  return marks.findLast((mark) => mark.from <= to) ?? marks[0];
}

function step(direction) {
  const mark = neighbour(direction);
  return mark && chooseMark(mark);
}

function showWholeInput() {
  highlight(null);
  zoomOut();
}

// The browser takes what lies under the plot to be in sight.
function bringFromUnderPlot({ target }) {
  const hidden = byId("view").getBoundingClientRect().bottom - target.getBoundingClientRect().top;
  if (hidden > 0 && target.matches(":focus-visible")) window.scrollBy(0, -hidden - 4);
}

byId("whole").onclick = showWholeInput;
byId("previous").onclick = () => step(-1);
byId("next").onclick = () => step(1);
for (const id of ["previous", "next", "keys"]) byId(id).hidden = !marks.length;
byId("crowds").hidden = marks.length === data.count;

plot.on("plotly_doubleclick", showWholeInput);
plot.on("plotly_click", ({ points: [triangle] }) => chooseMark(marks[triangle.customdata]));

kindBoxes.forEach((box, kind) => {
  if (box.querySelector("details[open]")) listRepeats(kind);
  box.querySelector("details")?.addEventListener("toggle", () => listRepeats(kind));
  box.onclick = ({ target }) => {
    const clicked = target.closest("[data-mark]");
    if (clicked) chooseMark(marks[clicked.dataset.mark]);
  };
});
for (const row of document.querySelectorAll("[data-from]")) {
  row.onclick = () => {
    highlight(null, row);
    zoomAround(Number(row.dataset.from), Number(row.dataset.to), 0.5);
  };
}

document.querySelector("main").addEventListener("focusin", bringFromUnderPlot);
document.addEventListener("keydown", (event) => {
  const isShortcut = event.ctrlKey || event.altKey || event.metaKey;
  const scrollsTable = event.key.startsWith("Arrow") && event.target.closest("#tables");
  if (!KEYS[event.key] || isShortcut || scrollsTable) return;
  event.preventDefault();
  step(KEYS[event.key])?.focus({ focusVisible: true });
});
