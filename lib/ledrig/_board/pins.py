"""Checks a board's pins, buses, PWMs and TinyWires against what its MCU has."""

from micropython import const

from .kinds import kind_of
from .records import BusRecord, ChipRecord

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import TypeAlias

    Chips: TypeAlias = tuple[ChipRecord, ...]
    Pwm: TypeAlias = tuple[str, int, object, str]  # key path, GPIO, frequency and chip name


class Mcu:
    def __init__(
        self,
        pins: "tuple[tuple[int, int], ...]",
        buses: int,
        wires: "tuple[str, int]",
        pwm: "tuple[int, int] | None" = None,
        reserved: "tuple[tuple[int, int, str], ...]" = (),
        strapping: "tuple[int, ...]" = (),
    ) -> None:
        self.pins = pins  # ranges of GPIOs that can drive a line
        self.buses = buses
        self.wires = wires  # the TinyWire hardware backend, and how many wires it can drive
        self.pwm = pwm  # the numbers of channels and timers; None on an rp2, which has slices
        self.reserved = reserved  # ranges of GPIOs that cannot be used, each with the reason
        self.strapping = strapping


MCUS = {
    "rp2040": Mcu(pins=((0, 29),), buses=2, wires=("pio", 7)),
    "rp2350": Mcu(pins=((0, 47),), buses=2, wires=("pio", 7)),
    "esp32": Mcu(
        pins=((0, 0), (2, 2), (4, 5), (12, 23), (25, 27), (32, 33)),
        buses=2,
        wires=("rmt", 7),
        pwm=(16, 8),
        reserved=(
            (1, 3, "is reserved for the serial port"),
            (6, 11, "is reserved for the flash"),
            (34, 39, "is input-only"),
        ),
        strapping=(0, 2, 5, 12, 15),
    ),
    "esp32s3": Mcu(
        pins=((0, 18), (21, 21), (33, 42), (45, 48)),
        buses=2,
        wires=("rmt", 3),
        pwm=(8, 4),
        reserved=(
            (19, 20, "is reserved for USB"),
            (26, 32, "is reserved for the flash"),
            (43, 44, "is reserved for the serial port"),
        ),
        strapping=(0, 3, 45, 46),
    ),
    "esp32c3": Mcu(
        pins=((0, 10),),
        buses=1,
        wires=("rmt", 1),
        pwm=(6, 4),
        reserved=(
            (11, 17, "is reserved for the flash"),
            (18, 19, "is reserved for USB"),
            (20, 21, "is reserved for the serial port"),
        ),
        strapping=(2, 8, 9),
    ),
}
RADIO_PINS = const((23, 24, 25, 29))
RADIO_MARK = const(" W with RP")  # in MicroPython's name for a board that has a radio
PICO_LED = const(25)
_PULSED = const(("pwm", "leds"))


def check_pins(name: str, machine: str, buses: "tuple[BusRecord, ...]", chips: "Chips") -> "Chips":
    """Returns the chips with each TinyWire's backend chosen, and shared PWM slices noted."""
    mcu = MCUS[name]
    uses = pin_uses(buses, chips)
    taken = [pin for _, pin in uses]
    spare = [
        pin
        for low, high in mcu.pins
        for pin in range(low, min(high, 22) + 1)
        if pin not in taken and pin not in mcu.strapping
    ]
    pwms: list[Pwm] = []
    for chip in chips:
        hz = dict(chip.settings).get("pwm_hz")
        pwms += [(at, pin, hz, chip.name) for at, pin, use in _pins(chip) if use in _PULSED and hz]
    leds = [pin for chip in chips for pin in led_pins(chip)]
    for at, (place, pin) in enumerate(uses):
        problem = None
        if not any(low <= pin <= high for low, high in mcu.pins):
            reasons = [why for low, high, why in mcu.reserved if low <= pin <= high]
            problem = (reasons[0] if reasons else "does not exist") + " on the " + name
        elif taken.index(pin) < at:
            first = uses[taken.index(pin)][0]
            problem = "is listed twice" if first == place else "is used by %s too" % first
        elif pin in RADIO_PINS and RADIO_MARK in machine:
            problem = "is reserved for this board's radio"
            if pin == PICO_LED and pin in leds:
                problem += ", and its own LED is on the radio chip, which cannot dim it"
                problem += "; wire an LED and a resistor to another pin"
        if problem:
            if not mcu.pwm:
                spare = _suited(place, pin, spare, buses, pwms)
            raise ValueError("%s: GPIO %d %s; %s" % (place, pin, problem, _instead(spare)))
    _check_buses(buses, name, taken)
    backends = _choose_backends(chips, name)
    shares = {}
    if mcu.pwm:
        _count_pwms(pwms, name, *mcu.pwm)
    else:
        shares = _check_slices(pwms, spare)
    return tuple([_placed(chip, backends.get(chip.name), shares.get(chip.name)) for chip in chips])


