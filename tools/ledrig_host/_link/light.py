"""One light, as the panel and the MQTT bridge see it. It is made from a single reply to `get`."""

from dataclasses import dataclass

from .client import LightState, ValueState

FADES = "fade", "ramp"
RAINBOW = "rainbow"
PATTERN = "pattern"
OF_ONE_COLOUR = "breathe", "blink", "candle"


@dataclass(frozen=True)
class Value:
    level: float
    colour: str | None  # such as #ff8000, on an RGB light


@dataclass(frozen=True)
class Shown:
    """What the LEDs do at this moment, whichever layer or flash that comes from."""

    ma: list[float]
    wanted_ma: list[float] | None  # only while a budget holds the light back
    reserved_ma: list[float] | None  # only while its chip has failed


@dataclass(frozen=True)
class Light:
    """What layer 0 was asked to do. All but `shown` stays the same while an effect plays."""

    level: float  # where it rests or its fade ends, or the brightest step of its effect
    colour: str | None  # the user's choice, which outlasts darkness and a rainbow
    effect: str | None  # a fade is only the way to a level, so it does not count
    fading: bool
    is_on: bool
    on: Value  # what the command `on` returns to
    keeps_colour: bool  # a command with a level alone would light it in `colour`
    layer: int  # the layer that shows
    gain: float
    error: str | None
    note: str | None
    shown: Shown

    @property
    def lit(self) -> Value:
        """The value that it has, or would have if it were switched on."""
        return Value(self.level or self.on.level, self.colour)


def value_of(state: ValueState) -> Value:
    return Value(state["level"], state.get("colour"))


def light_from(state: LightState) -> Light:
    running = state.get("beneath") if state["effect"] == "flash" else state["effect"]
    effect = None if running in FADES else running
    # The board leaves `target` and `on` out for a light at rest, where its value stands for them.
    target, on = value_of(state.get("target", state)), value_of(state.get("on", state))
    colour = target.colour if target.level and effect != RAINBOW else on.colour
    # Under `chip NAME set`, a light has current but no level.
    lit_by_hand = "note" in state and any(state["ma"])
    return Light(
        level=target.level,
        colour=colour,
        effect=effect,
        fading=running in FADES,
        is_on=bool(target.level or effect or lit_by_hand),
        on=on,
        keeps_colour=colour == target.colour and effect in (None, *OF_ONE_COLOUR),
        layer=state.get("layer", 0),
        gain=state.get("gain", 100),
        error=state.get("error"),
        note=state.get("note"),
        shown=Shown(state["ma"], state.get("wanted_ma"), state.get("reserved_ma")),
    )
