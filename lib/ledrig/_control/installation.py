"""A board's lights and chips, and the one way in which a change reaches them."""

from micropython import const

from .._values.words import unknown

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._board.records import Board
    from .._engine.engine import Engine
    from .._engine.light import Light, State
    from .._outputs.bus import Bus
    from .._outputs.output import Output

_ENODEV = const(19)


def refusal(message: "str | None") -> OSError:
    return OSError(_ENODEV, message)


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
        self.buses = buses
        self.outputs = outputs
        self.lights = lights
        self.engine = engine

    def find(self, names: str) -> "list[Light]":
        found: list[Light] = []
        for name in str(names).lower().split(","):
            name = name.strip()
            if name == "all":
                found = list(self.lights.values())
            elif name not in self.lights:
                raise KeyError(unknown("light", name, list(self.lights) + ["all"]))
            elif self.lights[name] not in found:
                found.append(self.lights[name])
        return found

    def lights_of(self, output: "Output") -> "list[Light]":
        return [light for light in self.lights.values() if light.output is output]

    def apply(self, changes: "list[tuple[Light, State]]", lenient: bool) -> "str | None":
        """Give lights their new states: all or none, unless a failed chip may be left out."""
        outputs, before, waits = [], [], []
        for light, (shade, _, effect) in changes:
            output = light.output
            if output not in outputs:
                outputs.append(output)
                output.prepare()
                if output.fault and not lenient:
                    raise refusal(output.fault)
            before.append((light, light.state()))
            wait_ms = output.busy_ms()
            if wait_ms and (shade[0] or effect):
                waits.append("%s waits %d ms for its chip's ramp" % (light.name, wait_ms))
        self.engine.enter(changes)
        faults = [output.fault for output in outputs if output.fault]
        if faults and not lenient:
            self.engine.enter(before)
            raise refusal(faults[0])
        return "; ".join(faults + waits) or None

    def shut_down(self) -> None:
        running = [output for output in self.outputs.values() if not output.stopped]
        for output in running:
            output.abandon()
        lights = self.lights.values()
        self.engine.enter([(light, ((0, light.shade()[1]), light.on, None)) for light in lights])
        for output in running:
            output.restart()  # an exception may have left a driver halfway through a write
            output.stop()
        self.engine.settle()
