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
    const lit = states.filter((state) => state.is_on).length;
    showSwitch(lit > 0 && (lit === states.length || "mixed"));
    showSlider({ level: Math.max(...states.map((state) => state.level)) });
    setText(element.querySelector(".count"), `${lit} of ${states.length} on`);
    entries.forEach((entry, at) => entry.classList.toggle("on", states[at].is_on));
  }

  return { element, show };
}
