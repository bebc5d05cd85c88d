"""Checks a board's pins, buses, PWMs and TinyWires against what its MCU has."""

from micropython import const

from .chips._table import CHIPS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

# pins: ranges of GPIOs that can drive a line. reserved: why others cannot.
# pwm: channels and timers, where pins are not bound to slices. wires: the hardware backend.
MCUS: "dict[str, dict[str, Any]]" = {
    "rp2040": {"pins": ((0, 29),), "buses": 2, "wires": ("pio", 7)},
    "rp2350": {"pins": ((0, 47),), "buses": 2, "wires": ("pio", 7)},
    "esp32": {
        "pins": ((0, 0), (2, 2), (4, 5), (12, 23), (25, 27), (32, 33)),
        "reserved": (
            (1, 3, "is reserved for the serial port"),
            (6, 11, "is reserved for the flash"),
            (34, 39, "is input-only"),
        ),
        "strapping": (0, 2, 5, 12, 15),
        "buses": 2,
        "pwm": (16, 8),
        "wires": ("rmt", 7),
    },
    "esp32s3": {
        "pins": ((0, 18), (21, 21), (33, 42), (45, 48)),
        "reserved": (
            (19, 20, "is reserved for USB"),
            (26, 32, "is reserved for the flash"),
            (43, 44, "is reserved for the serial port"),
        ),
        "strapping": (0, 3, 45, 46),
        "buses": 2,
        "pwm": (8, 4),
        "wires": ("rmt", 3),
    },
    "esp32c3": {
        "pins": ((0, 10),),
        "reserved": (
            (11, 17, "is reserved for the flash"),
            (18, 19, "is reserved for USB"),
            (20, 21, "is reserved for the serial port"),
        ),
        "strapping": (2, 8, 9),
        "buses": 1,
        "pwm": (6, 4),
        "wires": ("rmt", 1),
    },
}
RADIO_PINS = const((23, 24, 25, 29))


def check_pins(board: "dict[str, Any]", machine: str) -> None:
    """Also chooses each TinyWire's backend, and notes which chips share a PWM slice."""
    mcu = MCUS[board["mcu"]]
    uses = pin_uses(board)
    taken = [pin for _, pin in uses]
    spare = [
        pin
        for low, high in mcu["pins"]
        for pin in range(low, min(high, 22) + 1)
        if pin not in taken and pin not in mcu.get("strapping", ())
    ]
    for at, (place, pin) in enumerate(uses):
        problem = None
        if not any(low <= pin <= high for low, high in mcu["pins"]):
            reasons = [why for low, high, why in mcu.get("reserved", ()) if low <= pin <= high]
            problem = (reasons[0] if reasons else "does not exist") + " on the " + board["mcu"]
        elif taken.index(pin) < at:
            problem = "is used by %s too" % uses[taken.index(pin)][0]
        elif pin in RADIO_PINS and " W with RP" in machine:
            problem = "is reserved for this board's radio"
        if problem:
            raise ValueError("%s: GPIO %d %s; %s" % (place, pin, problem, _instead(spare)))
    _check_buses(board, mcu, taken)
    _check_wires(board, mcu)
    pwms = [
        ("chips.%s.%s" % (name, key), chip[key], chip)
        for name, chip in board["chips"].items()
        for key, use in CHIPS[chip["type"]]["pins"]
        if use == "pwm" and chip["pwm_hz"] and chip[key] is not None
    ]
    if "pwm" in mcu:
        _count_pwms(pwms, board["mcu"])
    else:
        _check_slices(pwms, spare)


def pin_uses(board: "dict[str, Any]") -> "list[tuple[str, int]]":
    uses = [
        ("i2c.%s.%s" % (name, key), bus[key])
        for name, bus in board["i2c"].items()
        for key in ("sda", "scl")
    ]
    for name, chip in board["chips"].items():
        uses += [("chips.%s.%s" % (name, key), pin) for key, pin in chip["pins"].items()]
    return uses


