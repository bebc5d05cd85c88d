"""The command `ramp`, which hands a fade to a chip's own engine."""

from collections import OrderedDict
from time import ticks_ms

from micropython import const

from .._installation import check_heap_for_start, in_manual, refusal, resolve
from .._lights import Effect, fade
from .._outputs.output import RUNNING, TO_LIGHT
from .._outputs.ramps import RAMPS
from .._values import ONE, Shade, Step, milliamps, percent
from .forecast import Forecast, caps_to_reserve

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._installation import Installation, Reply
    from .._kernel.budgets import Channel
    from .._lights import Light
    from .._outputs.ramps import Ramp
    from .._support import Ticks
    from .._values import Colour, Value


class _Ramping(Effect):
    """Keeps the light's wanted currents at the end, while the chip makes its own way there."""

    def __init__(self, light: "Light", ramp: "Ramp", end: Shade) -> None:
        super().__init__("ramp", [Step(end, 0)], 1, end, ramp.ms)
        self._light = light
        self._ramp = ramp

    def begin(self, start: "Ticks") -> None:
        self.start = start
        self._ramp.start()

    def shown(self, glided: Shade) -> Shade:
        light = self._light
        if light.output.override is not self._ramp or not self._ramp.is_unfinished():
            return glided
        # The ramp knows its place even while the chip is asleep or has failed.
        na = max([self._ramp.led_na(channel, channel.leds[0]) for channel in light.channels])
        return _shade_for(light, na, glided.colour) if na else Shade(0, glided.colour)

    def as_glides(self) -> Effect:
        now: Ticks = ticks_ms()
        rest = fade(self._light.origin(), self.next_shade(), self.left_ms(now))
        rest.begin(now)
        return rest


def start_ramp(installation: "Installation", view: "Light", value: "Value", ms: int) -> "Reply":
    light = installation.lights[view.name]
    output = light.output
    if output.is_manual():
        raise refusal(in_manual(output))
    ramp = _new_ramp(installation, light)
    base = light.layer.base()
    # A ramp ends a flash on layer 0, as any command does.
    shown = light.layer.beneath if light.layer is view.flash else light.layer
    if view.number or shown is not base:
        raise ValueError("a chip cannot ramp on or beneath a layer above 0; use fade")
    end = asked = resolve(light, value, base.heading())
    if output.state != RUNNING:  # the plan needs to know where the chip is
        check_heap_for_start()
        output.prepare(TO_LIGHT)
    if output.state != RUNNING:
        raise refusal(output.problem())
    if ms:
        _plan(installation, light, ramp, asked, ms)
    kept = None  # the currents of the ramp's last code, if the light will stay at that
    if ramp.ms and ramp.ends_as_wanted:
        kept = light.currents_na({channel: ramp.end_na(channel) for channel in light.channels})
        end = _shade_for(light, max(kept) // light.joined, end.colour)
    effect = _Ramping(light, ramp, end) if ramp.ms else None
    # An OrderedDict is corrupt if it fails to grow. This one has room for four keys already.
    reply: Reply = OrderedDict([("ms", ramp.ms), ("level", percent(end.level))])
    layer = base.followed_by(end, effect)
    note = installation.apply([(light, layer)], False)
    try:
        forecast = Forecast(installation)
        if effect or output.wait_ms():
            forecast.assume(light, asked)
        currents = kept or forecast.currents_na(light)
        reply["ma"] = list(map(milliamps, currents))
        if value.na and (shortfall := forecast.explain(light, value.na, currents)):
            note = note + "; " + shortfall if note else shortfall
        if note:
            reply["note"] = note
    except MemoryError:  # the command has been carried out, so it must not look refused
        pass
    return reply


def _shade_for(light: "Light", na: int, colour: "Colour") -> Shade:
    """The shade that really gives the brightest output this current, with the light's gain."""
    return Shade(light.level_for(na * ONE // light.gain, colour), colour)


def _new_ramp(installation: "Installation", light: "Light") -> "Ramp":
    output = light.output
    if output.family not in RAMPS:
        raise ValueError("%s's chip has no fade engine; use fade" % light.name)
    ramp = RAMPS[output.family](output, light.channels)
    if not ramp.moved:
        raise ValueError("only %s ramps, and %s is not that; use fade" % (ramp.scope, light.name))
    for other in installation.lights_of(output):
        if other is not light and other.channels[0] in ramp.moved and not other.layer.is_dark():
            raise ValueError(
                "%s shares its chip's current step with %s; switch that off, or use fade"
                % (light.name, other.name)
            )
    return ramp


def _plan(installation: "Installation", light: "Light", ramp: "Ramp", end: Shade, ms: int) -> None:
    """Fit the whole ramp into the budgets, because they cannot scale it once it runs."""
    wanted = dict(zip(light.channels, light.wanted_na(end)))
    waits = light.output.wait_ms()
    present_na = max(light.currents_na()) // light.joined
    start_na = max(light.wanted_na(light.origin())) if waits else present_na
    caps = _caps(installation, light, wanted, others_keep_share=True)
    ramp.ends_as_wanted = end.level > 0 and all(wanted[each] <= caps[each] for each in wanted)
    end_na = max([min(wanted[each], caps[each]) for each in wanted])
    if end_na < start_na:
        # A ramp down sets out from the present current, in the new colour. The other lights give
        # way for that, and it is not rounded up, or the ramp would begin with a jump.
        high = _shade_for(light, start_na, end.colour)
        wanted = dict(zip(light.channels, light.wanted_na(high)))
        caps = _caps(installation, light, wanted, others_keep_share=False)
        caps = {each: min(wanted[each], caps[each]) for each in wanted}
    ramp.plan(wanted, caps, min(start_na, end_na), end_na > start_na, ms)


def _caps(
    installation: "Installation",
    light: "Light",
    wanted: "dict[Channel, int]",
    others_keep_share: bool,
) -> "dict[Channel, int]":
    caps = caps_to_reserve(installation, wanted, others_keep_share)
    if light.output.wait_ms():
        # Until the running ramp ends, both ramps have their currents reserved. So an LED that
        # needs more in the new one must also fit beside what the other LEDs need in the old one.
        more = {each: wanted[each] for each in wanted if wanted[each] > each.reserved_na()}
        beside = caps_to_reserve(installation, more, others_keep_share=False)
        for each in more:
            caps[each] = min(caps[each], beside[each])
    return caps
