"""Shuts a chip down while its lights are dark, and starts it in time for an effect's next flash.

A chip becomes IDLE once it has been dark for `idle_ms`. An effect knows its gaps beforehand, so
in one that is longer than `idle_ms` the chip is shut down at once:

    light   ____|#|______________________________|#|____
    chip    __|######|_________________________|######|_
              ^ started early, by the lead     ^

A command that lights an idle chip starts it by itself, as it does any chip that is not running.

The plan changes only when a light begins a glide or a chip changes its state, so only those set
the alarm for a new plan. Other ticks do not come here.
"""

from time import ticks_add, ticks_ms

from micropython import const

from .._kernel.budgets import NEVER
from .._kernel.glides import elapsed_ms
from .._outputs.output import IDLE, ON_REQUEST, RUNNING, SWITCHING, TO_CHECK, TO_DARKEN

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._installation import Installation
    from .._lights import Effect, Layer, Light
    from .._outputs.output import Output
    from .._support import Ticks

# The lead is the time that the starts take, and this much more. It allows for a tick that is 10 ms
# late, as on an ESP32, and for a FAN5702's group A to walk down from its code at power-up.
_MARGIN_MS = const(20)
_LONGEST_START_MS = const(1000)  # one that seems to have taken longer was interrupted
_LONGEST_GAP_MS = const(86_400_000)  # a longer one is looked at again when a glide ends
# An NCP5623 finishes its ramp even after `off`. No glide ends with it then, so it is polled.
_RAMP_POLL_MS = const(100)
_STOP_MS = const(6)  # the frames of a stop, which may also wait for its chip's lag
_RETRY_MS = const(100)  # after a stop that the chip missed


class Idler:
    def __init__(self, installation: "Installation", idle_ms: int) -> None:
        self.idle_ms = idle_ms
        self.clock = installation.clock
        self.edge_ms = NEVER  # how long until the next steady phase of any effect ends
        self._planned_at: Ticks = 0
        self._lead_ms = 0
        outputs = installation.outputs.values()
        self._chips = [_Chip(self, output, installation.lights_of(output)) for output in outputs]
        installation.chores.append(self._act)

    def _act(self, now: "Ticks") -> int:
        """The chore that starts and stops the chips. Its wait allows for the changes it makes."""
        self._planned_at = now
        self._measure_gaps()
        at, wait_ms = 0, NEVER
        while at < len(self._chips):  # a `for` would put this function's frame on the heap
            wait_ms = min(wait_ms, self._chips[at].act(now, self._lead_ms))
            at += 1
        return wait_ms

    def edge_within(self, ms: int) -> bool:
        """Whether an edge is that near, after the time that this plan's actions have taken."""
        now: Ticks = ticks_ms()
        return self.edge_ms - elapsed_ms(now, self._planned_at) < ms

    def _measure_gaps(self) -> None:
        """Chips may be needed at the same moment, so the lead has room for all their starts."""
        self._lead_ms, self.edge_ms = _MARGIN_MS, NEVER
        for chip in self._chips:
            chip.measure_gap(self._planned_at)
            if 0 < chip.gap_ms < NEVER:
                self._lead_ms += chip.start_ms


