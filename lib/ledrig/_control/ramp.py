"""The ramp command: hands a fade to a chip's own engine. Loaded with the first one."""

from collections import OrderedDict
from time import ticks_ms

from micropython import const

from .._engine.effects import Fade
from .._kernel import FLOOR, HELD, TOP, WANT, elapsed_ms
from .._outputs.output import TO_LIGHT
from .._values.amounts import milliamps, percent
from .._values.fixed import ONE, ratio, scale
from .installation import in_manual, refusal
from .shades import remembered, resolve
from .shortfalls import shortfalls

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

    def __init__(self, light: "Light", ramp: "Ramp", end: "Shade") -> None:
        super().__init__(end, end, ramp.ms, "ramp")
        self._light = light
        self._ramp = ramp

    def begin(self, start: "Ticks") -> None:
        super().begin(start)
        self._ramp.start()

    def by_glides(self) -> Fade:
        start: Ticks = self.start
        now: Ticks = ticks_ms()
        left_ms = max(0, self.whole_ms - elapsed_ms(now, start))
        fade = Fade(self._light.origin(), self.heading(), left_ms)
        fade.begin(now)
        return fade

    def shown(self, shade: "Shade") -> "Shade":
        if self._light.output.ramp is not self._ramp:
            return shade
        na = max(self._light.currents())
        return na and self._light.level_for(na, shade[1]), shade[1]


def start_ramp(installation: "Installation", light: "Light", value: "Value", ms: int) -> "Reply":
    if light.output.manual:
        raise refusal(in_manual(light.output))
    output, ramp = light.output, _new_ramp(installation, light)
    output.prepare(TO_LIGHT)
    if output.fault:
        raise refusal(output.fault)
    end = resolve(light, value, light.heading())
    if ms:
        _plan(installation, light, ramp, end, ms)
    ends = [ramp.end_na(channel) if end[0] else 0 for channel in light.channels]
    if ramp.ms and ramp.stays:
        end = light.level_for(max(ends), end[1]), end[1]
    effect = _Ramping(light, ramp, end) if ramp.ms else None
    note = installation.apply([(light, (end, remembered(light, end), effect))], False)
    reply: Reply = OrderedDict([("ms", ramp.ms), ("level", percent(end[0]))])
    reply["ma"] = [milliamps(na) for na in (light.by_led(ends) if effect else light.currents())]
    if value[2]:
        asked = light, resolve(light, value, end), value[2]
        notes = list(shortfalls(installation, [asked], max(ends)))
        note = "; ".join(([note] if note else []) + notes)
    if note:
        reply["note"] = note
    return reply


def _new_ramp(installation: "Installation", light: "Light") -> "Ramp":
    ramp = light.output.new_ramp(light.channels)
    if ramp is None:
        raise ValueError("%s's chip has no fade engine; use fade" % light.name)
    if not ramp.fines:
        raise ValueError("only %s ramps, and %s is not that; use fade" % (ramp.scope, light.name))
    for other in installation.lights_of(light.output):
        in_use = other.shade()[0] or other.effect
        if in_use and other is not light and other.channels[0] in ramp.fines:
            raise ValueError(
                "%s shares its chip's current step with %s; switch that off, or use fade"
                % (light.name, other.name)
            )
    return ramp


def _plan(
    installation: "Installation", light: "Light", ramp: "Ramp", end: "Shade", ms: int
) -> None:
    start_na = max(light.wants(light.origin()) if light.output.busy_ms() else light.currents())
    wants = light.wants(end)
    share = _share(installation, light, wants, fairly=True)
    ramp.stays = end[0] > 0 and share == ONE  # else a budget has lowered its end, for a time
    end_na = scale(max(wants), share)
    if end_na < start_na:
        wants = light.wants((light.level_for(start_na, end[1]), end[1]))
        share = _share(installation, light, wants, fairly=False)
    # Rounding up could pass a budget, or start a ramp down with a step up.
    tops = [channel.row[TOP] for channel in light.channels]
    rounds_up = end_na >= start_na and _share(installation, light, tops, fairly=True) == ONE
    highs = {
        channel: (want, top if rounds_up else scale(want, share))
        for channel, want, top in zip(light.channels, wants, tops)
    }
    ramp.plan(highs, min(start_na, end_na), end_na > start_na, ms)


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
        if room is None or room >= sum(channel.load_ua(channel.row[TOP]) for channel in channels):
            continue
        asked = 1
        for channel in channels:
            row = channel.row
            room -= channel.load_ua(1 if channel in own else row[HELD] or row[FLOOR])
            if channel in own or (fairly and not row[HELD]):
                asked += channel.load_ua(own.get(channel, row[WANT]))
        share = min(share, ratio(max(room, 0), asked))
    return share