def pin_uses(buses: "tuple[BusRecord, ...]", chips: "Chips") -> "list[tuple[str, int]]":
    uses = []
    for bus in buses:
        uses += [("i2c.%s.sda" % bus.name, bus.sda), ("i2c.%s.scl" % bus.name, bus.scl)]
    return uses + [(place, pin) for chip in chips for place, pin, _ in _pins(chip)]


def led_pins(chip: ChipRecord) -> "tuple[int, ...]":
    """The GPIOs that have an LED of their own, LED 1 first."""
    return tuple([pin for _, pin, use in _pins(chip) if use == "leds"])


def _pins(chip: ChipRecord) -> "Iterator[tuple[str, int, str]]":
    """Yield the key path in the board file, the GPIO and the use of each pin that is wired."""
    settings = dict(chip.settings)
    for key, use in kind_of(chip.type).pins:
        given = settings[key]
        for pin in given if isinstance(given, bytes) else (given,):
            if isinstance(pin, int):
                yield "chips.%s.%s" % (chip.name, key), pin, use


def _placed(chip: ChipRecord, backend: "str | None", shares: "str | None") -> ChipRecord:
    settings = [(key, backend if key == "backend" else value) for key, value in chip.settings]
    return ChipRecord(chip.name, chip.type, chip.budget_ua, chip.bus, tuple(settings), shares)


def _suited(
    place: str, pin: int, spare: "list[int]", buses: "tuple[BusRecord, ...]", pwms: "list[Pwm]"
) -> "list[int]":
    """Return the spare rp2 pins that could replace this one, best first.

    A pin of a hardware bus needs the same I²C function. A PWM pin is best on an unused slice, but
    can also take the free output of a slice that runs at the same frequency.
    """
    for bus in buses:
        if bus.id is not None and place.startswith("i2c.%s." % bus.name):
            return [free for free in spare if free % 4 == 2 * (bus.id & 1) + place.endswith("scl")]
    own = [pwm for pwm in pwms if pwm[:2] == (place, pin)]
    if not own:
        return spare
    others = list(pwms)
    others.remove(own[0])
    alone, beside = [], []
    for free in spare:
        mates = [pwm for pwm in others if _slice(pwm[1]) == _slice(free)]
        if not mates:
            alone.append(free)
        elif all((mate[1] ^ free) & 1 and mate[2] == own[0][2] for mate in mates):
            beside.append(free)
    return alone + beside


def _instead(spare: "list[int]") -> str:
    return "GPIO %d would do" % spare[0] if spare else "free another pin for it"


