"""The state that the fake modules share: which MCU this is, its time, and who drives each pin."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any, Protocol, TypeVar

from .callbacks import Callbacks
from .circuit import Circuit
from .clock import Clock
from .watchdog import Watchdog

Version = tuple[int, int, int]
Signal = bool | tuple[int, int] | None  # a level, a period and a pulse, or floating
T = TypeVar("T")
RTOS_TICK_MS = 10  # on an ESP32


@dataclass(frozen=True)
class Spec:
    machine: str
    cpu_hz: int
    gpios: frozenset[int]
    adc_gpios: frozenset[int]
    buses: int
    set_clear: tuple[tuple[int, int], ...]  # the registers of each bank of 32 GPIOs
    state_machines: int = 0
    pwm_channels: int = 0
    pwm_timers: int = 0
    rmt_channels: int = 0
    out_select: tuple[int, int] | None = None  # GPIO_FUNC0_OUT_SEL_CFG_REG, and its INV_SEL bit
    in_select: tuple[int, int] | None = None  # GPIO_FUNC0_IN_SEL_CFG_REG, and its SIG_IN_SEL bit
    sda_signals: tuple[int, ...] = ()  # each I²C controller's input, in the GPIO matrix
    rtc_gpios: frozenset[int] = frozenset()  # a hold on these outlasts a deep sleep by itself
    # IO_MUX_GPIO0_REG, if ESP-IDF sets each pad's SLP_SEL so that it floats in a light sleep.
    io_mux: int | None = None


def _gpios(*ranges: tuple[int, int]) -> frozenset[int]:
    return frozenset(gpio for low, high in ranges for gpio in range(low, high + 1))


SPECS = {
    "rp2040": Spec(
        "Raspberry Pi Pico with RP2040",
        125_000_000,
        _gpios((0, 29)),
        adc_gpios=_gpios((26, 29)),
        buses=2,
        set_clear=((0xD0000014, 0xD0000018),),
        state_machines=8,
    ),
    "rp2350": Spec(
        "Raspberry Pi Pico2 with RP2350",
        150_000_000,
        _gpios((0, 29)),  # the A package
        adc_gpios=_gpios((26, 29)),
        buses=2,
        set_clear=((0xD0000018, 0xD0000020), (0xD000001C, 0xD0000024)),
        state_machines=12,
    ),
    "esp32": Spec(
        "Generic ESP32 module with ESP32",
        160_000_000,
        _gpios((0, 23), (25, 27), (32, 39)),
        adc_gpios=_gpios((0, 0), (2, 2), (4, 4), (12, 15), (25, 27), (32, 39)),
        buses=2,
        set_clear=((0x3FF44008, 0x3FF4400C), (0x3FF44014, 0x3FF44018)),
        pwm_channels=16,
        pwm_timers=8,
        rmt_channels=8,
        out_select=(0x3FF44530, 1 << 9),
        in_select=(0x3FF44130, 1 << 7),
        sda_signals=(30, 96),
        rtc_gpios=_gpios((0, 0), (2, 2), (4, 4), (12, 15), (25, 27), (32, 39)),
    ),
    "esp32s3": Spec(
        "Generic ESP32S3 module with ESP32S3",
        160_000_000,
        _gpios((0, 21), (33, 48)),
        adc_gpios=_gpios((1, 20)),
        buses=2,
        set_clear=((0x60004008, 0x6000400C), (0x60004014, 0x60004018)),
        pwm_channels=8,
        pwm_timers=4,
        rmt_channels=4,
        out_select=(0x60004554, 1 << 9),
        in_select=(0x60004154, 1 << 7),
        sda_signals=(90, 92),
        rtc_gpios=_gpios((0, 21)),
        io_mux=0x60009004,
    ),
    "esp32c3": Spec(
        "ESP32C3 module with ESP32C3",
        160_000_000,
        _gpios((0, 13), (20, 21)),
        adc_gpios=_gpios((0, 4)),
        buses=1,
        set_clear=((0x60004008, 0x6000400C),),
        pwm_channels=6,
        pwm_timers=4,
        rmt_channels=2,
        out_select=(0x60004554, 1 << 8),
        in_select=(0x60004154, 1 << 6),
        sda_signals=(54,),
        rtc_gpios=_gpios((0, 5)),
        io_mux=0x60009004,
    ),
}
SPECS["rp2350b"] = replace(
    SPECS["rp2350"],
    machine="WeAct Studio RP2350B Core with RP2350",
    gpios=_gpios((0, 47)),
    adc_gpios=_gpios((40, 47)),
)


class Hang(BaseException):
    """A call that would never return. Device code cannot catch that."""


class CtrlC(KeyboardInterrupt):
    """One that came down the simulated serial port, and not from the PC's own keyboard."""


CtrlC.__name__ = "KeyboardInterrupt"  # as device code prints it


class Reset(Enum):
    """The values are those of machine.reset_cause."""

    POWER = 1
    HARD = 2
    WATCHDOG = 3
    DEEP_SLEEP = 4
    SOFT = 5


class Runner(Protocol):
    """What runs the program. It alone can pause or end that."""

    clock: Clock

    def wait(self, deadline: int) -> None:
        """Let time pass: up to the deadline, or less."""

    def restart(self, cause: Reset) -> None:
        """This never returns."""

    def report(self, error: Exception) -> None:
        """Take an exception that MicroPython prints and then goes on from."""


