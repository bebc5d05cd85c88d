// A group, or all lights. Its slider stands at its brightest member, and gives them all one level.

import { fromTemplate, setName, setText } from "./dom.js";
import { makeSlider } from "./slider.js";
import { makeSwitch } from "./switch.js";

export function makeGroup({ name, members }, link) {
  const element = fromTemplate("group");
  const showSwitch = makeSwitch(element.querySelector(".switch"), name, link);
  const showSlider = makeSlider(element.querySelector(".level"), name, link);
  const entries = name === "all" ? [] : members.map((member) => {
    const entry = document.createElement("li");
    setName(entry, member);
    return entry;
  });
  element.querySelector(".members").append(...entries);
  element.setAttribute("aria-label", `${name} group`);
  setName(element.querySelector("h2"), name === "all" ? "All lights" : name);

  function show(statesByName) {
    const states = members.map((member) => statesByName.get(member));
    // A member whose chip cannot be driven takes no commands, and would hold the slider back.
    const working = states.some((state) => !state.error) ? states.filter((state) => !state.error) : states;
    const highest = (levelOf) => Math.max(...working.map(levelOf));
    const lit = states.filter((state) => state.is_on).length;
    // Switching all lights off also clears their higher layers, so that has to be on offer.
    const covered = name === "all" ? states.filter((state) => state.layer).length : 0;
    showSwitch(lit === states.length || (lit + covered > 0 && "mixed"));
    showSlider({ level: highest((state) => state.level), on: { level: highest((state) => state.on.level) } });
    setText(element.querySelector(".count"), `${lit} of ${states.length} on${covered ? `, ${covered} covered` : ""}`);
    entries.forEach((entry, at) => entry.classList.toggle("on", states[at].is_on));
  }

  return { element, show };
}
