"""A board's lights and chips, and the one way in which a change reaches them."""

from collections import OrderedDict
from time import ticks_ms

from micropython import const

from ._kernel.budgets import NEVER, BoardBudget
from ._kernel.glides import TICK_MS, Clock
from ._lights import Effect, Light, fade
from ._outputs import bus_class, output_class
from ._outputs.output import ASLEEP, IDLE, OFF, RUNNING, STOPPED, TO_DARKEN, TO_LIGHT
from ._values import ONE, Shade, milliamps, unknown

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any, Protocol, TypeAlias

    from machine import I2C, SoftI2C

    from ._board.records import Board, LightRecord
    from ._lights import Changes, Layer
    from ._outputs.output import Output
    from ._support import Ticks
    from ._values import Step, Value

    Reply: TypeAlias = dict[str, Any]  # as JSON would give it

    class Layers(Protocol):
        """See `_parts/layers.py`."""

        def views(
            self, lights: list[Light], numbers: Sequence[int | None], adjusts: bool
        ) -> list[Light]: ...

        def stacked(self, changes: Changes) -> Changes: ...

        def sweep(self) -> None: ...


_EBUSY = const(16)
_ENODEV = const(19)


def refusal(message: "str | None") -> OSError:
    return OSError(_ENODEV, message)


def in_manual(output: "Output") -> str:
    return "chip %s is manual; use off, or chip %s reset" % (output.name, output.name)


def check_heap_for_start(chips: int = 1) -> None:
    """Raise MemoryError now, unless that many chips can be started later in the same command.

    Starting a chip makes its driver and its PWMs, so it allocates in the second phase. This
    takes more than any start needs, in pieces that a fragmented heap can give, and lets go of
    them at once.
    """
    for piece in [[None] * 64 for _ in range(4 + 4 * chips)]:
        piece.clear()  # unlike garbage, this cannot be kept alive by a stale pointer on the stack