def _check_buses(buses: "tuple[BusRecord, ...]", mcu: str, taken: "list[int]") -> None:
    owners: dict[int, str] = {}
    for name, number, sda, scl, _ in buses:
        if number is None:
            continue
        if not MCUS[mcu].pwm:
            _check_bus_id(name, number, sda, scl, buses)
        if number >= MCUS[mcu].buses or number in owners:
            problem = "does not exist on the " + mcu
            raise ValueError(
                "i2c.%s.id: bus %d %s; leave id out for a software bus"
                % (name, number, "is %s's too" % owners[number] if number in owners else problem)
            )
        owners[number] = name
        if MCUS[mcu].pwm:  # an ESP32 routes a bus to any pins, as it does a PWM
            continue
        if (scl % 4, sda % 4) == (2 * number, 2 * number + 1):
            raise ValueError("i2c.%s: sda and scl are the wrong way round; swap them" % name)
        for key, gpio, first in (("sda", sda, 2 * number), ("scl", scl, 2 * number + 1)):
            if gpio % 4 != first:
                spare = [pin for pin in range(first, 23, 4) if pin not in taken]
                raise ValueError(
                    "i2c.%s.%s: GPIO %d is no %s of bus %d; %s, or leave id out for a software bus"
                    % (name, key, gpio, key.upper(), number, _instead(spare))
                )


def _check_bus_id(
    name: str, number: int, sda: int, scl: int, buses: "tuple[BusRecord, ...]"
) -> None:
    """Report a wrong `id` if an rp2's two pins are a valid pair for another I²C controller.

    The fix is then to change the `id`, so the error must not suggest rewiring the board.
    """
    right = sda >> 1 & 1
    if sda % 4 ^ scl % 4 != 1 or right == number:
        return
    if any(bus.id == right and bus.sda >> 1 & 1 == right for bus in buses):
        remedy = "that is in use, so leave id out for a software bus"
    else:
        remedy = "write %d%s" % (right, ", and swap sda and scl" * (sda & 1))
    raise ValueError(
        "i2c.%s.id: GPIO %d and %d belong to bus %d; %s" % (name, sda, scl, right, remedy)
    )


def _choose_backends(chips: "Chips", mcu: str) -> "dict[str, str]":
    hardware, left = MCUS[mcu].wires
    wires = [
        (chip.name, pin, str(dict(chip.settings)["backend"]))
        for chip in chips
        for _, pin, use in _pins(chip)
        if use == "wire"
    ]
    backends = {}
    # Give the hardware first to the chips that ask for it by name, and then to those that leave
    # `backend` out.
    for name, pin, asked in [wire for wire in wires if wire[2]] + [w for w in wires if not w[2]]:
        usable = left and not (hardware == "pio" and pin > 31)
        if asked not in ("", "viper", hardware if usable else ""):
            raise ValueError(
                "chips.%s.backend: the %s has no %s for this chip; use viper, or leave it out"
                % (name, mcu, asked)
            )
        backends[name] = asked or (hardware if usable else "viper")
        left -= backends[name] == hardware
    return backends


def _count_pwms(pwms: "list[Pwm]", mcu: str, channels: int, timers: int) -> None:
    rates = set()
    for at, (place, _, hz, _) in enumerate(pwms):
        rates.add(hz)
        if at == channels:
            raise ValueError("%s: the %s has only %d PWMs; use fewer" % (place, mcu, channels))
        if len(rates) > timers:
            raise ValueError(
                "%s: the %s has only %d PWM frequencies; give chips the same pwm_hz"
                % (place, mcu, timers)
            )


def _slice(pin: int) -> int:
    return pin >> 1 & 7 if pin < 32 else 8 + (pin >> 1 & 3)


def _check_slices(pwms: "list[Pwm]", spare: "list[int]") -> "dict[str, str]":
    """Raise ValueError if two PWM pins of an rp2 conflict on one slice.

    Returns, for each chip that shares a slice with another chip, the key path of that other chip's
    pin.
    """
    shares = {}
    for at, (place, pin, hz, chip) in enumerate(pwms):
        for other_place, other_pin, other_hz, other in pwms[:at]:
            if _slice(pin) != _slice(other_pin):
                continue
            if pin & 1 == other_pin & 1:
                problem = "one PWM output"
            elif hz != other_hz:
                problem = "one PWM slice, which has one frequency,"
            else:
                if chip != other:
                    shares[chip], shares[other] = other_place, place
                continue
            instead = _instead(_suited(place, pin, spare, (), pwms))
            raise ValueError(
                "%s: GPIO %d shares %s with GPIO %d (%s); %s"
                % (place, pin, problem, other_pin, other_place, instead)
            )
    return shares
