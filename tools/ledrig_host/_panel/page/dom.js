// Small helpers. Text only ever goes in as text, so a board's words cannot become markup.

export const byId = (id) => document.getElementById(id);

export const fromTemplate = (name) => byId(`${name}-template`).content.firstElementChild.cloneNode(true);

// Writing the same text again would end a selection, and make a screen reader repeat it.
export function setText(element, text) {
  const wanted = String(text ?? "");
  if (element.textContent !== wanted) element.textContent = wanted;
}

// A name may wrap after _ or -. A word that is still too long is cut short, and the tooltip has all of it.
export function setName(element, name) {
  const words = name.split(/(?<=[_-])/);
  element.replaceChildren(...words.flatMap((word) => [word, document.createElement("wbr")]));
  element.classList.add("name");
  element.title = name;
}

// For a line that may come and go with every breath of an effect. Once it has shown, it keeps its
// room, so that the controls beneath it stay where they are.
export function setPassingText(element, text) {
  setText(element, text);
  if (text) element.style.minHeight = `${element.offsetHeight}px`;
}

export function makeButton(text, label, onClick) {
  const button = document.createElement("button");
  button.textContent = text;
  button.setAttribute("aria-label", label);
  button.addEventListener("click", onClick);
  return button;
}

// Calls `build` only for a value that differs from the last, so that focus stays where it is.
export function whenChanged(build) {
  let last;
  return (value) => {
    const text = JSON.stringify(value);
    if (text === last) return;
    last = text;
    build(value);
  };
}
