"""Turns checked actions into the shell's commands, and runs them."""

from dataclasses import dataclass, replace

from .._link.client import LightState
from .._link.facts import Connection
from ..errors import CommandError
from .actions import Action, LightAction, SceneAction
from .effects import effects_for, level_word
from .settings import Setting, observed

_FLASH = "100 150 x2"
_BLACK = "#000000"


@dataclass(frozen=True)
class _Order:
    command: str
    arguments: str
    outcome: Setting


class Controls:
    """For one connection to a board, on the thread that has it."""

    def __init__(self, shell_commands: frozenset[str]) -> None:
        self.settings: dict[str, Setting] = {}
        self._can_dim = "dim" in shell_commands
        self._effects = effects_for(shell_commands)

    def observe(self, lights: dict[str, LightState]) -> None:
        self.settings = {
            name: observed(self.settings.get(name, Setting()), state, self._effects)
            for name, state in lights.items()
        }

    def perform(self, action: Action, board: Connection) -> str | None:
        """Returns the board's notes, and raises its refusals."""
        if isinstance(action, SceneAction):
            return self._on_scene(action, board)
        settings = {name: self.settings[name] for name in action.members}
        if action.verb == "effect":  # at one level, so that one command starts them in step
            level = max(setting.lit_level for setting in settings.values())
            orders = dict.fromkeys(settings, self._play(action.effect, level))
        else:
            orders = {name: self._order(action, now) for name, now in settings.items()}
        return self._carry_out(action.target, orders, board)

    def _on_scene(self, action: SceneAction, board: Connection) -> str | None:
        note: str | None = board.send(f"{action.verb} {action.target}").get("note")
        if action.verb == "recall":
            self.settings = {
                name: Setting(last_lit=old.last_lit) for name, old in self.settings.items()
            }
        return note

    def _order(self, action: LightAction, now: Setting) -> _Order:
        match action.verb:
            case "level" if action.level:
                return self._dim(action.level, now)
            case "level":
                return _darken(now, back_to=action.slid_from or now.level)
            case "colour":
                return self._paint(action.colour, now)
            case "on" if now.repeats:
                return self._dim(now.lit_level, now)
            case "on":
                return _hold(now.back_to) if now.back_to else _Order("on", "", now)
            case "off":
                return _darken(now, back_to=now.level if now.repeats and now.at_peak else 0)
            case "stop":  # not the shell's `stop`, which could catch a blink in the dark
                return _hold(now.level)
            case _:
                return _Order("flash", _FLASH, now)

    def _dim(self, level: float, now: Setting) -> _Order:
        if now.repeats and self._can_dim:
            return _Order(
                "dim", level_word(level), replace(now, level=level, last_lit=level, at_peak=True)
            )
        if now.effect and now.started_here:
            return self._play(now.effect, level)
        return _hold(level)

    def _play(self, name: str, level: float, colour: str = "") -> _Order:
        effect = self._effects[name]
        outcome = Setting(level, name, True, level, colour=colour, at_peak=True)
        return _Order(effect.command, _in_colour(colour, effect.arguments(level)), outcome)

    def _paint(self, colour: str, now: Setting) -> _Order:
        effects = self._effects
        if colour != _BLACK and now.effect in effects and not effects[now.effect].has_own_colours:
            return self._play(now.effect, now.lit_level, colour)
        return _hold(now.lit_level, colour)

    def _carry_out(self, target: str, orders: dict[str, _Order], board: Connection) -> str | None:
        alike = len({(order.command, order.arguments) for order in orders.values()}) == 1
        batches = {target: list(orders)} if alike else {name: [name] for name in orders}
        notes, refusals = [], []
        for lights, names in batches.items():
            order = orders[names[0]]
            try:
                reply = board.send(f"{order.command} {lights} {order.arguments}".rstrip())
            except CommandError as error:  # the other lights still get theirs
                refusals.append(str(error))
                continue
            self.settings.update({name: orders[name].outcome for name in names})
            notes += [reply["note"]] if "note" in reply else []
        if refusals:
            raise CommandError("; ".join(dict.fromkeys(refusals)))
        return "; ".join(dict.fromkeys(notes)) or None


def _hold(level: float, colour: str = "") -> _Order:
    return _Order(
        "set", _in_colour(colour, level_word(level)), Setting(level, last_lit=level or 100)
    )


def _darken(now: Setting, back_to: float) -> _Order:
    return _Order("off", "", Setting(last_lit=now.last_lit, back_to=back_to or now.back_to))


def _in_colour(colour: str, arguments: str) -> str:
    """The later steps of a pattern keep the colour of its first."""
    return f"{colour}@{arguments}" if colour else arguments
