// The use of a budget: a bar, its figures, and a line that shows only while it holds a light back.

import { formatMa, limitedText, totalInUnits } from "./currents.js";
import { fromTemplate, setPassingText, setText } from "./dom.js";

export function makeBudget(parent, owner) {
  const element = parent.appendChild(fromTemplate("budget"));
  const bar = element.querySelector(".bar");
  bar.setAttribute("aria-label", `Budget of ${owner}`);

  return ({ budget_ma: budget, given_ma: given, reserved_ma: reserved, asked_ma: asked, limits }) => {
    element.hidden = !budget;
    if (!budget) return;
    const used = given + reserved;
    const [figure, unit] = totalInUnits(used);
    const whole = formatMa(budget);
    const text = `${whole.endsWith(unit) ? figure : `${figure} ${unit}`} of ${whole}`.replace("\u00a0", " ");
    bar.setAttribute("aria-valuemax", budget);
    bar.setAttribute("aria-valuenow", used.toFixed(1));
    bar.setAttribute("aria-valuetext", limits ? `${text}, limited` : text);
    bar.style.setProperty("--given", given / budget);
    bar.style.setProperty("--reserved", reserved / budget);
    bar.classList.toggle("limits", limits);
    setText(element.querySelector(".use"), text);
    setText(element.querySelector(".reserved"), reserved ? `${formatMa(reserved)} of that is reserved for a failed chip` : "");
    setPassingText(element.querySelector(".limited"), limits ? limitedText(asked - reserved, given) : "");
  };
}
