"""What a page may ask for. No text of a page or a board reaches a command unless it is checked."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from .._link.board import Board
from .._link.changes import BLACK, Change, Flash, Off, On, Stop
from .._link.facts import BoardFacts, Reply
from .._link.follower import Snapshot
from .._link.light import OF_ONE_COLOUR, RAINBOW
from ..errors import CommandError

EFFECTS = *OF_ONE_COLOUR, RAINBOW
_NAME = re.compile(r"[a-z0-9_-]+")
_COLOUR = re.compile(r"#[0-9a-fA-F]{6}")
_ON_LIGHTS = "level", "colour", "effect", "on", "off", "stop", "flash"
_ON_BOARD = "save", "recall", "forget", "wake", "scan"
_PLAIN: dict[str, Change] = {
    "on": On(),
    "off": Off(),
    "stop": Stop(),
    "flash": Flash(level=100, times=2, ms=150),
}


@dataclass(frozen=True)
class LightAction:
    change: Change
    members: tuple[str, ...]
    name: str | None  # of a light, a group or all, if it stands for exactly those members

    def perform(self, board: Board) -> Reply:
        outcome = board.change(dict.fromkeys(self.members, self.change), self.name)
        if outcome.refusals:
            raise CommandError("; ".join(dict.fromkeys(outcome.refusals.values())))
        return {"note": "; ".join(outcome.notes) or None}


@dataclass(frozen=True)
class BoardAction:
    """It may change the scenes or a chip's health."""

    command: str

    def perform(self, board: Board) -> Reply:
        reply = board.send(self.command)
        return {key: reply[key] for key in ("note", "buses") if key in reply}


Action = LightAction | BoardAction


def check_action(request: dict[str, Any], snapshot: Snapshot) -> Action:
    """Raises CommandError unless it is a listed action, on something that this board has."""
    if snapshot.problem or snapshot.facts is None:
        raise CommandError("the board is not connected")
    verb = _one_of(request.get("verb"), _ON_LIGHTS + _ON_BOARD, "action")
    if verb == "scan":
        return BoardAction(verb)
    target = _name(request.get("target"))
    if verb in _ON_LIGHTS:
        return _on_lights(_change(verb, request, snapshot.facts), target, snapshot.facts)
    if verb == "wake":
        return BoardAction(f"chip {_one_of(target, snapshot.chips, 'chip')} wake")
    if verb != "save":
        _one_of(target, snapshot.scenes, "scene")
    return BoardAction(f"{verb} {target}")


def _change(verb: str, request: dict[str, Any], facts: BoardFacts) -> Change:
    value = request.get("value")
    if verb == "level":
        # A slide to 0 says where it began, which is where the switch should return to.
        level, began_at = _level(value), _level(request.get("from", 0))
        return On(level) if level else Off(began_at)
    if verb == "colour":
        if not (isinstance(value, str) and _COLOUR.fullmatch(value)):
            raise CommandError("a colour is written like #ff8000")
        return Off() if value == BLACK else On(colour=value.lower())
    if verb == "effect":
        return On(effect=_one_of(value, EFFECTS, "effect"))
    if verb == "flash" and verb not in facts.commands:
        raise CommandError("this board's firmware has no flash; deploy it again")
    return _PLAIN[verb]


def _on_lights(change: Change, target: str, facts: BoardFacts) -> LightAction:
    targets = facts.targets | {"all": list(facts.lights)}
    named = members = tuple(map(_name, targets[_one_of(target, targets, "light")]))
    if isinstance(change, On) and (change.colour or change.effect == RAINBOW):
        members = tuple(name for name in named if facts.lights[name].rgb)
        if not members:
            raise CommandError(f"{target} has one colour")
    return LightAction(change, members, target if members == named else None)


def _one_of(word: object, choices: Collection[str], kind: str) -> str:
    if isinstance(word, str) and word in choices:
        return word
    raise CommandError(f"there is no such {kind}")


def _name(word: object) -> str:
    if isinstance(word, str) and word.isascii() and _NAME.fullmatch(word.lower()):
        return word.lower()
    raise CommandError("a name has only letters, digits, _ and -")


def _level(number: object) -> float:
    if isinstance(number, int | float) and not isinstance(number, bool) and 0 <= number <= 100:
        return number
    raise CommandError("a level is a number from 0 to 100")
