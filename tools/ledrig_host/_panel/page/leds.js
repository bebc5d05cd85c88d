// A light's LEDs, each glowing by its real current, which stands beneath it.

import { inUnits } from "./currents.js";
import { fromTemplate, setText } from "./dom.js";

const PRIMARIES = [["red", "#ff4545"], ["green", "#35e875"], ["blue", "#4d7dff"]];
const USUAL_TOP_MA = 20; // for a board that does not tell its ranges

export function makeLeds(element, facts) {
  const glowOf = (ma) => Math.min(1, Math.cbrt(ma / (facts.max_ma ?? USUAL_TOP_MA))); // as the eye sees it

  function addLed(at) {
    const led = fromTemplate("led");
    led.title = facts.joined ? `Outputs ${facts.leds.join(", ")}, joined` : `LED ${facts.leds[at] ?? at + 1}`;
    if (facts.rgb) {
      const [name, tint] = PRIMARIES[at];
      led.title += `, ${name}`;
      led.style.setProperty("--tint", tint);
    }
    return element.appendChild(led);
  }

  element.setAttribute("aria-label", `Current of each LED of ${facts.name}`);
  return ({ shown }) => {
    shown.ma.forEach((ma, at) => {
      const led = element.children[at] ?? addLed(at);
      led.style.setProperty("--glow", glowOf(ma));
      const [figure, unit] = inUnits(ma);
      setText(led.querySelector(".ma"), figure);
      setText(led.querySelector(".unit"), unit);
    });
    const top = Math.max(...shown.ma);
    element.style.setProperty("--glow", glowOf(top));
    if (facts.rgb && top) element.style.setProperty("--tint", `rgb(${shown.ma.map((ma) => 255 * Math.sqrt(ma / top))})`);
  };
}
