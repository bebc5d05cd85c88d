// The on and off switch of a light or a group. A group's may be "mixed", and a press then turns it off.

export function makeSwitch(button, target, link) {
  button.setAttribute("aria-label", `${target} on or off`);
  button.addEventListener("click", () => {
    const on = button.getAttribute("aria-checked") === "false";
    button.setAttribute("aria-checked", on);
    link.send(on ? "on" : "off", target);
  });
  return (checked) => {
    if (!link.isAhead(target, "on", "off")) button.setAttribute("aria-checked", checked);
  };
}
