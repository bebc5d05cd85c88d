"""What the chips' own fade engines share. Loaded for as long as a ramp runs."""

from collections import OrderedDict
from time import ticks_diff, ticks_ms

from micropython import const

from . import _borrow
from ._effects import parse_time
from ._fixed import ONE, ratio, scale
from ._report import currents, level_for, milliamps, percent, report
from ._values import parse_value

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ._budget import Budget
    from ._light import Light, Shade
    from ._port import Channel
    from ._support import Ticks
    from .rig import Rig


class Ramp:
    """A light's effect and its port's `ramp` at once. It walks from step `first` to `last`."""

    name = "ramp"
    start: "Ticks" = -1
    begun = False
    exact = True  # no budget has lowered its end, so the light can stay there
    first = last = step_ms = ms = 0
    queued: "Ramp | None" = None

    def __init__(self, light: "Light") -> None:
        """Raises ValueError if the chip cannot ramp this light."""
        self.light = light
        self.channels = light.channels

    # What each chip supplies.

    def plan(self, low_na: int, rising: bool, ms: int) -> None:
        """Choose the steps between `low_na` and the channels' `want`, if there are enough."""
        raise NotImplementedError

    def na_at(self, channel: "Channel", step: int) -> int:
        raise NotImplementedError

    def fit(self) -> None:
        """Stands in for the port's `fit`, and calls `finish` when the ramp is over."""
        raise NotImplementedError

    def send(self) -> None:
        raise NotImplementedError

    # What they share.

    def advance(self, light: "Light", now: "Ticks") -> None:
        if ticks_diff(now, self.start) >= self.ms:
            light.effect = None
            light.changed = True  # another light's turn may be what finishes the ramp

    def na(self, channel: "Channel") -> int:
        elapsed = ticks_diff(ticks_ms(), self.start) if self.begun else 0
        steps = min(elapsed // self.step_ms, abs(self.last - self.first))
        return self.na_at(channel, self.first + (steps if self.last > self.first else -steps))

    def present(self) -> "Shade":
        """What the light shows now. Its `level` is where it will end."""
        na, colour = max(currents(self.light)), tuple(self.light.colour)
        return level_for(self.light, na, colour) if na else 0, colour

    def notes(self, light: "Light") -> "list[str]":
        """Says so if what a light of this chip was just told has to wait."""
        wait_ms = light.port.wait_ms()
        if wait_ms and (light.level or light.effect):
            return ["%s waits %d ms for its chip's ramp" % (light.name, wait_ms)]
        return []

    def hold(self) -> None:
        """Reserve the ramp's highest currents in the budgets."""
        for channel in self.light.channels:
            channel.held = max(channel.held, self.na_at(channel, max(self.first, self.last)))

    def finish(self) -> None:
        queued = self.queued
        if queued and queued.light.effect is not queued:
            queued = None
        self.light.port.ramp = queued
        for channel in self.channels:
            channel.held = 0
            channel.sent = -1  # the chip's clock is not ours, so make sure of the end
        if queued:
            queued.hold()
            queued.fit()


def start(rig: "Rig", lights: "list[Light]", value: object, time: object) -> "dict[str, Any]":
    parsed, ms = parse_value(value), parse_time(time)
    if len(lights) != 1:
        raise ValueError("ramp takes one light; use fade for several")
    light = lights[0]
    port = light.port
    if not port.ramps:
        raise ValueError("%s's chip has no fade engine; use fade" % light.name)
    ramp: Ramp = _borrow(port.ramps).ChipRamp(light)
    port.prepare()
    if port.fault:
        raise OSError(19, port.fault)
    waiting = port.wait_ms()
    before, origin = light.state(), light.origin()
    end = light.resolve(parsed, origin)
    try:
        _plan(ramp, rig._budget, origin, end, ms)
    finally:
        light.restore(before)
        for channel in light.channels:
            channel.cap = channel.top
    ends = [ramp.na_at(channel, ramp.last) for channel in light.channels if ramp.ms]
    if ramp.ms:
        if end[0] and ramp.exact:
            end = level_for(light, max(ends), end[1]), end[1]
        if port.ramp and waiting:
            port.ramp.queued = ramp
        else:
            port.ramp = ramp
        ramp.hold()
    state = end, end if end[0] else light.on, ramp if ramp.ms else None
    note = rig._apply([(light, state)], False)
    reply: dict[str, Any] = OrderedDict([("ms", ramp.ms), ("level", percent(end[0]))])
    if ramp.ms:
        by_led = {
            led: na if end[0] else 0
            for channel, na in zip(light.channels, ends)
            for led in channel.leds
        }
        reply["ma"] = [milliamps(by_led[led]) for led in light.leds]
    else:
        reply["ma"] = report(light)["ma"]
    if waiting and note:
        reply["note"] = note
    return reply


def _brightest(light: "Light") -> int:
    return max(channel.want for channel in light.channels)


def _plan(ramp: Ramp, budget: "Budget | None", origin: "Shade", end: "Shade", ms: int) -> None:
    """Leaves the light's channels asking for the ramp's brighter end."""
    light = ramp.light
    light.paint(origin)
    start_na = _brightest(light) if light.port.wait_ms() else max(currents(light))
    light.paint(end)
    share = _share(budget, light, True)
    ramp.exact = share == ONE
    end_na = scale(_brightest(light), share)
    if end_na < start_na:
        light.put(level_for(light, start_na, end[1]))
        share = _share(budget, light, False)
    # Rounding up could pass a budget, or start a ramp down with a step up.
    for channel in light.channels if budget or end_na < start_na else ():
        channel.cap = scale(channel.want, share)
    if ms:
        ramp.plan(min(start_na, end_na), end_na > start_na, ms)


def _share(budget: "Budget | None", light: "Light", fairly: bool) -> int:
    """How much of what it asks a light can have, leaving room to light every other LED.

    A running ramp cannot be scaled, so this is settled before it starts.
    """
    if not budget:
        return ONE
    from ._budget import load_ua

    share = ONE
    for ports, room in (([light.port], light.port.budget), (budget.ports, budget.board_ua)):
        asked = 1
        for port in ports:
            for channel in port.channels:
                own = channel in light.channels
                room -= load_ua(channel, 1 if own else channel.held or channel.floor)
                if own or (fairly and not channel.held):
                    asked += load_ua(channel, channel.want)
        share = min(share, ratio(max(room, 0), asked))
    return share
