// The on and off switch of a light or a group.

// The current of a covered light belongs to a higher layer, which the switch does not command.
const isOn = ({ level, effect, layer, ma }) => level > 0 || effect !== null || (!layer && ma.some((each) => each > 0));

export function makeSwitch(button, target, link) {
  const setOn = (on) => button.setAttribute("aria-checked", on);
  button.setAttribute("aria-label", `${target} on or off`);
  button.addEventListener("click", () => {
    const on = button.getAttribute("aria-checked") !== "true";
    setOn(on);
    link.send(on ? "on" : "off", target);
  });
  return (states) => {
    if (link.isAhead(target, "on", "off")) return;
    setOn(states.some(isOn));
  };
}
