// The card of one light.

import { makeWakeButton } from "./chips.js";
import { formatMa, limitedText, sum } from "./currents.js";
import { fromTemplate, setName, setPassingText, setText } from "./dom.js";
import { makeEffects } from "./effects.js";
import { makeLeds } from "./leds.js";
import { makePalette } from "./palette.js";
import { makeSlider } from "./slider.js";
import { makeSwitch } from "./switch.js";

function troubleOf({ error, note, health, shown }) {
  if (health === "asleep") return null;
  const reserved = shown.reserved_ma && `It may still be lit, so ${formatMa(sum(shown.reserved_ma))} is reserved for it.`;
  return reserved ? `${error}. ${reserved}` : (error ?? note);
}

const remarksOn = ({ layer, gain, health }) => [
  health === "asleep" && "Its chip is asleep.",
  layer > 0 && `Layer ${layer} covers what you set here.`,
  gain < 100 && `A gain of ${gain}% scales its current.`,
];

export function makeLight(facts, canFlash, link) {
  const { name, chip } = facts;
  const element = fromTemplate("light");
  const part = (selector) => element.querySelector(selector);
  const showSwitch = makeSwitch(part(".switch"), name, link);
  const showWake = makeWakeButton(part(".wake"), chip, link);
  const showers = [
    makeLeds(part(".leds"), facts),
    makeSlider(part(".level"), name, link),
    makeEffects(part(".effects"), facts, canFlash, link),
  ];
  element.setAttribute("aria-label", `${name} light`);
  setName(part("h2"), name);
  if (chip) setName(part(".chip-name"), `chip ${chip}`);
  if (facts.rgb) {
    const palette = makePalette(name, link);
    element.classList.add("rgb");
    part(".leds").after(palette.element);
    showers.push(palette.show);
  }

  function show(statesByName, healths) {
    const state = { ...statesByName.get(name), health: healths.get(chip) };
    const { ma, wanted_ma: wanted } = state.shown;
    showSwitch(state.is_on);
    showWake(state.health);
    part(".idle").hidden = state.health !== "idle";
    setText(part(".trouble"), troubleOf(state));
    setText(part(".remarks"), remarksOn(state).filter(Boolean).join(" "));
    setPassingText(part(".limited"), wanted && limitedText(sum(wanted), sum(ma)));
    element.classList.toggle("changing", state.effect !== null || state.fading || state.layer > 0);
    for (const shower of showers) shower(state);
  }

  return { element, show };
}
