// The card of one light.

import { fromTemplate, setText } from "./dom.js";
import { makeEffects } from "./effects.js";
import { makeLeds } from "./leds.js";
import { makePalette } from "./palette.js";
import { makeSlider } from "./slider.js";
import { makeSwitch } from "./switch.js";

const coverOf = ({ layer }) => (layer ? `Layer ${layer} covers what you set here.` : null);

export function makeLight(facts, canFlash, link) {
  const { name } = facts;
  const element = fromTemplate("light");
  const part = (selector) => element.querySelector(selector);
  const showSwitch = makeSwitch(part(".switch"), name, link);
  const showers = [
    (state) => showSwitch([state]),
    (state) => setText(part(".trouble"), state.trouble ?? coverOf(state)),
    (state) => element.classList.toggle("changing", state.effect !== null),
    makeLeds(part(".leds"), facts),
    makeSlider(part(".level"), name, link),
    makeEffects(part(".effects"), facts, canFlash, link),
  ];
  element.setAttribute("aria-label", `${name} light`);
  setText(part("h2"), name);
  setText(part(".chip-name"), facts.chip && `chip ${facts.chip}`);
  if (facts.rgb) {
    const palette = makePalette(name, link);
    element.classList.add("rgb");
    part(".leds").after(palette.element);
    showers.push(palette.show, (state) => element.style.setProperty("--tint", state.colour));
  }
  return { element, show: (states) => showers.forEach((show) => show(states.get(name))) };
}
