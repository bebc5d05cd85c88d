// Saving, recalling and forgetting scenes.

import { byId, fromTemplate, setName, setText } from "./dom.js";

export function makeScenes(link) {
  const nameInput = byId("scene-name");
  const rows = new Map();

  function labelSaveButton() {
    setText(byId("save"), rows.has(nameInput.value.toLowerCase()) ? "Save over" : "Save");
  }

  nameInput.addEventListener("input", labelSaveButton);
  byId("save-scene").addEventListener("submit", async (event) => {
    event.preventDefault();
    const typed = nameInput.value;
    const { error } = await link.send("save", typed.toLowerCase());
    if (!error && nameInput.value === typed) nameInput.value = "";
    labelSaveButton();
  });

  // Rows that stay are left untouched and new ones go last, so that a change from another tab
  // moves neither the focus nor a button that is about to be pressed.
  return ({ scenes, scenes_error: error, warning }) => {
    for (const [scene, row] of rows) {
      if (scenes.includes(scene)) continue;
      if (row.contains(document.activeElement)) {
        ((row.nextElementSibling ?? row.previousElementSibling)?.firstElementChild ?? byId("save")).focus();
      }
      row.remove();
      rows.delete(scene);
    }
    for (const scene of scenes) {
      if (!rows.has(scene)) rows.set(scene, byId("scenes").appendChild(makeScene(scene, link)));
    }
    const troubles = [error && `The scenes cannot be listed: ${error}`, warning];
    setText(byId("scene-trouble"), troubles.filter(Boolean).join(" · "));
    labelSaveButton();
  };
}

function makeScene(scene, link) {
  const element = fromTemplate("scene");
  const [recall, forget] = element.children;
  setName(recall, scene);
  recall.setAttribute("aria-label", `Recall ${scene}`);
  recall.addEventListener("click", () => link.send("recall", scene));

  // Forgetting cannot be undone, so it takes a second press. Neither the second half of a double
  // click nor a key that is held down counts as one.
  function ask(asking) {
    forget.classList.toggle("asking", asking);
    setText(forget, asking ? "Sure?" : "Forget");
    forget.setAttribute("aria-label", asking ? `Forget ${scene}? Press again` : `Forget ${scene}`);
  }

  forget.addEventListener("click", ({ detail: clicks }) => {
    if (clicks > 1) return;
    const asked = forget.classList.contains("asking");
    if (asked) link.send("forget", scene);
    ask(!asked);
  });
  element.addEventListener("keydown", (event) => {
    if (event.repeat && event.key === "Enter") event.preventDefault();
  });
  forget.addEventListener("blur", () => ask(false));
  ask(false);
  return element;
}
