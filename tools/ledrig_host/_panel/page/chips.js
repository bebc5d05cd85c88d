// Each chip's health, and the use of its budget and of the board's.

import { formatMa, totalMa } from "./currents.js";
import { byId, fromTemplate, setText, whenChanged } from "./dom.js";

const TONES = new Map([["ok", "good"], ["failed", "bad"], ["asleep", "wary"], ["manual", "wary"]]);
const NEARLY_FULL = 0.95;
let budgets = [];

const build = whenChanged(({ board, chips }) => {
  budgets = [];
  byId("board-budget").replaceChildren();
  addBudget(byId("board-budget"), "the board", board.budget_ma, board.lights);
  byId("chips").replaceChildren(...chips.map((chip) => makeChip(chip, board)));
});

export function showChips({ board, chips, lights }) {
  build({ board, chips });
  setText(byId("total"), totalMa(lights).toFixed(1));
  for (const showBudget of budgets) showBudget(lights);
}

function makeChip(chip, board) {
  const element = fromTemplate("chip");
  const badge = element.querySelector(".badge");
  const counts = ["retries", "restarts"].filter((key) => chip[key]).map((key) => `${key}: ${chip[key]}`);
  setText(element.querySelector("h3"), chip.name);
  setText(element.querySelector(".type"), chip.type);
  setText(element.querySelector(".trouble"), [chip.error ?? chip.note, ...counts].filter(Boolean).join(" · "));
  setText(badge, chip.health);
  badge.dataset.tone = TONES.get(chip.health) ?? "plain";
  if (chip.health === "cannot answer") badge.title = "Not a fault: nothing can be read back from this chip";
  if (chip.health === "idle") badge.title = "Not a fault: its lights are dark, and it starts when one is lit";
  addBudget(element, chip.name, chip.budget_ma, board.lights.filter((light) => light.chip === chip.name));
  return element;
}

function addBudget(parent, owner, budgetMa, members) {
  if (!budgetMa || !members.length) return;
  const element = parent.appendChild(fromTemplate("budget"));
  const bar = element.querySelector(".bar");
  const names = new Set(members.map((light) => light.name));
  bar.setAttribute("aria-label", `Budget of ${owner}`);
  bar.setAttribute("aria-valuemax", budgetMa);
  budgets.push((lights) => {
    const usedMa = totalMa(lights.filter((light) => names.has(light.name)));
    const text = `${usedMa.toFixed(1)} of ${formatMa(budgetMa)} mA`;
    bar.setAttribute("aria-valuenow", usedMa.toFixed(1));
    bar.setAttribute("aria-valuetext", text);
    bar.style.setProperty("--used", Math.min(1, usedMa / budgetMa));
    bar.classList.toggle("full", usedMa >= NEARLY_FULL * budgetMa);
    setText(element.querySelector(".use"), text);
  });
}
