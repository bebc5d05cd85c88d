"""The effects that the page offers, as the shell's commands."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

_RAINBOW = ("#ff0000", "#ffff00", "#00ff00", "#00ffff", "#0000ff", "#ff00ff")
# Parts of the level, and ms: uneven, so that the eye finds no beat.
_CANDLE = ((1, 230), (0.78, 110), (0.93, 310), (0.7, 90), (0.97, 420), (0.84, 170), (0.9, 260))


@dataclass(frozen=True)
class Effect:
    command: str
    arguments: Callable[[float], str]  # for the level of its brightest step
    has_own_colours: bool = False


def level_word(level: float) -> str:
    return f"{round(level, 3):g}"


def _candle(level: float) -> str:
    return " ".join(f"{level_word(level * part)} {ms}" for part, ms in _CANDLE)


def _rainbow(level: float) -> str:
    return " ".join(f"{colour}@{level_word(level)} 1500" for colour in _RAINBOW)


EFFECTS = {
    "breathe": Effect("breathe", level_word),
    "blink": Effect("blink", level_word),
    "candle": Effect("candle", level_word),
    "rainbow": Effect("rainbow", level_word, has_own_colours=True),
}
_AS_PATTERNS = {
    "candle": Effect("pattern", _candle),
    "rainbow": Effect("pattern", _rainbow, has_own_colours=True),
}


def effects_for(shell_commands: Collection[str]) -> dict[str, Effect]:
    """Firmware that lacks an effect's own command plays it as a pattern."""
    missing = {name: each for name, each in _AS_PATTERNS.items() if name not in shell_commands}
    return EFFECTS | missing
