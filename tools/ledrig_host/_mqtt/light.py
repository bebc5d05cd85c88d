"""One light: the shell line for a command, and a steady account of what the light does.

A board reports where a fade or an effect is at this instant. Home Assistant wants where a fade
ends, and how bright an effect is, so those are remembered from the commands that the board took.
"""

import time
from dataclasses import dataclass, replace

from .._link.client import LightState
from .._link.facts import Connection
from .commands import CANDLE, COLOUR_LOOP, NO_EFFECT, PATTERN, Command, Flash, Off, On, Rgb

_FADES = "fade", "ramp"
_OF_ONE_COLOUR = "blink", "breathe", CANDLE
_RAINBOW = "rainbow"  # the board's name for the colour loop
_WHEEL = "#ff0000", "#ffff00", "#00ff00", "#00ffff", "#0000ff", "#ff00ff"
_WATCH_S = 1  # between reports on a fade or an effect that the bridge did not start


@dataclass(frozen=True)
class Look:
    on: bool = False
    level: float = 0  # 0 too while it is on, if that is all that is known
    rgb: Rgb | None = None
    effect: str | None = None


class Light:
    def __init__(self, name: str, shell_commands: frozenset[str]) -> None:
        self.look = Look()
        self.failed = False
        self._name = name
        self._can_dim = "dim" in shell_commands  # the same release gave `on` and `off` a time
        self._has_rainbow = _RAINBOW in shell_commands
        self._rest_level = 0.0  # the last at which it was seen lit and still
        self._running: str | None = None  # by the board's name for it
        self._ours = False  # whether `look` is from the command that started that
        self._peak = self._watched_at = 0.0
        # While dark after an effect: the board's own `on` would not return to what was published.
        self._back_to: Look | None = None

    def observe(self, state: LightState) -> None:
        self.failed = "error" in state
        running, level, rgb = state["effect"], state["level"], _rgb(state.get("colour"))
        if running == "flash":  # the light will go on with what it did
            return
        if running is None:
            # Under `chip NAME set`, a light has current but no level.
            self.look = Look(bool(level or ("note" in state and any(state["ma"]))), level, rgb)
            self._rest_level, self._ours = level or self._rest_level, False
        elif running != self._running:
            self._ours, self._peak, self._watched_at = False, level, time.monotonic()
            self.look = Look(True, level, rgb, _published(running))
        elif not self._ours:
            self._watch(level, rgb)
        self._running = running
        if self.look.on:
            self._back_to = None
        elif self._back_to:
            self.look = Look(rgb=self._back_to.rgb)

    def forget(self) -> None:
        """Something else, such as a scene, may have started another effect of the same name."""
        self._running = self._back_to = None

    def run(self, command: Command, board: Connection) -> None:
        """Raises CommandError, with nothing changed."""
        if isinstance(command, Flash):
            board.send(f"flash {self._name} {_value(command.level, command.rgb)} x{command.times}")
        elif isinstance(command, Off):
            self._darken(command.ms, board)
        elif effect := self._effect_after(command):
            self._play(effect, command, board)
        else:
            self._settle(command, board)

    def _watch(self, level: float, rgb: Rgb | None) -> None:
        self._peak = max(self._peak, level)
        if time.monotonic() >= self._watched_at + _WATCH_S or (level and not self.look.level):
            self._watched_at = time.monotonic()
            if self.look.effect:
                self.look = replace(self.look, level=self._peak)
            else:
                self.look = Look(True, level, rgb)

    def _effect_after(self, command: On) -> str | None:
        if command.effect:
            return None if command.effect == NO_EFFECT else command.effect
        effect = self.look.effect
        if command.rgb and effect not in _OF_ONE_COLOUR:
            return None
        if command.level and effect == PATTERN and not self._can_dim:
            return None  # its steps are unknown, so it cannot be started again
        return effect

    def _darken(self, ms: int, board: Connection) -> None:
        if not ms:
            board.send(f"off {self._name}")
        elif self._can_dim:
            board.send(f"off {self._name} {ms}ms")
        else:
            board.send(f"fade {self._name} 0 {ms}ms")
        if self.look.effect:
            self._back_to = Look(level=self._level(), rgb=self.look.rgb)
        self._expect("fade" if ms else None, Look(rgb=self.look.rgb))

    def _play(self, effect: str, command: On, board: Connection) -> None:
        level, rgb = command.level or self._level() or 100, command.rgb or self.look.rgb
        goes_on = effect == self.look.effect and rgb == self.look.rgb
        loop = _RAINBOW if self._has_rainbow else PATTERN
        running = loop if effect == COLOUR_LOOP else effect
        if goes_on and not command.level:
            return
        if goes_on and self._can_dim:
            board.send(f"dim {self._name} {_value(level, None)}")
        elif running == _RAINBOW:
            board.send(f"rainbow {self._name} {_value(level, None)} 12s")
        elif effect == COLOUR_LOOP:
            steps = (f"{colour}@{_value(level, None)} 2s" for colour in _WHEEL)
            board.send(f"pattern {self._name} {' '.join(steps)}")
        else:
            board.send(f"{effect} {self._name} {_value(level, rgb)}")
        self._expect(running, Look(True, level, rgb, effect))

    def _settle(self, command: On, board: Connection) -> None:
        look, ms = self.look, command.ms
        if look.on and look.level and not (command.level or command.rgb or look.effect):
            return  # `on` would cut a fade short
        level, rgb = command.level or self._level(), command.rgb or look.rgb
        # What is kept of an effect or a fade is what was published, not where it happens to be.
        moving = look.effect or self._back_to or (self._ours and self._running)
        value = _value(level, rgb) if moving else _value(command.level, command.rgb)
        if not ms:
            board.send(f"set {self._name} {value}" if value else f"on {self._name}")
        elif level:
            board.send(f"fade {self._name} {_value(level, rgb)} {ms}ms")
        elif value or not self._can_dim:
            board.send(f"fade {self._name} {value or 100} {ms}ms")
        else:
            board.send(f"on {self._name} {ms}ms")
        self._expect("fade" if ms and level else None, Look(True, level, rgb))

    def _level(self) -> float:
        """What a command without a brightness keeps, or 0 if only the board knows."""
        if self._back_to:
            return self._back_to.level
        watched_peak = self._peak if self.look.effect and not self._ours else 0
        return watched_peak or self.look.level or self._rest_level

    def _expect(self, running: str | None, look: Look) -> None:
        self._running, self._ours, self.look = running, True, look
        if look.on:
            self._back_to = None
        if not look.effect:
            self._rest_level = look.level or self._rest_level


def _published(running: str) -> str | None:
    """An effect that is not on offer counts as a pattern, which a command may send back."""
    if running in _FADES:
        return None
    if running == _RAINBOW:
        return COLOUR_LOOP
    return running if running in _OF_ONE_COLOUR else PATTERN


def _rgb(colour: str | None) -> Rgb | None:
    if colour is None:
        return None
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return red, green, blue


def _value(level: float | None, rgb: Rgb | None) -> str:
    parts = f"#{bytes(rgb).hex()}" if rgb else "", f"{level:.3f}" if level else ""
    return "@".join(part for part in parts if part)
