// Each chip's health and budget, and the scan of the buses.

import { makeBudget } from "./budget.js";
import { byId, fromTemplate, setName, setText, whenChanged } from "./dom.js";

const HEALTHS = new Map([
  ["ok", { tone: "good" }],
  ["failed", { tone: "bad" }],
  ["asleep", { tone: "wary" }],
  ["manual", { tone: "wary" }],
  ["idle", { hint: "Not a fault: its lights are dark, and it starts when one is lit" }],
  ["cannot answer", { word: "write-only", hint: "Not a fault: nothing can be read back from this chip" }],
]);

export function makeChips(link) {
  let rows = [];
  const build = whenChanged((names) => {
    rows = names.map((name) => makeChip(name, link));
    byId("chips").replaceChildren(...rows.map((row) => row.element));
  });
  // A scan's result would mislead once a chip has failed or come back.
  const forgetScan = whenChanged(() => byId("buses").replaceChildren());
  byId("scan").addEventListener("click", async () => {
    byId("buses").replaceChildren();
    const { buses } = await link.send("scan");
    byId("buses").replaceChildren(...Object.entries(buses ?? {}).map(describeBus));
  });

  return (chips) => {
    build(chips.map((chip) => chip.name));
    forgetScan(chips.map((chip) => chip.health === "failed"));
    chips.forEach((chip, at) => rows[at].show(chip));
    byId("scan").hidden = !chips.some((chip) => chip.bus);
  };
}

export function makeWakeButton(button, chip, link) {
  button.setAttribute("aria-label", `Wake chip ${chip}`);
  button.addEventListener("click", () => link.send("wake", chip));
  return (health) => {
    button.hidden = health !== "asleep";
  };
}

function makeChip(name, link) {
  const element = fromTemplate("chip");
  const badge = element.querySelector(".badge");
  const showWake = makeWakeButton(element.querySelector(".wake"), name, link);
  const showBudget = makeBudget(element, name);
  setName(element.querySelector("h3"), name);

  function show(chip) {
    const { word = chip.health, tone = "plain", hint = "" } = HEALTHS.get(chip.health) ?? {};
    const counts = ["retries", "restarts"].filter((key) => chip[key]).map((key) => `${key}: ${chip[key]}`);
    setText(element.querySelector(".type"), chip.type);
    setText(element.querySelector(".trouble"), [chip.error ?? chip.note, ...counts].filter(Boolean).join(" · "));
    setText(badge, word);
    badge.dataset.tone = tone;
    badge.title = hint;
    showWake(chip.health);
    showBudget(chip.use);
  }

  return { element, show };
}

function describeBus([name, { found, expected, missing, error }]) {
  const owners = new Map(Object.entries(expected).map(([chip, address]) => [address, chip]));
  const answers = found.map((address) => `${address} (${owners.get(address) ?? "not in the board file"})`);
  const absent = missing.map((chip) => `${expected[chip]} (${chip})`);
  const element = document.createElement("li");
  element.textContent = `Bus ${name}: ${error ?? `found ${answers.join(", ") || "nothing"}`}.`;
  if (absent.length) element.textContent += ` Missing: ${absent.join(", ")}.`;
  element.dataset.tone = error || absent.length ? "bad" : "good";
  return element;
}
