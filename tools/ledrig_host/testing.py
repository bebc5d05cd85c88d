"""Tests your own MicroPython program on a PC, against models of the LED driver chips.

def test_button(ledrig_board):
    board = ledrig_board("board.json", files=["main.py", "app/"])
    board.drive(15, 0)
    board.wait(300)
    assert board.ma("lcd") == pytest.approx([20, 20, 20], rel=0.02)
"""

import json
import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeVar

from ._build.additions import find_additions, read_additions
from ._build.board import CheckedBoard, check_board, check_data
from ._build.simulated import store
from .errors import CommandError, DeviceError, LedrigError, NoReplyError
from .sim.clock import SECOND
from .sim.device import Device, WokeByReset
from .sim.mcu import Hang, Version
from .sim.own_device import I2CDevice, OwnDevice
from .sim.tracebacks import device_traceback

__all__ = ["Board", "DeviceError", "I2CDevice"]

_Name = TypeVar("_Name", str, int)
# The shell refuses a line that is too long without reading its id, so that reply's id is null.
_REPLY = re.compile(rb'\{"id": (1|null), .*\}\r\n')
_REPLY_S = 10  # as long as a Client waits
_RUN_S = 60


def __tracebackhide__(failure: Any) -> bool:
    """pytest leaves this file's frames out of the report of a failure that is the user's."""
    return failure is not None and isinstance(failure.value, LedrigError)


