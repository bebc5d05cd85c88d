"""A board's lights and chips, and the one way in which a change reaches them."""

from collections import OrderedDict

from micropython import const

from .._kernel import GIVEN, LIMIT, NEVER
from .._outputs.output import TO_DARKEN, TO_LIGHT
from .._values.amounts import milliamps
from .._values.words import unknown

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable

    from .._board.records import Board
    from .._engine.engine import Engine
    from .._engine.light import Light, State
    from .._outputs.bus import Bus
    from .._outputs.output import Output

_EBUSY = const(16)
_ENODEV = const(19)
_UPDATE_MS = const(10)


def refusal(message: "str | None") -> OSError:
    return OSError(_ENODEV, message)


def in_manual(output: "Output") -> str:
    return "chip %s is manual; use off, or chip %s reset" % (output.name, output.name)


class Lock:
    """Held throughout every public call that reads or changes the lights, the chips or the scenes.

    The callback of a Timer or a pin runs in the middle of the main program, and so may find the
    kernel's lists half linked or a frame half sent. It cannot wait, because the call that it
    interrupted goes on only when it returns. So its tick is skipped, and its command is refused.

    Ctrl-C cannot leave the lock held. MicroPython raises it only at a jump or in a call that
    waits, and there is neither on the way into a `with` block or out of it.
    """

    def __init__(self) -> None:
        self.held = False

    def __enter__(self) -> None:
        if self.held:
            raise OSError(
                _EBUSY,
                "a callback has interrupted the rig; set a flag, and call it from the main loop",
            )
        self.held = True

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.held = False


class Installation:
    def __init__(
        self,
        board: "Board",
        buses: "dict[str, Bus]",
        outputs: "dict[str, Output]",
        lights: "dict[str, Light]",
        engine: "Engine",
    ) -> None:
        self.mcu = board.mcu
        self.budget_ua = board.budget_ua
        self.chips = board.chips
        self.groups = OrderedDict(board.groups)
        self.buses = buses
        self.outputs = outputs
        self.lights = lights
        self.engine = engine
        self.lock = Lock()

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
        """Of a flash that is sure to be seen: two updates, and the wait for room in a budget."""
        rows = [self.engine.board] + [output.row for output in self.outputs.values()]
        updates = 2
        if any(row[LIMIT] < NEVER for row in rows):
            lag_us = max(output.longest_lag_us() for output in self.outputs.values())
            updates += -(-lag_us // (1000 * _UPDATE_MS))
        return updates * _UPDATE_MS

    def apply(self, changes: "list[tuple[Light, State]]", lenient: bool) -> "str | None":
        """Give lights their new states: all or none, unless a failed chip may be left out.

        It always may if they all go dark.
        """
        outputs, lighting, notes = [], [], []
        for light, (shade, _, effect) in changes:
            output = light.output
            if output.manual:
                raise refusal(in_manual(output))
            if output not in outputs:
                outputs.append(output)
            if shade[0] or effect:
                lighting.append(output)
                if wait_ms := output.busy_ms():
                    notes.append("%s waits %d ms for its chip's ramp" % (light.name, wait_ms))
        lenient = lenient or not lighting
        steady = []
        for output in outputs:
            output.prepare(TO_LIGHT if output in lighting else TO_DARKEN)
            if output.fault and not lenient:
                raise refusal(output.fault)
            if output.coupled and output in lighting:
                steady += self._steady_beside(output, changes)
        before = [(light, light.state()) for light, _ in changes]
        self.engine.enter(changes)
        faults = [output.fault for output in outputs if output.fault]
        if faults and not lenient:
            self.engine.enter(before)
            raise refusal(faults[0])
        for light, given, na in steady:
            if light.channels[0].row[GIVEN] == given and light.currents()[0] != na:
                shown = light.name, milliamps(na), milliamps(light.currents()[0])
                notes.append("%s goes from %s to %s mA, as it shares its chip's step" % shown)
        return "; ".join(faults + notes) or None

    def darken(self, lights: "Iterable[Light]") -> None:
        # One at a time rather than as a list, so that this works with a nearly full heap.
        self.engine.enter((light, ((0, light.shade()[1]), light.on, None)) for light in lights)

    def shut_down(self) -> None:
        running = [output for output in self.outputs.values() if not output.stopped]
        for output in running:
            output.end_manual()
            output.abandon()
        self.darken(self.lights.values())
        for output in running:
            output.restart(TO_DARKEN)  # an exception may have left a driver halfway
            output.stop()
        self.engine.settle()

    def _steady_beside(
        self, output: "Output", changes: "list[tuple[Light, State]]"
    ) -> "list[tuple[Light, int, int]]":
        """The chip's other lights that rest, each with what it is given and what it has."""
        changed = [light for light, _ in changes]
        return [
            (light, light.channels[0].row[GIVEN], light.currents()[0])
            for light in self.lights_of(output)
            if light not in changed and not light.effect
        ]