def resolve(light: Light, value: "Value", base: Shade) -> Shade:
    """The shade that a value means for one light.

    What the value leaves out is taken from `base`, or if that is dark, the level of `on`.
    """
    colour, level, na = value
    if colour and not light.balance:
        raise ValueError("%s has one colour; give it a level or a current" % light.name)
    colour = colour or base.colour
    if not na:
        return Shade((base.level or light.layer.on.level) if level is None else level, colour)
    top_na = light.nominal_na(ONE, colour) * light.joined
    if na > top_na and milliamps(na) != milliamps(top_na):  # the top as it is reported is allowed
        weaker = top_na < light.channels[0].top_na
        raise ValueError(
            "%s takes at most %s mA%s"
            % (light.name, milliamps(top_na), " in this colour" * weaker)
        )
    return Shade(light.level_for(na // light.joined, colour), colour)


def going_to(light: Light, end: Shade, ms: int) -> "Layer":
    """The layer for a move to a shade. A light whose chip is not running goes dark at once.

    The exception is a lit layer that a dark one covers, which may have let its chip go idle.
    """
    if ms:
        origin, state = light.origin(), light.output.state
        if end.level or state == RUNNING or (state == IDLE and origin.level):
            return light.layer.followed_by(end, fade(origin, end, ms))
    return light.layer.followed_by(end)


def lit_shade(light: Light) -> Shade:
    """What an effect plays if its command gives no value."""
    shade = light.layer.heading()
    return shade if shade.level else light.layer.on


def playing(light: Light, name: str, steps: "list[Step]", times: int) -> "Layer":
    origin, first, last = light.origin(), steps[0].shade, steps[-1].shade
    # A lit light glides on from where it is, unless the effect begins by holding a shade.
    takes_over = origin.level and first != steps[1 % len(steps)].shade
    effect = Effect(name, steps, times, origin, None if takes_over else 0)
    return light.layer.followed_by(last, effect)


def darkened(light: Light) -> "Layer":
    """A dark layer 0, with no other above it."""
    base = light.layer.base()
    return base.followed_by(Shade(0, base.heading().colour))


class Lock:
    """Held throughout every public call that reads or changes the lights, the chips or the scenes.

    The callback of a Timer or a pin runs in the middle of the main program, and so may find the
    kernel's list half linked or a frame half sent. It cannot wait, because the call that it
    interrupted goes on only when it returns. So its tick is skipped, and its command is refused.

    Ctrl-C cannot leave the lock held. MicroPython raises it only at a jump or in a call that
    waits, and there is neither on the way into a `with` block or out of it.
    """

    def __init__(self) -> None:
        self.held = False
        # These are called at the end of each public call, which may have made a tick due sooner.
        self.watchers: list[Callable[[], None]] = []

    def __enter__(self) -> None:
        if self.held:
            raise OSError(
                _EBUSY,
                "a callback has interrupted the rig; set a flag, and call it from the main loop",
            )
        self.held = True

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.held = False
        for watcher in self.watchers:
            watcher()


class Installation:
    layers: "Layers | None" = None  # until a command first needs a layer above 0
    # If the board file has `restore`: who is told the old layers after each command, and what
    # is wrong with its file.
    keep: "Callable[[Changes], None] | None" = None
    restore_warning: "str | None" = None
    balance_warning: "str | None" = None  # what is wrong with the balance file

    def __init__(self, board: "Board", i2c: "dict[str, I2C | SoftI2C] | None" = None) -> None:
        """Build the outputs and the lights. This touches no pin.

        `i2c` has the program's own objects for some of the buses.
        """
        self.mcu = board.mcu
        self.budget_ua = board.budget_ua
        self.chips = board.chips
        self.groups = OrderedDict(board.groups)
        self.lock = Lock()
        # Work that optional parts do by the clock. Each chore is given the time, does whatever is
        # due, and returns the ms until it is next needed. To be called sooner, it sets the alarm.
        self.chores: list[Callable[[Ticks], int]] = []
        channels = sum([len(light.groups) for light in board.lights])
        self.budget = BoardBudget(len(board.chips), channels)
        self.clock = Clock(self.budget, len(board.lights), channels)
        self.buses = OrderedDict([(bus.name, bus_class()(*bus)) for bus in board.buses])
        if i2c is not None:
            bus_class().give(self.buses, i2c)
        self.outputs: dict[str, Output] = OrderedDict()
        built = {}
        for chip in board.chips:
            bus = self.buses[chip.bus] if chip.bus else None
            settings = dict(chip.settings)
            kind = output_class(chip.type, settings.get("pwm_hz"))
            output = kind(chip.name, self.budget, bus, **settings)
            self.outputs[chip.name] = output
            for light in board.lights:
                if light.chip == chip.name:
                    built[light.name] = self._build_light(light, output)
            output.budget.set_limit(chip.budget_ua)
        self.budget.set_limit(board.budget_ua)
        self.lights = OrderedDict([(light.name, built[light.name]) for light in board.lights])
        self._in_turn = list(self.outputs.values())
        self._turn = 0  # of the chip that was checked last
        self._refresh_ms = board.refresh_ms
        for output in self._in_turn:
            self.tune(output, output.pwm_hz)

    def start(self) -> None:
        for output in self._in_turn:
            output.start()
        self.budget.settle()
        # The chips are checked in turn, so that no tick has to bear them all.
        period_ms = self._refresh_ms and max(1, self._refresh_ms // len(self._in_turn))
        self.clock.call_every(period_ms, self._check_chips)

    def due_ms(self) -> int:
        """How long until a light or a periodic check needs a tick. See `Clock.due_ms`."""
        due_ms, outputs = self.clock.due_ms(0), self._in_turn
        if due_ms > TICK_MS:
            for count in range(1, len(outputs) + 1):
                if outputs[(self._turn + count) % len(outputs)].needs_check():
                    return self.clock.due_ms(count)
        return due_ms

    def warning(self) -> "str | None":
        first, second = self.restore_warning, self.balance_warning
        return first + "; " + second if first and second else first or second

    def do_chores(self) -> None:
        now: Ticks = ticks_ms()
        wait_ms = NEVER
        at = 0
        while at < len(self.chores):  # a `for` would put this function's frame on the heap
            wait_ms = min(wait_ms, self.chores[at](now))
            at += 1
        self.clock.set_alarm(wait_ms, now)

    def views(
        self, lights: "list[Light]", numbers: "Sequence[int | None]" = (), adjusts: bool = False
    ) -> "list[Light]":
        """The lights as a command has to see them, which is without the layers above its own."""
        return lights if self.layers is None else self.layers.views(lights, numbers, adjusts)

    def tune(self, output: "Output", pwm_hz: "int | None") -> None:
        """Work out the dimmest current of a chip's lights, which depends on its PWM."""
        output.tune(pwm_hz)
        for light in self.lights_of(output):
            light.tune()

    def find(self, names: str) -> "list[Light]":
        found: list[Light] = []
        for name in str(names).lower().split(","):
            name = name.strip()
            if name == "all":
                found = list(self.lights.values())
                continue
            if name not in self.lights and name not in self.groups:
                known = list(self.lights) + list(self.groups) + ["all"]
                raise KeyError(unknown("light", name, known))
            for member in self.groups.get(name, (name,)):
                if self.lights[member] not in found:
                    found.append(self.lights[member])
        return found

    def lights_of(self, output: "Output") -> "list[Light]":
        return [light for light in self.lights.values() if light.output is output]

    def shortest_ms(self) -> int:
        """The shortest flash that is sure to be seen: two ticks, and any wait for a budget."""
        lag_us, limited = 0, self.budget.can_limit()
        for output in self._in_turn:
            lag_us, limited = max(lag_us, output.lag_us), limited or output.budget.can_limit()
        return (2 + limited * -(-lag_us // (1000 * TICK_MS))) * TICK_MS

    def apply(
        self,
        changes: "Changes",
        lenient: bool,
        ends_manual: bool = False,
        store: "Callable[[], None] | None" = None,
    ) -> "str | None":
        """Have lights show their new layers, all or none of them. Returns a note, if any.

        If `lenient`, or if all the lights go dark, a chip that cannot be driven is no reason to
        refuse. Its lights take their layers, and it gets the currents when it is back.

        A lenient change that also writes a file does so in `store`. That is called last in the
        first phase, so it may still refuse, and nothing after it can.
        """
        # The first phase checks and allocates, and may raise anything.
        if self.layers is not None:
            changes = self.layers.stacked(changes)
        outputs, to_light, notes, before = [], [], [], []
        for light, layer in changes:
            output, dark = light.output, layer.is_dark()
            # A chip that is off already is not started merely to be told to be dark.
            if output not in outputs and not (dark and output.state in (STOPPED, IDLE)):
                outputs.append(output)
            before.append((light, light.layer.resumable()))
            if not dark:
                to_light.append(output)
                light.plan(layer)
                if wait_ms := output.wait_ms():
                    notes.append("%s waits %d ms for its chip's ramp" % (light.name, wait_ms))
        lenient = lenient or not to_light
        neighbours = []
        for output in outputs:
            manual = output.is_manual()
            if manual and not ends_manual:
                raise refusal(in_manual(output))
            if output.state == ASLEEP and not lenient:
                raise refusal(output.problem())
            if manual or output.state == IDLE or not (output.state == RUNNING or lenient):
                check_heap_for_start()
            elif output.shares_setting and output.state == RUNNING and output in to_light:
                neighbours += self._resting_beside(output, changes)
        if store is not None:
            store()
        # The second phase commits. It gives up only if a chip does not answer.
        for output in outputs:
            if ends_manual:
                output.end_manual()
            output.prepare(TO_LIGHT if output in to_light else TO_DARKEN)
            if output.state != RUNNING and not lenient:
                raise refusal(output.problem())
        self.show(changes)
        self.budget.settle()
        for output in outputs:
            if output.state != RUNNING and not lenient:
                self.show(before)
                self.budget.settle()
                raise refusal(output.problem())
        try:
            if self.keep is not None:
                self.keep(before)
            if self.layers is not None:
                self.layers.sweep()
            return _note(outputs, notes, neighbours)
        except MemoryError:  # the command has been carried out, so it must not look refused
            return None

    def show(self, changes: "Iterable[tuple[Light, Layer]]") -> None:
        """Start the lights' new layers at the same moment. The next pass sends their currents."""
        now: Ticks = ticks_ms()
        for light, layer in changes:
            light.show(layer, now)
        self.clock.update(now)

    def shut_down(self) -> None:
        """Go dark and stop every chip, even after an exception in the middle of a write."""
        awake = [output for output in self._in_turn if output.state not in OFF]
        for output in awake:
            output.end_manual()
            output.suspend_writes()
        # The layers are made one at a time, so that this works on a heap that is nearly full.
        self.show((light, darkened(light)) for light in self.lights.values())
        self.budget.settle()
        for output in awake:
            output.start(TO_DARKEN)  # that brings its driver back to a known state
            output.stop()
        self.budget.settle()
        if self.layers is not None:
            self.layers.sweep()

    def _check_chips(self, count: int) -> None:
        outputs = self._in_turn
        for _ in range(min(count, len(outputs))):
            self._turn = (self._turn + 1) % len(outputs)
            outputs[self._turn].check()

    def _resting_beside(
        self, output: "Output", changes: "Changes"
    ) -> "list[tuple[Light, int, int]]":
        """The chip's other lights that are at rest, each with what it is given and what it has."""
        changed = [light for light, _ in changes if light.output is output]
        if len(changed[0].channels) == len(output.channels):
            return []
        return [
            (light, light.channels[0].given_na(), light.currents_na()[0])
            for light in self.lights_of(output)
            if light not in changed and light.layer.effect is None
        ]

    def _build_light(self, light: "LightRecord", output: "Output") -> Light:
        top_na = min(light.max_na or output.full_na, output.full_na)
        channels = output.add_light(self.budget, light.groups, top_na, bool(light.balance))
        built = Light(
            light.name,
            self.clock,
            output,
            channels,
            light.leds,
            light.balance,
            light.min_na,
            light.linear,
        )
        if light.joined > 1:  # other lights share the class's value, which takes no heap
            built.joined = light.joined
        return built


def _note(
    outputs: "list[Output]", notes: "list[str]", neighbours: "list[tuple[Light, int, int]]"
) -> "str | None":
    problems = []
    for output in outputs:
        if output.state != RUNNING:
            problems.append(str(output.problem()))
    for light, given_na, before_na in neighbours:
        na = light.currents_na()[0]
        if light.channels[0].given_na() == given_na and na != before_na:
            notes.append(
                "%s goes from %s to %s mA, as it shares its chip's current step"
                % (light.name, milliamps(before_na), milliamps(na))
            )
    return "; ".join(problems + notes) if problems or notes else None