class Mcu:
    """Lasts from one hard reset to the next."""

    def __init__(
        self, name: str, version: Version, circuit: Circuit, unique_id: bytes, runner: Runner
    ) -> None:
        self.name = name
        self.spec = SPECS[name]
        self.rp2 = name.startswith("rp")
        self.version = version
        self.runner = runner
        self.clock = clock = runner.clock
        self.circuit = circuit
        self.cpu_hz = self.spec.cpu_hz
        self.unique_id = unique_id[: 8 if self.rp2 else 6]  # the flash's, or the MAC
        self.booted_at = clock.now
        self.irqs_enabled = True
        self.interrupted = False  # by a Ctrl-C that Python has yet to see
        self.rmt_is_dead = False  # a fault: it takes a train, and never sends it
        self.owners: dict[int, object] = {}  # the peripheral of each pin; None for plain output
        self.inverted: set[int] = set()  # by an ESP32's GPIO matrix
        self.sda_gpios: dict[int, int] = {}  # the pin that each I²C controller listens to
        self.soft_resets: list[Callable[[], None]] = []
        self.interrupt_stops: list[Callable[[], None]] = []  # one for each pin or Timer in use
        self.closers: list[Callable[[], None]] = []  # for when the whole simulation ends
        self.callbacks = Callbacks(clock, runner.report)
        self.watchdog = Watchdog(clock)
        self.reset_cause = Reset.POWER
        self.holds_in_deep_sleep = False
        self.floats_in_sleep = set(self.spec.gpios if self.spec.io_mux else ())
        self._asleep = False
        self.held: set[int] = set()
        self._signals: dict[int, Signal] = {}  # what each pad is given, before those two

    def spend(self, ns: int) -> None:
        """Let a call take its time. A pending Ctrl-C or callback strikes as it returns."""
        self.clock.advance(ns)
        if self.interrupted and self.irqs_enabled:
            self.interrupted = False
            raise CtrlC
        self.take_interrupts()

    def sleep(self, ns: int) -> None:
        """Wait, with callbacks running meanwhile unless the clocks are stopped."""
        end = self.clock.now + ns
        while True:
            if not self._asleep:
                self.spend(0)
            if self.clock.now >= end:
                return
            self.runner.wait(end)

    def take_interrupts(self) -> None:
        if self.watchdog.expired:
            self.watchdog.expired = False
            self.runner.restart(Reset.WATCHDOG)
        if self.irqs_enabled:
            self.callbacks.run()

    def stop_interrupts(self) -> None:
        while self.interrupt_stops:
            self.interrupt_stops.pop()()
        self.callbacks = Callbacks(self.clock, self.runner.report)

    def drive(self, gpio: int, owner: object, level: bool | None) -> None:
        if gpio in self.owners and self.owners[gpio] is owner:
            self._show(gpio, level)

    def repeat(self, gpio: int, owner: object, period: int, pulse: int) -> None:
        if self.owners.get(gpio) is owner:
            self._show(gpio, (period, pulse))

    def route(self, gpio: int, owner: object, inverted: bool = False) -> None:
        """Give a pin to a peripheral, which drives it next."""
        self.owners[gpio] = owner
        (self.inverted.add if inverted else self.inverted.discard)(gpio)

    def invert(self, gpio: int, inverted: bool) -> None:
        self.route(gpio, self.owners.get(gpio), inverted)
        self._show(gpio, self._signals.get(gpio))

    def hold(self, gpio: int, held: bool) -> None:
        """The port lets go first in either case. A train is caught in a pulse, the worst case."""
        if gpio in self.held:
            self.held.remove(gpio)
            self._show(gpio, self._signals.get(gpio))
        if held:
            self.held.add(gpio)
            if self.circuit.lines[gpio].period:
                self.circuit.lines[gpio].drive(gpio not in self.inverted)

    def freeze_pads(self, deep: bool) -> None:
        """Stop the clocks. A train is caught in a pulse, the worst case."""
        self._asleep = True
        floating = self.floats_in_sleep
        if deep and not self.rp2:
            floating = set(self.spec.gpios)
            if not self.holds_in_deep_sleep:
                self.held &= self.spec.rtc_gpios
        for gpio in self._signals.keys() - self.held:
            line = self.circuit.lines[gpio]
            if gpio in floating:
                line.drive(None)
            elif line.period:
                line.drive(not line.pull_up)  # an LED to the supply is lit by the low phase

    def thaw_pads(self) -> None:
        self._asleep = False
        for gpio, signal in self._signals.items():
            self._show(gpio, signal)

    def _show(self, gpio: int, signal: Signal) -> None:
        self._signals[gpio] = signal
        if self._asleep or gpio in self.held:
            return
        line, inverted = self.circuit.lines[gpio], gpio in self.inverted
        if isinstance(signal, tuple):
            period, pulse = signal
            line.repeat(period, period - pulse if inverted else pulse)
        else:
            line.drive(None if signal is None else signal != inverted)

    def bind(self, fake: type[T], name: str = "", **shared: Any) -> type[T]:
        """A subclass of a fake whose instances belong to this MCU."""
        return type(name or fake.__name__, (fake,), {"_mcu": self, **shared})


def whole(value: object) -> int:
    """As the ports' C code takes an argument: a float is an error."""
    if not isinstance(value, int):
        raise TypeError(f"can't convert {type(value).__name__} to int")
    return value
