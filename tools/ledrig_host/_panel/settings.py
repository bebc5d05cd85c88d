"""Where each light's controls stand. A board tells only the level of the moment."""

from dataclasses import dataclass, replace

from .._link.client import LightState
from .effects import Effect

_GLIDES = ("fade", "ramp")


@dataclass(frozen=True)
class Setting:
    level: float = 0  # during an effect, that of its brightest step
    effect: str | None = None  # by the page's name for it if it has one, or else by the board's
    started_here: bool = False
    last_lit: float = 100
    # For a dark light, where `on` would go wrong: after a slide to 0, or a dimmed effect.
    back_to: float = 0
    colour: str = ""  # chosen during an effect, which glides to it
    at_peak: bool = False  # false while an effect that started elsewhere may still be rising

    @property
    def repeats(self) -> bool:
        return self.effect is not None and self.effect not in _GLIDES

    @property
    def lit_level(self) -> float:
        return self.level or self.back_to or self.last_lit


def observed(setting: Setting, state: LightState, effects: dict[str, Effect]) -> Setting:
    """The setting, brought in line with what the board reports."""
    level, effect = state["level"], state["effect"]
    if effect == "flash":  # it ends on what it found
        return setting
    if effect is None and not level:
        return replace(setting, level=0, effect=None, started_here=False)
    if setting.started_here and effects[setting.effect or ""].command == effect:
        return setting
    if setting.repeats and setting.effect == effect:
        at_peak = level < setting.level or (setting.at_peak and level == setting.level)
        return Setting(
            max(level, setting.level), effect, last_lit=setting.last_lit, at_peak=at_peak
        )
    return Setting(level, effect, last_lit=setting.last_lit if effect else level)
