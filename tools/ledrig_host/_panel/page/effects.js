// A light's effect buttons. Pressing the one that runs ends it.

import { makeButton, setText } from "./dom.js";

const capitalised = (word) => word[0].toUpperCase() + word.slice(1);

export function makeEffects(element, { name, effects }, canFlash, link) {
  let running = null;
  const stop = () => link.send("stop", name);
  const add = (word, onClick) =>
    element.appendChild(makeButton(capitalised(word), `${capitalised(word)} ${name}`, onClick));
  const toggle = (effect) => (running === effect ? stop() : link.send("effect", name, { value: effect }));
  const buttons = new Map(effects.map((effect) => [effect, add(effect, () => toggle(effect))]));
  if (canFlash) add("flash", () => link.send("flash", name));
  const stopOther = add("stop", stop);
  stopOther.className = "primary";
  element.setAttribute("aria-label", `${name} effects`);

  return (state) => {
    running = state.fading ? "fade" : state.effect;
    for (const [effect, button] of buttons) button.setAttribute("aria-pressed", effect === running);
    stopOther.hidden = running === null || buttons.has(running);
    setText(stopOther, `Stop ${running ?? ""}`);
    stopOther.setAttribute("aria-label", `Stop ${running} on ${name}`);
  };
}
