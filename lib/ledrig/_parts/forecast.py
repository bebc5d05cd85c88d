"""Says what lights would get if things were otherwise: for notes, reports, ramps and controls.

Each answer is put together from the kernel's own sharing of the budgets and the output's own
choice of codes.
"""

from micropython import const

from .._outputs.output import ASLEEP, RUNNING
from .._values import ONE, milliamps, percent

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .._installation import Installation
    from .._kernel.budgets import Channel
    from .._lights import Changes, Light
    from .._values import Shade, Value


def with_shortfalls(
    installation: "Installation", changes: "Changes", values: "Sequence[Value]", note: "str | None"
) -> "str | None":
    """Add the lights that cannot have the current they were asked for to a command's note.

    The command has been carried out. `values` are those of the effect's steps, or the one
    value of `set` or `fade`.
    """
    notes = [note] if note else []
    # A covered layer gets no current at all, so nothing is said of it.
    named = [(installation.lights[light.name], layer) for light, layer in changes]
    shown = [light for light, layer in named if light.layer is layer]
    lights = [light for light in shown if light.output.state == RUNNING]
    for at, value in enumerate(values):
        if value.na and value not in values[:at]:
            forecast = Forecast(installation)
            for light in shown:
                effect = light.layer.effect
                if effect is not None:
                    forecast.assume(light, effect.steps[at].shade)
                elif light.output.wait_ms():
                    forecast.assume(light, light.layer.shade)
            for light in lights:
                if shortfall := forecast.explain(light, value.na, forecast.currents_na(light)):
                    notes.append(shortfall)
    return "; ".join(notes) or None


def unlimited_na(light: "Light") -> "list[int] | None":
    """What each LED would get without the budgets, or None unless they hold the light back."""
    output = light.output
    wanted = {channel: channel.wanted_na() for channel in output.channels}
    tops = {channel: channel.top_na for channel in output.channels}
    free = dict(zip(output.channels, output.predict(wanted, tops)))
    for channel in light.channels:
        if free[channel] > max(channel.cap_na(), channel.drawn_na()):
            return light.currents_na(free)
    return None


def caps_to_reserve(
    installation: "Installation", wanted: "dict[Channel, int]", others_keep_share: bool
) -> "dict[Channel, int]":
    """The caps for currents that are about to be reserved, and so cannot be scaled later.

    Every other channel keeps room for its dimmest current, even if it is dark or asleep now.
    With `others_keep_share`, those that are lit also keep their share of the budgets.
    """
    everything = dict(wanted)
    for output in installation.outputs.values():
        keeps_share = others_keep_share and output.state != ASLEEP
        for channel in output.channels:
            if channel not in wanted and not channel.reserved_na():
                everything[channel] = max(channel.floor_na, channel.wanted_na() * keeps_share)
    return installation.budget.predict_caps(everything)


class Forecast:
    """What lights will get when they reach some shades, once all other fades have ended.

    For a light of which nothing is assumed, it reports the present.
    """

    def __init__(self, installation: "Installation") -> None:
        self._installation = installation
        self._wanted: dict[Channel, int] = {}
        self._caps: dict[Channel, int] = {}
        self._undriven: list[Channel] = []

    def assume(self, light: "Light", shade: "Shade") -> None:
        self._wanted.update(zip(light.channels, light.wanted_na(shade)))
        if light.output.state != RUNNING:  # a failed chip keeps its share and its reservation
            self._undriven += light.channels

    def currents_na(self, light: "Light") -> "list[int]":
        """For each of its LEDs."""
        if light.channels[0] not in self._wanted:
            return light.currents_na()
        channels = light.output.channels
        caps = {channel: self._cap_na(channel) for channel in channels}
        given = {channel: min(self._wanted_na(channel), caps[channel]) for channel in channels}
        return light.currents_na(dict(zip(channels, light.output.predict(given, caps))))

    def explain(self, light: "Light", asked_na: int, currents_na: "list[int]") -> "str | None":
        """Say why the brightest LED is more than 10 % from what was asked, if it is."""
        na, output = max(currents_na), light.output
        if abs(na - asked_na) * 10 <= asked_na:
            return None
        shown = light.name, milliamps(na), milliamps(asked_na)
        na, asked_na = na // light.joined, asked_na // light.joined
        channel = max(light.channels, key=self._wanted_na)
        wanted_na = self._wanted_na(channel)
        alone_na = output.nearest_na(channel, wanted_na)
        if alone_na > max(na, self._cap_na(channel)):
            reason = "a budget is reached"
        elif na != alone_na and output.shares_setting and light.channels != output.channels:
            reason = "it shares its chip's current step"
        elif na < asked_na and light.gain < ONE:
            reason = "its gain is %s" % percent(light.gain)
        elif asked_na < channel.floor_na and wanted_na <= channel.floor_na:
            reason = "that is its dimmest current"
        elif wanted_na > asked_na * 21 // 20:
            reason = "that is its min_ma"
        else:
            reason = "that is its nearest current"
        return "%s gets %s mA, not %s: " % shown + reason

    def _wanted_na(self, channel: "Channel") -> int:
        return self._wanted.get(channel, channel.wanted_na())

    def _cap_na(self, channel: "Channel") -> int:
        if self._wanted and not self._caps:
            for light in self._installation.lights.values():
                effect = light.layer.effect
                fading = effect is not None and effect.is_fade()
                if fading and light.channels[0] not in self._wanted:
                    self.assume(light, light.layer.shade)
            self._caps = self._installation.budget.predict_caps(self._wanted, self._undriven)
        return self._caps.get(channel, channel.cap_na())
