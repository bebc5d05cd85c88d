"""The ramp command: hands a fade to a chip's own engine."""

from collections import OrderedDict

from micropython import const

from .._engine.effects import Fade
from .._outputs.ramping import RampingOutput
from .._values.amounts import milliamps, percent
from .._values.fixed import ONE, ratio, scale
from .installation import refusal
from .shades import remembered, resolve

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._engine.light import Light
    from .._outputs.ramp import Ramp
    from .._support import Ticks
    from .._values.amounts import Shade, Value
    from .installation import Installation
    from .report import Reply


class _Ramping(Fade):
    """Holds its light at the end, while the chip makes its own way there."""

    def __init__(self, light: "Light", output: RampingOutput, ramp: "Ramp", end: "Shade") -> None:
        super().__init__(end, end, ramp.ms, "ramp")
        self._light = light
        self._output = output
        self._ramp = ramp

    def begin(self, start: "Ticks") -> None:
        super().begin(start)
        self._output.start_ramp(self._ramp)

    def shown(self, shade: "Shade") -> "Shade":
        if self._output.ramp is not self._ramp:
            return shade
        na = max(self._light.currents())
        return na and self._light.level_for(na, shade[1]), shade[1]


def start_ramp(installation: "Installation", light: "Light", value: "Value", ms: int) -> "Reply":
    output = _ramping_output(installation, light)
    output.prepare()
    if output.fault:
        raise refusal(output.fault)
    end = resolve(light, value, light.origin())
    ramp = _plan(installation, light, output, end, ms) if ms else None
    effect = None
    if ramp:
        ends = [output.end_na(ramp, channel) if end[0] else 0 for channel in light.channels]
        if ramp.stays:
            end = light.level_for(max(ends), end[1]), end[1]
        effect = _Ramping(light, output, ramp, end)
    note = installation.apply([(light, (end, remembered(light, end), effect))], False)
    reply: Reply = OrderedDict([("ms", ramp.ms if ramp else 0), ("level", percent(end[0]))])
    reply["ma"] = [milliamps(na) for na in (light.by_led(ends) if ramp else light.currents())]
    if note:
        reply["note"] = note
    return reply


def _ramping_output(installation: "Installation", light: "Light") -> RampingOutput:
    output = light.output
    if not isinstance(output, RampingOutput):
        raise ValueError("%s's chip has no fade engine; use fade" % light.name)
    moved = output.moves_with(light.channels)
    if not moved:
        raise ValueError(
            "only %s ramps, and %s is not that; use fade" % (output.ramps, light.name)
        )
    for other in installation.lights_of(output):
        if (
            other is not light
            and other.channels[0] in moved
            and (other.shade()[0] or other.effect)
        ):
            raise ValueError(
                "%s shares its chip's current step with %s; switch that off, or use fade"
                % (light.name, other.name)
            )
    return output


def _plan(
    installation: "Installation", light: "Light", output: RampingOutput, end: "Shade", ms: int
) -> "Ramp | None":
    start_na = max(light.wants(light.origin()) if output.busy_ms() else light.currents())
    wants = light.wants(end)
    share = _share(installation, light, wants, fairly=True)
    stays = end[0] > 0 and share == ONE  # else a budget has lowered its end, for the time being
    end_na = scale(max(wants), share)
    if end_na < start_na:
        wants = light.wants((light.level_for(start_na, end[1]), end[1]))
        share = _share(installation, light, wants, fairly=False)
    # Rounding up could pass a budget, or start a ramp down with a step up.
    tops = [channel.top for channel in light.channels]
    rounds_up = end_na >= start_na and _share(installation, light, tops, fairly=True) == ONE
    highs = {
        channel: (want, channel.top if rounds_up else scale(want, share))
        for channel, want in zip(light.channels, wants)
    }
    ramp = output.plan(highs, min(start_na, end_na), end_na > start_na, ms)
    if ramp:
        ramp.stays = stays
    return ramp


def _share(installation: "Installation", light: "Light", wants: "list[int]", fairly: bool) -> int:
    """How much of its wants a light can have, leaving room to light every other LED.

    A running ramp cannot be scaled, so this is settled before it starts.
    """
    own_ua = [chip.budget_ua for chip in installation.chips if chip.name == light.output.name][0]
    everything = list(installation.outputs.values())
    own = dict(zip(light.channels, wants))
    share = ONE
    for outputs, room in (([light.output], own_ua), (everything, installation.budget_ua)):
        channels = [channel for output in outputs for channel in output.channels]
        if room is None or room >= sum(channel.load_ua(channel.top) for channel in channels):
            continue
        asked = 1
        for channel in channels:
            room -= channel.load_ua(1 if channel in own else channel.held() or channel.floor())
            if channel in own or (fairly and not channel.held()):
                asked += channel.load_ua(own.get(channel, channel.want()))
        share = min(share, ratio(max(room, 0), asked))
    return share
