// A scrolling plot of each light's current, stacked so that the top edge is the total.

import { formatMa, sum } from "./currents.js";
import { setName } from "./dom.js";

const SPAN_S = 30;
const TICK_S = 10;
const FRAME_MS = 50;
const CALM_FRAME_MS = 2000;
const STEP_AFTER_S = 0.2; // views are this far apart only while the currents are steady
const MARGIN = { left: 54, top: 8, right: 1, bottom: 20 };
const COLOURS = ["#8b6cf6", "#2f9bf0", "#f0567a", "#16b8a0", "#f2a11f", "#7cb82f", "#d963d0", "#8793a8"];
const calm = matchMedia("(prefers-reduced-motion: reduce)");

const nowS = () => performance.now() / 1000;

// With more lights than chosen colours, the hues are spread evenly. Neighbours in the stack get hues
// from different thirds of the wheel, and differ in lightness too.
function coloursFor(count) {
  if (count <= COLOURS.length) return COLOURS;
  return Array.from({ length: count }, (_, at) => {
    const hue = 120 * (at % 3) + (120 * Math.floor(at / 3)) / Math.ceil(count / 3);
    return `oklch(${at % 2 ? 0.78 : 0.58} 0.15 ${hue.toFixed(1)})`;
  });
}

function roundUp(ma) {
  const decade = 10 ** Math.floor(Math.log10(ma));
  return [1, 1.2, 1.6, 2, 3, 4, 5, 6, 8, 10].map((factor) => factor * decade).find((top) => top >= ma) ?? ma;
}

export class Plot {
  #canvas;
  #legend;
  #colours = [];
  #names = [];
  #samples = [];

  constructor(canvas, legend) {
    this.#canvas = canvas;
    this.#legend = legend;
    const frame = () => {
      this.#draw();
      setTimeout(() => requestAnimationFrame(frame), calm.matches ? CALM_FRAME_MS : FRAME_MS);
    };
    frame();
    new ResizeObserver(() => this.#draw()).observe(canvas);
  }

  start(names) {
    this.#names = names;
    this.#colours = coloursFor(names.length);
    this.#samples = [];
    this.#legend.replaceChildren(...names.map((name, at) => {
      const entry = document.createElement("li");
      setName(entry, name);
      entry.style.setProperty("--series", this.#colours[at]);
      return entry;
    }));
  }

  // Without `lights` the currents are unknown, and nothing is drawn.
  record(lights) {
    const time = nowS();
    const last = this.#samples.at(-1);
    if (last && time - last.time > STEP_AFTER_S) this.#samples.push({ ...last, time });
    let total = 0;
    this.#samples.push({ time, tops: this.#names.map((_, at) => (total += lights ? sum(lights[at].shown.ma) : 0)) });
    while (this.#samples[1]?.time < time - SPAN_S) this.#samples.shift();
  }

  #draw() {
    const canvas = this.#canvas;
    if (!canvas.clientWidth || !this.#samples.length) return;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.translate(MARGIN.left, MARGIN.top);
    const now = nowS();
    const samples = [...this.#samples, { ...this.#samples.at(-1), time: now }]
      .filter((_, at, all) => !(all[at + 1]?.time < now - SPAN_S));
    const frame = {
      width: canvas.clientWidth - MARGIN.left - MARGIN.right,
      height: canvas.clientHeight - MARGIN.top - MARGIN.bottom,
      topMa: roundUp(Math.max(1, ...samples.map((sample) => sample.tops.at(-1) ?? 0))),
    };
    this.#drawAxes(pen, frame);
    this.#drawBands(pen, frame, samples, now);
  }

  #drawAxes(pen, { width, height, topMa }) {
    const style = getComputedStyle(this.#canvas);
    pen.font = `11px ${style.fontFamily}`;
    pen.textAlign = "right";
    for (const part of [0, 0.5, 1]) {
      const y = Math.round(height * (1 - part));
      pen.fillStyle = style.borderColor;
      pen.fillRect(0, y, width, 1);
      pen.fillStyle = style.color;
      pen.fillText(formatMa(topMa * part), -7, y + 4);
    }
    for (let ago = 0; ago <= SPAN_S; ago += TICK_S) {
      pen.textAlign = ago === 0 ? "right" : ago === SPAN_S ? "left" : "center";
      pen.fillText(ago ? `−${ago} s` : "now", width * (1 - ago / SPAN_S), height + 16);
    }
  }

  #drawBands(pen, { width, height, topMa }, samples, now) {
    const x = ({ time }) => width * (1 - (now - time) / SPAN_S);
    const y = ({ tops }, at) => height * (1 - (tops[at] ?? 0) / topMa);
    pen.beginPath();
    pen.rect(0, 0, width, height);
    pen.clip();
    pen.globalAlpha = 0.85;
    this.#names.forEach((_, at) => {
      pen.beginPath();
      for (const sample of samples) pen.lineTo(x(sample), y(sample, at));
      for (const sample of samples.toReversed()) pen.lineTo(x(sample), y(sample, at - 1));
      pen.fillStyle = this.#colours[at];
      pen.fill();
    });
  }
}