def _instead(spare: "list[int]") -> str:
    return "GPIO %d would do" % spare[0] if spare else "free another pin for it"


def _check_buses(board: "dict[str, Any]", mcu: "dict[str, Any]", taken: "list[int]") -> None:
    owners: dict[int, str] = {}
    for name, bus in board["i2c"].items():
        number = bus["id"]
        if number is None:
            continue
        if number >= mcu["buses"] or number in owners:
            problem = "does not exist on the " + board["mcu"]
            raise ValueError(
                "i2c.%s.id: bus %d %s; leave id out for a software bus"
                % (name, number, "is %s's too" % owners[number] if number in owners else problem)
            )
        owners[number] = name
        if "pwm" in mcu:  # an ESP32 routes a bus to any pins, as it does a PWM
            continue
        if (bus["scl"] % 4, bus["sda"] % 4) == (2 * number, 2 * number + 1):
            raise ValueError("i2c.%s: sda and scl are the wrong way round; swap them" % name)
        for key, offset in (("sda", 0), ("scl", 1)):
            first = 2 * number + offset
            if bus[key] % 4 != first:
                spare = [pin for pin in range(first, 23, 4) if pin not in taken]
                raise ValueError(
                    "i2c.%s.%s: GPIO %d is no %s of bus %d; %s, or leave id out for a software bus"
                    % (name, key, bus[key], key.upper(), number, _instead(spare))
                )


def _check_wires(board: "dict[str, Any]", mcu: "dict[str, Any]") -> None:
    hardware, left = mcu["wires"]
    wired = [(name, chip) for name, chip in board["chips"].items() if "backend" in chip]
    # Those that ask for the hardware come before those that leave the choice to us.
    asking = [(name, chip) for name, chip in wired if chip["backend"]]
    leaving = [(name, chip) for name, chip in wired if not chip["backend"]]
    for name, chip in asking + leaving:
        usable = left and not (hardware == "pio" and chip["data"] > 31)
        if chip["backend"] not in ("", "viper", hardware if usable else ""):
            raise ValueError(
                "chips.%s.backend: the %s has no %s for this chip; use viper, or leave it out"
                % (name, board["mcu"], chip["backend"])
            )
        chip["backend"] = chip["backend"] or (hardware if usable else "viper")
        left -= chip["backend"] == hardware


def _count_pwms(pwms: "list[tuple[str, int, dict[str, Any]]]", mcu: str) -> None:
    channels, timers = MCUS[mcu]["pwm"]
    rates = set()
    for at, (place, _, chip) in enumerate(pwms):
        rates.add(chip["pwm_hz"])
        if at == channels:
            raise ValueError("%s: the %s has only %d PWMs; use fewer" % (place, mcu, channels))
        if len(rates) > timers:
            raise ValueError(
                "%s: the %s has only %d PWM frequencies; give chips the same pwm_hz"
                % (place, mcu, timers)
            )


def _slice(pin: int) -> int:
    return pin >> 1 & 7 if pin < 32 else 8 + (pin >> 1 & 3)


def _check_slices(pwms: "list[tuple[str, int, dict[str, Any]]]", spare: "list[int]") -> None:
    slices = [_slice(pin) for _, pin, _ in pwms]
    for at, (place, pin, chip) in enumerate(pwms):
        for earlier in range(at):
            other_place, other_pin, other = pwms[earlier]
            if slices[at] != slices[earlier]:
                continue
            if pin & 1 == other_pin & 1:
                problem = "one PWM output"
            elif chip["pwm_hz"] != other["pwm_hz"]:
                problem = "one PWM slice, which has one frequency,"
            else:
                if chip is not other:
                    chip["shares"], other["shares"] = other_place, place
                continue
            raise ValueError(
                "%s: GPIO %d shares %s with GPIO %d (%s); %s"
                % (
                    place,
                    pin,
                    problem,
                    other_pin,
                    other_place,
                    _instead([free for free in spare if _slice(free) not in slices]),
                )
            )
