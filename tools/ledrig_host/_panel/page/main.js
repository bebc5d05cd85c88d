// Puts the parts of the page together, and hands each view to them.

import { makeBudget } from "./budget.js";
import { makeChips } from "./chips.js";
import { totalInUnits } from "./currents.js";
import { byId, setText, whenChanged } from "./dom.js";
import { makeGroup } from "./group.js";
import { makeLight } from "./light.js";
import { Link } from "./link.js";
import { Plot } from "./plot.js";
import { makeScenes } from "./scenes.js";
import { showAnswer, showBoard, showIdentity, showServer } from "./status.js";

const link = new Link({ onView: show, onAnswer: showAnswer, onLost: showServerLost });
const plot = new Plot(byId("plot"), byId("legend"));
const showBudget = makeBudget(byId("board-budget"), "the board");
const showChips = makeChips(link);
const showScenes = makeScenes(link);
let parts = [];

const build = whenChanged((board) => {
  const names = board.lights.map((light) => light.name);
  const groups = [{ name: "all", members: names }, ...board.groups].map((group) => makeGroup(group, link));
  const lights = board.lights.map((light) => makeLight(light, board.can_flash, link));
  byId("groups").replaceChildren(...groups.map((group) => group.element));
  byId("lights").replaceChildren(...lights.map((light) => light.element));
  byId("board").hidden = false;
  plot.start(names);
  parts = [...groups, ...lights];
});

function show(view) {
  if (view.board) {
    build(view.board);
    const states = new Map(view.lights.map((light) => [light.name, light]));
    const healths = new Map(view.chips.map((chip) => [chip.name, chip.health]));
    const [total, unit] = totalInUnits(view.use.given_ma);
    for (const part of parts) part.show(states, healths);
    setText(byId("total"), total);
    setText(byId("total-unit"), unit);
    showIdentity(view);
    showBudget(view.use);
    showChips(view.chips);
    showScenes(view);
  }
  plot.record(view.problem ? null : view.lights);
  showBoard(view);
}

function showServerLost(closed) {
  plot.record(null);
  showServer(closed);
}
