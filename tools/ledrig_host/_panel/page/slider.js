// The slider of a light or a group. It follows the board, except while the user is ahead of it.

import { setText } from "./dom.js";

const KEY_PAUSE_MS = 5000; // presses that are further apart are separate slides
const DRAG_PX = 8; // a finger that has moved this far sideways is not scrolling

export function makeSlider(element, name, link) {
  const input = element.querySelector("input");
  let boardLevel = 0;
  let onLevel = 0; // where the switch would return to
  let held = false;
  let mayScroll = false; // a finger is down, and what it means is not known yet
  // A slide is one drag, or a run of key presses that go down. If it reaches 0, the switch should
  // return to where it began, and not to the last level that it passed.
  let slide = null;

  function paint() {
    element.style.setProperty("--level", input.value / 100);
    setText(element.querySelector(".percent"), `${input.value}%`);
  }

  const boardValue = () => (boardLevel > 0 ? Math.max(1, Math.round(boardLevel)) : 0);

  function follow() {
    if (held || link.isAhead(name, "level")) return;
    input.value = boardValue();
    paint();
  }

  function send() {
    const value = input.valueAsNumber;
    // A jump straight to 0 has passed no level, so each light of a group keeps its own.
    const from = slide?.sent === undefined ? 0 : slide.from;
    if (slide) slide.sent = value;
    paint();
    link.send("level", name, { value, from });
  }

  // The browser moves the thumb as soon as a finger lands, and only later takes the touch away if it
  // turns out to be a scroll. So nothing is sent until the finger has moved sideways or has lifted.
  function hold(down) {
    const before = input.value;
    const holding = new AbortController();
    const listen = (type, listener) => window.addEventListener(type, listener, { capture: true, signal: holding.signal });
    const commit = () => {
      if (mayScroll && input.value !== before) send();
      mayScroll = false;
    };
    const release = () => {
      holding.abort();
      held = false;
      setTimeout(follow); // a tap's value may come after the finger has left
    };
    held = true;
    mayScroll = down.pointerType !== "mouse";
    slide = { from: input.valueAsNumber || onLevel };
    listen("pointermove", ({ clientX, clientY }) => {
      if (Math.abs(clientX - down.clientX) > Math.max(DRAG_PX, Math.abs(clientY - down.clientY))) commit();
    });
    listen("pointerup", () => {
      commit();
      release();
    });
    listen("pointercancel", release);
    listen("blur", ({ target }) => target === window && release());
  }

  input.setAttribute("aria-label", name);
  input.addEventListener("pointerdown", (event) => {
    if (event.button === 0) hold(event);
  });
  input.addEventListener("keydown", ({ timeStamp }) => {
    const value = input.valueAsNumber;
    const goesOn = slide?.sent === value && value < slide.last && timeStamp - slide.at < KEY_PAUSE_MS;
    slide = { ...(goesOn ? slide : { from: value }), last: value, at: timeStamp };
    mayScroll = false;
  });
  input.addEventListener("input", () => {
    if (!mayScroll) send();
    else if (held) paint();
    else follow(); // the rest of a scroll
  });
  for (const type of ["touchend", "touchcancel"]) {
    input.addEventListener(type, () => {
      mayScroll = false;
    });
  }

  return (state) => {
    boardLevel = state.level;
    onLevel = state.on.level;
    follow();
  };
}
