"""What a starter board file says of each chip type."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class StarterChip:
    name: str
    settings: dict[str, Any]  # but for its pins and its bus
    advice: tuple[str, ...]
    light_name: str
    light: dict[str, Any]
    light_advice: str
    en_tied_to: str = ""  # where EN goes if the MCU has no pin to spare for it
    with_en: dict[str, Any] = field(default_factory=dict)  # settings that need that pin


_NCP5623 = StarterChip(
    name="rgb",
    settings={"rset": "62k"},
    advice=(
        "An NCP5623B answers at 0x38, and an NCP5623C at 0x39.",
        "rset must be the resistor on IREF. To choose one: ledrig rset NCP5623 20mA",
    ),
    light_name="status",
    light={"rgb": [1, 2, 3]},
    light_advice='The LEDs of red, green and blue. For LEDs of one colour, write "leds".',
)

STARTER_CHIPS = {
    "FAN5617": StarterChip(
        name="keys",
        settings={"rset": "8k2"},
        advice=(
            "The chip pulls DATA up to its supply, so keep that at 3.6 V or less.",
            "rset must be the resistor on RSET. To choose one: ledrig rset FAN5617 20mA",
        ),
        light_name="keypad",
        light={"leds": [1, 2, 3], "min_ma": 2.4},
        light_advice="These dim as one. min_ma keeps them where the datasheet specifies them.",
        en_tied_to="ground",
    ),
    "FAN5702": StarterChip(
        name="panel",
        settings={"full_scale_ma": 20},
        advice=("full_scale_ma is each LED's top current: 8, 15, 20 or 30.",),
        light_name="lcd",
        light={"leds": [1, 2, 3, 4, 5, 6]},
        light_advice="LEDs 1 and 2 dim as one. Each of 3 to 6 can be a light of its own.",
        en_tied_to="its supply",
        with_en={"pwm_hz": 1000},
    ),
    "FAN5776": StarterChip(
        name="boost",
        settings={"pwm_hz": 300, "rset": "27k"},
        advice=("rset must be the resistor on ISET. To choose one: ledrig rset FAN5776 20mA",),
        light_name="backlight",
        light={"leds": [1, 2, 3, 4, 5]},
        light_advice="Strings 1 to 3, and 4 and 5, can be two lights.",
    ),
    "GPIO": StarterChip(
        name="pins",
        settings={"ma": 4, "active_low": False},
        advice=(
            "From each pin: a resistor, an LED, then ground."
            " For an LED from 3.3 V, set active_low.",
            "ma is the current that the resistor gives: about 4 for 330 ohms and a red LED.",
        ),
        light_name="led",
        light={"leds": [1]},
        light_advice='LEDs count from 1 in the order of pins. Three can be "rgb": [1, 2, 3].',
    ),
    "NCP5623B": _NCP5623,
    "NCP5623C": _NCP5623,
}
