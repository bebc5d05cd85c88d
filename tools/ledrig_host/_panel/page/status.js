// What the page says of the connection, and of the board's answers.

import { byId, setText } from "./dom.js";

const TOAST_MS = 7000;
const SCENE_DONE = { save: "Saved", recall: "Recalled", forget: "Forgot" };
let toastTimer;
let focusedBeforeLoss = null;

export function showIdentity({ source, board }) {
  setText(byId("identity"), [source, board.mcu, `firmware ${board.version}`].filter(Boolean).join(" · "));
}

export function showBoard({ problem, refuses }) {
  if (!problem) showConnection("Connected");
  else if (problem === "connecting") showConnection("Connecting", "Looking for the board.");
  else if (refuses) {
    const remedy = "To change its board file, stop the panel and run ledrig deploy.";
    showConnection("Board error", `The board is connected, but cannot run its lights: ${problem}. ${remedy}`);
  } else showConnection("Disconnected", `The board is not connected: ${problem}. The panel carries on when it is back.`);
}

export function showServer(closed) {
  if (closed) showConnection("Disconnected", "The panel's server has stopped. This page carries on when ledrig panel runs again.");
  else showConnection("No answer", "The panel's server does not answer, and may be suspended. This page carries on when it does.");
}

function showConnection(word, problem = "") {
  setText(byId("connection"), word);
  byId("connection").dataset.tone = problem ? "bad" : "good";
  setText(byId("problem"), problem);
  const controls = byId("controls");
  if (controls.disabled === Boolean(problem)) return;
  if (problem) focusedBeforeLoss = document.activeElement;
  controls.disabled = Boolean(problem);
  if (!problem) focusedBeforeLoss?.focus({ preventScroll: true });
}

export function showAnswer({ verb, target }, { error, note }) {
  const caveat = note && verb === "recall" ? `Scene ${target} was not recalled as it was saved: ${note}` : note;
  const text = error ?? caveat ?? (SCENE_DONE[verb] && `${SCENE_DONE[verb]} ${target}`);
  if (!text) return;
  const toast = byId("toast");
  setText(toast, text);
  toast.dataset.tone = error ? "bad" : note ? "wary" : "good";
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => setText(toast, ""), error || note ? TOAST_MS : TOAST_MS / 3);
}
