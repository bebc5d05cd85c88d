"""A board that is hard to lay out: 24 lights with long names, in groups, under a budget."""

from lab import board

LONG_NAME = "kitchen_under_cabinet_left-hand_side"
LONG_WORD = "donaudampfschifffahrtsgesellschaftskajuete"


def crowded():
    document = board(budget_ma=60)
    names = [LONG_NAME, LONG_WORD, *(f"stair_{number}" for number in range(1, 16))]
    document["chips"]["hall_and_stairs_pins"] = {"type": "GPIO", "pins": [14, 15, 16, 17, 18, 19]}
    for chip, sda in (("landing", 0), ("attic", 2), ("cellar", 20)):
        document["i2c"][chip] = {"sda": sda, "scl": sda + 1}
        document["chips"][chip] = {"type": "FAN5702", "i2c": chip}
    leds = [("hall_and_stairs_pins", led) for led in range(1, 7)]
    leds += [(chip, led) for chip in ("landing", "attic", "cellar") for led in range(3, 7)]
    for name, (chip, led) in zip(names, leds, strict=False):
        document["lights"][name] = {"chip": chip, "leds": [led]}
    document["groups"] = {"front": ["status", "lcd", LONG_NAME], "stairs": names[2:]}
    return document
