"""Each type of chip: what a board file may say about it, and what `chip NAME` shows.

port      the module that adapts its driver
outputs   the LEDs of each output that can be dimmed apart from the others
ties      the LEDs of a light that one setting drives, where that is not `outputs`
joins     LEDs that take all the others of their light into their group
total_ma  the default budget and the highest allowed
peak_ma   the guaranteed sum of peak currents, where PWM does not lower them
address   the default, for an I²C chip
pins      each pin's key and its use: "out", "pwm" (if pwm_hz is set) or "wire"
numbers   each setting's default, and its (lowest, highest) or its [choices]
registers what `chip NAME` shows, from the port
rule      refuses settings that do not go together
"""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

REQUIRED = const(-1)


def _fan5702(chip: "dict[str, Any]", leds: "list[int]") -> "str | None":
    if chip["pwm_hz"] and chip["en"] is None:
        return "pwm_hz: %d needs a pin for the PWM; add en, or remove pwm_hz" % chip["pwm_hz"]
    if chip["full_scale_ma"] == 20 != chip["part_ma"]:
        return (
            "full_scale_ma: 20 needs a 20 mA part; with part_ma %d use 8, 15 or 30"
            % (chip["part_ma"])
        )
    return None


def _fan5776(chip: "dict[str, Any]", leds: "list[int]") -> "str | None":
    for led in leds:
        key = "en13" if led < 4 else "en45"
        if chip[key] is None:
            return "%s: missing, yet LED %d is in a light; add the pin, or list leds" % (key, led)
    return None if chip["pins"] else "en13: missing; give en13, en45 or both"


def _ncp5623(address: int) -> "dict[str, Any]":
    return {
        "port": "_ncp5623_port",
        "outputs": ((1,), (2,), (3,)),
        "total_ma": (75, 75),
        "address": address,
        "pins": (),
        "registers": lambda port: (
            ("step", port.chip._registers[1]),
            ("pwm", list(port.chip._registers[2:5])),
        ),
        "numbers": (("rset", REQUIRED, (30_000, 200_000)),),
    }


CHIPS: "dict[str, dict[str, Any]]" = {
    "FAN5702": {
        "port": "_fan5702_port",
        "outputs": ((1, 2), (3,), (4,), (5,), (6,)),
        "ties": ((3, 4), (5, 6)),
        "joins": (1, 2),
        "total_ma": (180, 180),
        "address": 0x36,
        "pins": (("en", "pwm"),),
        "numbers": (
            ("pwm_hz", None, (100, 20_000)),
            ("full_scale_ma", 20, [8, 15, 20, 30]),
            ("part_ma", 20, [8, 15, 20, 30]),
        ),
        "registers": lambda port: [
            (name, "0x%02x" % port.chip.read(address))
            for name, address in zip(
                ("general", "config", "cha", "ch3", "ch4", "ch5", "ch6"),
                (0x10, 0x20, 0xA0, 0x30, 0x40, 0x50, 0x60),
            )
        ],
        "rule": _fan5702,
    },
    "NCP5623B": _ncp5623(0x38),
    "NCP5623C": _ncp5623(0x39),
    "FAN5617": {
        "port": "_fan5617_port",
        "outputs": ((1, 2, 3),),
        "total_ma": (90, 90),
        "pins": (("data", "wire"), ("en", "out")),
        "numbers": (("rset", REQUIRED, (5200, 78_000)),),
        "registers": lambda port: [("code", channel.code) for channel in port.channels],
    },
    "FAN5776": {
        "port": "_fan5776_port",
        "outputs": ((1, 2, 3), (4, 5)),
        "total_ma": (100, 125),
        "peak_ma": 100,
        "pins": (("en13", "pwm"), ("en45", "pwm")),
        "numbers": (("pwm_hz", 300, (100, 800)), ("rset", REQUIRED, (20_000, 200_000))),
        "registers": lambda port: [
            ("duty13" if channel.leds[0] < 4 else "duty45", channel.code)
            for channel in port.channels
        ],
        "rule": _fan5776,
    },
}