class _Chip:
    def __init__(self, idler: Idler, output: "Output", lights: "list[Light]") -> None:
        self.gap_ms = NEVER  # how long its lights will stay dark
        self.start_ms = 0  # how long its last start took, which depends on its bus and the MCU
        self._idler = idler
        self._output = output
        self._lights = lights
        self._lit = dict.fromkeys(lights, False)
        self._used_at: Ticks = ticks_ms()  # when it was last lit, started or stopped
        output.on_change = self._on_change
        for light in lights:
            light.on_glide = self._on_glide

    def measure_gap(self, now: "Ticks") -> None:
        self.gap_ms = NEVER
        for light in self._lights:
            self._measure(light.layer, now)

    def act(self, now: "Ticks", lead_ms: int) -> int:
        """Start or stop the chip if that is due. Returns the ms until it may be, or NEVER."""
        output = self._output
        if output.state == SWITCHING:  # Ctrl-C has cut a start or a stop short
            output.start(TO_CHECK)
        # A gap must be twice the lead, or a chip that was just started could be stopped again.
        if output.state == RUNNING and self.gap_ms > 2 * lead_ms and not output.is_manual():
            if left_ms := self._running_ms(now):
                return left_ms
            self._shut_down()
            if output.state == RUNNING:
                return _RETRY_MS
        if output.state != IDLE or self.gap_ms == NEVER:
            return NEVER
        if self.gap_ms > lead_ms:
            return self.gap_ms - lead_ms
        output.prepare(ON_REQUEST)
        return NEVER

    def _measure(self, layer: "Layer", now: "Ticks") -> None:
        self.gap_ms = min(self.gap_ms, _gap_ms(layer, now))
        self._idler.edge_ms = min(self._idler.edge_ms, _steady_ms(layer.effect, now))

    def _running_ms(self, now: "Ticks") -> int:
        """How much longer a dark chip is to be kept running."""
        override, idle_ms = self._output.override, self._idler.idle_ms
        if override is not None and override.is_unfinished():
            self._used_at = ticks_add(now, _RAMP_POLL_MS)
            return _RAMP_POLL_MS
        # Even in a long gap, the last fall takes effect first, so that the stop need not wait.
        lag_ms = -(-self._output.lag_us // 1000)
        keep_ms = lag_ms if idle_ms < self.gap_ms < NEVER else max(idle_ms, lag_ms)
        keep_ms -= elapsed_ms(now, self._used_at)
        if keep_ms > 0:
            return keep_ms
        # Ticks stand still during a stop, which could swallow another light's short flash. So it
        # is put off past any edge that is near. That edge brings a new plan.
        return NEVER if self._idler.edge_within(_STOP_MS + lag_ms) else 0

    def _shut_down(self) -> None:
        output = self._output
        output.prepare(TO_DARKEN)
        # A chip that has missed the stop may still be running. It has to answer, or be reported.
        if output.state == RUNNING and not output.stop(idle=True):
            output.start(TO_CHECK)

    def _on_glide(self, light: "Light") -> None:
        lit = _is_lit(light.layer)
        if lit or self._lit[light]:
            self._used_at = ticks_ms()
        self._lit[light] = lit
        self._idler.clock.set_alarm()

    def _on_change(self) -> None:
        now: Ticks = ticks_ms()
        if self._output.state == RUNNING:  # `_used_at` is when it went to SWITCHING for this start
            self.start_ms = min(elapsed_ms(now, self._used_at), _LONGEST_START_MS)
        self._used_at = now
        self._idler.clock.set_alarm()


def _is_lit(layer: "Layer") -> bool:
    """Whether a layer is lit anywhere on the glide that it is on."""
    effect = layer.effect
    if effect is None:
        return layer.shade.level > 0
    return effect.source.level + effect.next_shade().level > 0


def _steady_ms(effect: "Effect | None", now: "Ticks") -> int:
    """How long an effect's glide still lasts, if the light does not change on it. Else NEVER."""
    if effect is None or effect.source != effect.next_shade():
        return NEVER
    start: Ticks = effect.start
    return effect.ms - elapsed_ms(now, start)


def _gap_ms(layer: "Layer", now: "Ticks") -> int:
    """How long a layer will stay dark: 0 if it is lit, and NEVER if only a command lights it."""
    effect = layer.effect
    if _is_lit(layer):
        return 0
    if effect is None:
        return NEVER
    gap_ms = _dark_glides_ms(effect)
    if gap_ms != NEVER:
        start: Ticks = effect.start
        gap_ms = max(0, gap_ms - elapsed_ms(now, start))
    if layer.shade.level or not effect.times or gap_ms < effect.left_ms(now):
        return gap_ms
    # The effect ends before it is lit again, and then the layer beneath may show.
    if layer.beneath is None or not layer.temporary or layer.beneath.is_dark():
        return NEVER
    return min(effect.left_ms(now), _LONGEST_GAP_MS)


def _dark_glides_ms(effect: "Effect") -> int:
    """The time from the start of the dark glide that an effect is on to its next lit one."""
    steps, ms, at = effect.steps, effect.ms, effect.index + 1
    while not steps[(at + 1) % len(steps)].shade.level:
        if at > effect.index + len(steps):
            return NEVER
        ms = min(ms + steps[at % len(steps)].ms, _LONGEST_GAP_MS)
        at += 1
    return ms
