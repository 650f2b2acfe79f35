// Looks at the page in each iframe as a reader would, and lists what is wrong with it.

const smallestType = 8;  // In pixels, on the screen.

/** The ink of a text: its box, less the space that fonts keep above and below their letters. */
function inkOf(text) {
  const box = text.getBoundingClientRect();
  const margin = 0.22 * sizeOf(text);
  return {
    left: box.left + margin, right: box.right - margin,
    top: box.top + margin, bottom: box.bottom - margin,
  };
}

function sizeOf(text) {
  const {a, b} = text.getScreenCTM();
  return Number(text.getAttribute("font-size")) * Math.hypot(a, b);
}

const overlap = (a, b) =>
  a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

const within = (a, b) =>
  a.left >= b.left && a.right <= b.right && a.top >= b.top && a.bottom <= b.bottom;

function* faultsOfFigure(svg) {
  const texts = [...svg.querySelectorAll("text")];
  const inks = texts.map(inkOf);
  const frame = svg.getBoundingClientRect();
  for (const [i, text] of texts.entries()) {
    const name = `'${text.textContent}' in '${svg.getAttribute("aria-label")}'`;
    if (sizeOf(text) < smallestType) yield `too small: ${name}`;
    if (!within(inks[i], frame)) yield `outside its figure: ${name}`;
    const other = inks.findIndex((ink, j) => j < i && overlap(ink, inks[i]));
    if (other >= 0) yield `overlap: ${name} with '${texts[other].textContent}'`;
  }
}

function* faultsOfPage(page) {
  const scrolls = (element) => element.scrollWidth > element.clientWidth + 1;
  for (const details of page.querySelectorAll("details")) details.open = true;
  if (scrolls(page.documentElement)) yield "the page scrolls sideways";
  for (const box of page.querySelectorAll(".scroll")) {
    if (scrolls(box)) yield `scrolls: ${box.parentNode.querySelector("figcaption").textContent}`;
  }
  for (const element of page.querySelectorAll("script, img, iframe, [onload], [onerror]")) {
    yield `markup: ${element.localName}`;
  }
  const figures = [...page.querySelectorAll("svg")].filter((svg) => svg.clientWidth > 0);
  if (figures.length === 0) yield "no figure shows";
  for (const svg of figures) yield* faultsOfFigure(svg);
}

addEventListener("load", () => {
  const faults = [...document.querySelectorAll("iframe")].flatMap((frame) =>
    [...faultsOfPage(frame.contentDocument)].map((fault) => `at ${frame.width}, ${fault}`));
  document.body.textContent = `FAULTS\n${faults.map((fault) => fault + "\n").join("")}END`;
});