class Board:
    """A simulated board. Its clock stands still, except in the calls that run the program.

    Each such call raises DeviceError if the program has raised an exception that it did not catch,
    or has broken a rule of a datasheet. Use a Board on the thread that made it.
    """

    def __init__(
        self,
        board: str | PathLike[str] | Mapping[str, Any],
        files: Iterable[str | PathLike[str]] = (),
        *,
        modules: Mapping[str, object] | None = None,
        micropython: str = "1.28.0",
        boot: bool = True,
    ) -> None:
        """Copy the board file and `files` to the device, and run main.py until it first waits.

        `board` is a path, the name of an example board, or a board file's content as a dict.
        `modules` supplies fakes of your own, under names such as "network" or "machine.SPI".
        With `boot=False`, nothing runs before `reset()`, so you can set up the hardware first.
        """
        if isinstance(files, str | PathLike):
            raise TypeError(f"files must be a list, such as [{str(files)!r}]")
        checked = _check(board)
        paths = [Path(path) for path in files]
        self._wiring = checked.wiring
        self._pins = {gpio: name for name, gpio in checked.pins}
        self._device = self._make_device(_version(micropython), modules or {})
        self._circuit = self._device.circuit
        self._output = bytearray()
        self._reported_rules: set[str] = set()
        self._device_failures: list[Exception] = []  # of the user's own I²C devices
        store(self._device.flash, checked, read_additions(paths))
        for name, addition in find_additions(paths).items():
            self._device.origins[name] = addition.source.resolve()
        if boot:
            self._run(self._device.boot)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def output(self) -> str:
        """All that the device has printed, except for what `send` and `run` have returned."""
        return _text(self._collect())

    def wait(self, ms: float) -> None:
        """Let the program run for this long."""
        if not 0 <= ms < math.inf:
            raise ValueError(f"cannot wait {ms} ms; give a time of 0 or more")
        self._run(lambda: self._device.run(ms))

    def ma(self, light: str) -> list[float]:
        """The current in each LED of a light, averaged over its PWM, by the chip's model."""
        return self._circuit.ma(_known("light", light, self._circuit.lights))

    def send(self, command: str) -> dict[str, Any]:
        """Give the shell a command, and return its JSON reply. Raises CommandError if refused."""
        reply = self._request(command)
        del reply["id"]
        if not reply["ok"]:
            raise CommandError(reply["error"])
        return reply

    def run(self, source: str) -> str:
        """Run Python among the globals of main.py, which pauses, and return what it prints."""
        start = len(self._collect())
        self._run(lambda: self._execute(source))
        printed = self._collect()[start:]
        del self._output[start:]
        return _text(printed)

    def drive(self, gpio: int, level: int | None) -> None:
        """Hold an input low with 0 or high with 1, or let go of it with None."""
        if level not in (0, 1, None):
            raise ValueError(f"cannot drive a pin to {level!r}; give 0, 1 or None")
        line = self._circuit.lines[self._own_pin(gpio)]
        if line.is_driven and level is not None and level != line.level:
            raise ValueError(f"the program drives GPIO {gpio} as an output; choose an input")
        line.drive_from_outside(None if level is None else bool(level))

    def analog(self, gpio: int, u16: int) -> None:
        """Set what an ADC reads on a pin, from 0 to 65535. It is 0 until then."""
        _known("ADC pin", gpio, sorted(self._device.mcu.spec.adc_gpios))
        if not 0 <= u16 <= 65535:
            raise ValueError(f"an ADC cannot read {u16!r}; give 0 to 65535")
        self._circuit.analog[self._own_pin(gpio)] = round(u16)

    def attach(self, bus: str | tuple[int, int], address: int, device: I2CDevice) -> None:
        """Put a device of your own on a bus of the board file, or on the pins `(sda, scl)`."""
        if not 0 <= address < 128:
            raise ValueError(f"{address:#x} is no I2C address; give the 7-bit one")
        name = self._bus_name(bus)
        chips = self._wiring["chips"]
        taken = [self._circuit.chips[chip] for chip in chips if chips[chip].get("i2c") == name]
        if address in (each.address for each in (*taken, *self._circuit.buses[name].targets)):
            raise ValueError(f"address {address:#04x} is taken on that bus; choose another")
        OwnDevice(self._circuit.buses[name], address, device, self._device_failures.append)

    def unplug(self, chip: str) -> None:
        """Take an I²C chip off its bus. It keeps its supply, so its LEDs stay as they are."""
        self._circuit.unplug(self._i2c_chip(chip))

    def plug(self, chip: str) -> None:
        """Put it back."""
        self.unplug(chip)
        self._circuit.plug(chip, self._wiring["chips"][chip]["i2c"])

    def brown_out(self, chip: str) -> None:
        """Let a chip's supply dip, so that it comes back as from power-up."""
        self._circuit.chips[_known("chip", chip, self._circuit.chips)].brown_out()

    def reset(self) -> None:
        """Reset the MCU, and run main.py until it first waits. The chips keep their supply."""
        self._collect()
        self._device.reset()
        self._run(self._device.boot)

    def close(self) -> None:
        """Free the board's memory. The fixture and a `with` block do this for you."""
        try:
            self._raise_faults()
        finally:
            self._collect()
            self._device.close()

    def _make_device(self, version: Version, modules: Mapping[str, object]) -> Device:
        # Only the larger package of an RP2350 has the pins from 30 up.
        larger = self._wiring["mcu"] == "rp2350" and max(self._pins, default=0) >= 30
        return Device(self._wiring, "rp2350b" if larger else None, version, modules=modules)

    def _collect(self) -> bytearray:
        self._output += self._device.take_output()
        return self._output

    def _request(self, command: str) -> dict[str, Any]:
        """Takes the reply out of the output, and leaves there what the program has printed."""
        request = json.dumps({"id": 1, "cmd": command}, separators=(",", ":"))
        start, end = len(self._collect()), self._device.clock.now + _REPLY_S * SECOND
        self._run(lambda: self._device.deliver(request.encode() + b"\r"))
        while not (found := _REPLY.search(self._collect(), start)):
            if not self._device.running or self._device.clock.now >= end:
                raise NoReplyError(
                    f"no shell answers {command!r}; serve ledrig_shell in main.py,"
                    " or call the rig with run()"
                )
            self.wait(10)
        reply: dict[str, Any] = json.loads(found[0])
        del self._output[found.start() : found.end()]
        return reply

    def _execute(self, source: str) -> None:
        too_long = f"run() has taken {_RUN_S} s; let longer times pass with wait()"
        try:
            with self._device.time_limit(_RUN_S * SECOND, too_long):
                self._device.execute(source)
        except WokeByReset:
            self._device.boot()

    def _run(self, action: Callable[[], None]) -> None:
        try:
            action()
        except (Exception, Hang, SystemExit) as error:
            self._device_failures.clear()  # such a failure is likely to be this exception
            traceback = device_traceback(error)
            self._output = self._collect() + traceback.encode()
            raise DeviceError(f"the device stopped with an exception\n{traceback}") from None
        self._raise_faults()

    def _raise_faults(self) -> None:
        """Each is raised once, so that a test which expects one can go on."""
        raisers = {
            "an attached I2C device": self._device_failures,
            "a callback or a task": self._device.uncaught,
        }
        faults = [
            f"{raiser} raised an exception\n{device_traceback(errors[0])}"
            for raiser, errors in raisers.items()
            if errors
        ]
        for errors in raisers.values():
            errors.clear()
        rules = [rule for rule in self._circuit.broken_rules if rule not in self._reported_rules]
        self._reported_rules.update(rules)
        faults += [f"a rule of a datasheet was broken: {rule}" for rule in rules]
        if faults:
            raise DeviceError("\n".join(faults))

    def _own_pin(self, gpio: int) -> int:
        if gpio not in self._device.mcu.spec.gpios:
            raise ValueError(f"an {self._wiring['mcu']} has no GPIO {gpio!r}; choose another")
        if gpio in self._pins:
            raise ValueError(
                f"GPIO {gpio} is the board file's {self._pins[gpio]}; choose a pin of your own"
            )
        return gpio

    def _bus_name(self, bus: str | tuple[int, int]) -> str:
        """A bus on pins of the user's own is wired up when it gets its first device."""
        buses, lines = self._circuit.buses, self._circuit.lines
        if isinstance(bus, str):
            return _known("bus", bus, self._wiring["i2c"])
        sda, scl = bus
        for name, wired in buses.items():
            if wired.sda is lines[sda] and wired.scl is lines[scl]:
                return name
        self._circuit.add_bus(str(bus), self._own_pin(sda), self._own_pin(scl))
        return str(bus)

    def _i2c_chip(self, chip: str) -> str:
        on_a_bus = [name for name, entry in self._wiring["chips"].items() if "i2c" in entry]
        return _known("I2C chip", chip, on_a_bus)


def _check(board: str | PathLike[str] | Mapping[str, Any]) -> CheckedBoard:
    if not isinstance(board, Mapping):
        return check_board(Path(board))
    try:
        return check_data(json.dumps(dict(board)).encode())
    except ValueError as error:
        raise LedrigError(f"the board file: {error}") from None


def _version(text: str) -> Version:
    found = re.fullmatch(r"1\.(2[4-9])(?:\.(\d))?", str(text))
    if not found:
        raise ValueError(f'cannot simulate MicroPython {text!r}; give "1.24" to "1.29"')
    return 1, int(found[1]), int(found[2] or 0)


def _known(kind: str, name: _Name, known: Collection[_Name]) -> _Name:
    if name not in known:
        listed = ", ".join(map(str, known)) or "none"
        raise ValueError(f"the board has no {kind} {name!r}; it has {listed}")
    return name


def _text(output: bytearray) -> str:
    return output.decode(errors="replace").replace("\r\n", "\n")
