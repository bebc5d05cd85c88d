"""The table of chip types, and what a board file may say about each."""

from collections import namedtuple

from micropython import const

from .records import NO_LIMIT_MA, PWM_HZ

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence
    from typing import NamedTuple

    class Kind(NamedTuple):
        name: str
        family: str  # the same for all variants of a chip
        # The chip can dim each of these sets of LEDs apart from the others.
        outputs: tuple[tuple[int, ...], ...]
        # If one light has several LEDs of such a set, one setting drives them together.
        ties: tuple[tuple[int, ...], ...]
        # If a light has one of these LEDs, one setting drives all of the light's LEDs.
        gathers: tuple[int, ...]
        joinable: bool  # its datasheet allows several outputs to be wired to one load
        total_ma: tuple[int, int]  # the default budget, and the highest allowed
        address: int | None  # the default, if it is an I²C chip
        # Each pin's key and use. That is "out" for a plain output, "wire" for TinyWire, "pwm" for
        # a PWM if the chip has a pwm_hz, or "leds" for a list of PWM pins with one LED each.
        pins: tuple[tuple[str, str], ...]
        # Each number's key, default and allowed values. If the default is a bool or a float, the
        # value is read as one.
        numbers: tuple[tuple[str, float | None, Sequence[float]], ...]
        # Given the chip's settings and the LEDs in its lights, it returns a problem, if any.
        rule: Callable[[Mapping[str, object], list[int]], str | None] | None

else:
    Kind = namedtuple(
        "Kind", "name family outputs ties gathers joinable total_ma address pins numbers rule"
    )

REQUIRED = const(-1)
EXTERNAL = const("external")  # in place of a pwm_hz: something other than the MCU makes the PWM
_SCALES_MA = const((8, 15, 20, 30))  # two allowed numbers are a range, and more are choices


def _fan5702_rule(chip: "Mapping[str, object]", leds: "list[int]") -> "str | None":
    if chip["pwm_hz"] == EXTERNAL:
        if chip["en"] is not None:
            return "en: an external PWM drives EN, so the MCU must not; remove en"
    elif chip["pwm_hz"] and chip["en"] is None:
        return "pwm_hz: %s needs a pin for the PWM; add en, or remove pwm_hz" % chip["pwm_hz"]
    if chip["full_scale_ma"] == 20 != chip["part_ma"]:
        return (
            "part_ma: %s cannot give the default 20 mA; set full_scale_ma to 8, 15 or 30"
            % (chip["part_ma"])
        )
    return None


def _fan5776_rule(chip: "Mapping[str, object]", leds: "list[int]") -> "str | None":
    for led in leds:
        key = "en13" if led < 4 else "en45"
        if chip[key] is None:
            return "%s: missing, yet LED %d is in a light; add the pin, or list leds" % (key, led)
    if chip["en13"] is None and chip["en45"] is None:
        return "en13: missing; give en13, en45 or both"
    return None


def _ncp5623_kind(name: str, address: int) -> Kind:
    return Kind(
        name=name,
        family="NCP5623",
        outputs=((1,), (2,), (3,)),
        ties=((1,), (2,), (3,)),
        gathers=(),
        joinable=True,
        total_ma=(75, 75),
        address=address,
        pins=(),
        numbers=(("rset", REQUIRED, (30_000, 200_000)),),
        rule=None,
    )


KINDS = (
    Kind(
        name="FAN5617",
        family="FAN5617",
        outputs=((1, 2, 3),),
        ties=((1, 2, 3),),
        gathers=(),
        joinable=False,
        total_ma=(90, 90),
        address=None,
        pins=(("data", "wire"), ("en", "out")),
        numbers=(("rset", REQUIRED, (5200, 78_000)),),
        rule=None,
    ),
    Kind(
        name="FAN5702",
        family="FAN5702",
        outputs=((1, 2), (3,), (4,), (5,), (6,)),
        ties=((3, 4), (5, 6)),
        gathers=(1, 2),
        joinable=False,
        total_ma=(180, 180),
        address=0x36,
        pins=(("en", "pwm"),),
        numbers=(
            ("pwm_hz", None, PWM_HZ["FAN5702"]),
            ("full_scale_ma", 20, _SCALES_MA),
            ("part_ma", 20, _SCALES_MA),
        ),
        rule=_fan5702_rule,
    ),
    Kind(
        name="FAN5776",
        family="FAN5776",
        outputs=((1, 2, 3), (4, 5)),
        ties=((1, 2, 3), (4, 5)),
        gathers=(),
        joinable=True,
        total_ma=(100, 125),
        address=None,
        pins=(("en13", "pwm"), ("en45", "pwm")),
        numbers=(("pwm_hz", 300, PWM_HZ["FAN5776"]), ("rset", REQUIRED, (20_000, 200_000))),
        rule=_fan5776_rule,
    ),
    _ncp5623_kind("NCP5623B", 0x38),
    _ncp5623_kind("NCP5623C", 0x39),
    Kind(
        name="GPIO",
        family="GPIO",
        outputs=(),
        ties=(),
        gathers=(),
        joinable=False,
        total_ma=(NO_LIMIT_MA, NO_LIMIT_MA),
        address=None,
        pins=(("pins", "leds"),),
        numbers=(
            ("ma", 4.0, (0.1, 30)),  # the kernel's duty holds up to 33 mA
            ("pwm_hz", 1000, PWM_HZ["GPIO"]),
            ("active_low", False, ()),
        ),
        rule=None,
    ),
)


def kind_of(name: str) -> Kind:
    return [kind for kind in KINDS if kind.name == name][0]
