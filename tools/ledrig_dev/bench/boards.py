"""The board files that are measured: each size, under each kind of budget."""

import json
from enum import Enum
from typing import Any

from ledrig_host.resources import BOARDS

BoardFile = dict[str, Any]
PICO_LIGHTS = 7
MOST_LIGHTS = 64

# Each budget is below the lowest current that the measured work requests, so it is always
# limiting. The FAN5617 gets no budget of its own: it has only one light, and a budget that limits
# that light would stop it from changing.
_BOARD_MA = 100
_CHIP_MA = {"rgb": 12, "panel": 30, "boost": 20}
_ADDED_LIGHT_MA = 4


class Budget(Enum):
    NONE = "No budget"
    BOARD = "Board budget"
    CHIP = "Chip budgets"


def board_file(budget: Budget, lights: int = PICO_LIGHTS) -> BoardFile:
    """Return the Pico example board, with extra lights if more than its seven are wanted.

    The extra lights are on further FAN5702s, each at its own address as if behind an I²C address
    translator.
    """
    board: BoardFile = json.loads((BOARDS / "pico.json").read_bytes())
    chip_ma = dict(_CHIP_MA)
    for number in range(lights - PICO_LIGHTS):
        chip = f"c{number // 5}"
        board["chips"][chip] = {"type": "FAN5702", "i2c": "main", "address": 0x40 + number // 5}
        board["lights"][f"l{number}"] = {"chip": chip, "leds": [2 + number % 5]}
        chip_ma[chip] = chip_ma.get(chip, 0) + _ADDED_LIGHT_MA
    if budget is Budget.BOARD:
        board["budget_ma"] = _BOARD_MA + _ADDED_LIGHT_MA * (lights - PICO_LIGHTS)
    elif budget is Budget.CHIP:
        for chip, ma in chip_ma.items():
            board["chips"][chip]["budget_ma"] = ma
    return board


def small_board() -> BoardFile:
    """One LED on a pin."""
    board: BoardFile = json.loads((BOARDS / "pico_led.json").read_bytes())
    return board


def large_board() -> BoardFile:
    return board_file(Budget.NONE, MOST_LIGHTS)


def budgets(board: BoardFile) -> list[tuple[str, float, list[str]]]:
    """Return the owner, the limit in mA and the lights of each budget that the file sets."""
    lights = board["lights"]
    found = [("the board", board["budget_ma"], list(lights))] if "budget_ma" in board else []
    for name, chip in board["chips"].items():
        if "budget_ma" in chip:
            under = [light for light in lights if lights[light]["chip"] == name]
            found.append((f"chip {name}", chip["budget_ma"], under))
    return found
