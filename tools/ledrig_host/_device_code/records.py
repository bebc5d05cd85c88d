"""What the firmware's code tells the host, in the host's own types."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

PinUse = Literal["out", "wire", "pwm", "leds"]  # "wire" is TinyWire; "leds" is a list of PWM pins
Setting = float | str | bytes | None  # bytes are a list of GPIOs
EXTERNAL = "external"  # in place of a pwm_hz: a display makes the PWM, and not the MCU


@dataclass(frozen=True)
class Kind:
    """What a board file may say about one chip type."""

    name: str
    address: int | None  # its default on I²C, or None for a chip without a bus
    guaranteed_ma: float  # for all its LEDs together; this is the firmware's default budget
    led_groups: tuple[tuple[int, ...], ...]  # the LEDs of one group can only be dimmed together
    pins: Mapping[str, PinUse]  # by their keys in the board file
    allowed: Mapping[str, Sequence[float]]  # by key: two numbers are a range, and more are choices


@dataclass(frozen=True)
class Mcu:
    name: str
    gpios: tuple[int, ...]  # those that can drive a line
    strapping_pins: tuple[int, ...]
    radio_pins: tuple[int, ...]  # those that a Pico W needs for its radio
    pico_led: int | None  # the GPIO of a Pico's own LED
    buses: int  # I²C controllers
    pwm_channels: int | None  # None on an rp2, where each pin is bound to one PWM output


@dataclass(frozen=True)
class Dimming:
    """What the host must know of a chip type in order to ask its output for peak currents."""

    # The codes of the firmware's output at which an LED conducts all the time, dimmest first.
    steady_codes: Sequence[int]
    # Whether all LEDs are pulsed at one current, which the brightest of them decides.
    shared_current: bool = False
    # With a pwm_hz, these LEDs are always pulsed at the current that their max_ma needs.
    pwm_leds: tuple[int, ...] = ()


@dataclass(frozen=True)
class LightCurrents:
    """In mA per LED. Only the peak takes account of the budgets.

    A joined light has one LED, whose current is the sum of its outputs'.
    """

    leds: int
    joined: int  # how many outputs feed each LED
    dimmest: float
    brightest: float
    peak: float  # the highest at any instant
    limit: float  # its max_ma, or else the chip's top
    white: float  # what all its LEDs together ask for at 100


@dataclass(frozen=True)
class ChipCurrents:
    steady_ma: list[float]  # the currents that an output gives while it conducts, dimmest first
    top_ma: float  # that of the highest code, even if it is too high for the firmware to use
    lights: dict[str, LightCurrents]


@dataclass(frozen=True)
class BusRecord:
    name: str
    id: int | None  # None is a software bus
    sda: int
    scl: int
    freq: int


@dataclass(frozen=True)
class ChipRecord:
    name: str
    kind: Kind
    budget_ua: int
    bus: str | None
    settings: Mapping[str, Setting]  # the keys of its type, with every default filled in
    currents: ChipCurrents
    supply_v: tuple[float, float] | None  # the board's

    def number(self, key: str) -> float:
        """The value of a setting, or 0 if the chip does not have it."""
        value = self.settings.get(key)
        return value if isinstance(value, int | float) else 0


@dataclass(frozen=True)
class LightRecord:
    name: str
    chip: str
    leds: tuple[int, ...]
    groups: tuple[tuple[int, ...], ...]  # its LEDs, by the setting that drives them
    balance: tuple[int, ...]  # empty, unless it is an RGB light
    min_na: int  # this and `max_na` are for each output, also in a joined light
    max_na: int | None
    linear: bool
    joined: int  # how many outputs feed each of its LEDs: 1, or all of `leds`


@dataclass(frozen=True)
class BoardRecord:
    """A board file that the firmware accepts."""

    mcu: Mcu
    refresh_ms: int
    idle_ms: int | None
    restore: bool
    supply_v: tuple[float, float] | None  # the lowest and the highest
    budget_ua: int | None
    buses: list[BusRecord]
    chips: list[ChipRecord]
    lights: list[LightRecord]
    groups: dict[str, tuple[str, ...]]  # the names of each group's lights
    pins: list[tuple[str, int]]  # each GPIO in use, after its place in the file
    led_pins: list[int]  # the GPIOs that drive an LED directly
    source: str  # the validator's own result as a Python expression, for `built_source`


@dataclass(frozen=True)
class DarkCurrent:
    """What a chip's model draws while its lights are dark."""

    running_ua: float  # as the firmware leaves it without idle_ms
    idle_ua: float
