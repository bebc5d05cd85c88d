"""Lays the kernel's array out, and hands out its rows."""

from array import array

from micropython import const

from .._kernel import (
    ALL_LEDS,
    BOARD_BYTES,
    CALL,
    CHANNEL_BYTES,
    CHIP_BYTES,
    END,
    FIRST,
    LEDS,
    LIGHT_BYTES,
    TICKS_MASK,
    TOP,
)

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from .._kernel import ptr32


class Table:
    """Rows are added chip by chip, each with its channels and their lights."""

    def __init__(self, chips: int, channels: int, lights: int) -> None:
        first = BOARD_BYTES + chips * CHIP_BYTES
        self._next_chip = BOARD_BYTES
        self._next_light = first + channels * CHANNEL_BYTES
        self._words = memoryview(array("i", bytes(self._next_light + lights * LIGHT_BYTES)))
        self.board = self.row(0)
        self.board[FIRST] = self.board[END] = first
        self.board[TICKS_MASK] = 0x3FFFFFFF
        self.calls: list[Callable[[int], int | None]] = []

    def row(self, at: int) -> "ptr32":
        return self._words[at // 4 :]  # type: ignore[return-value]  # viper takes any buffer

    def bind(self, row: "ptr32", call: "Callable[[int], int | None]") -> None:
        row[CALL] = len(self.calls)
        self.calls.append(call)

    def add_chip(self) -> int:
        at = self._next_chip
        self._next_chip += CHIP_BYTES
        chip = self.row(at)
        chip[FIRST] = chip[END] = self.board[END]
        return at

    def add_channel(self, chip: "ptr32", leds: int, top_na: int) -> "ptr32":
        channel = self.row(chip[END])
        channel[LEDS] = leds
        channel[TOP] = top_na
        for budget in (chip, self.board):
            budget[END] += CHANNEL_BYTES
            budget[ALL_LEDS] += leds
        return channel

    def add_light(self, channels: int) -> int:
        """For the channels that were added last."""
        at = self._next_light
        self._next_light += LIGHT_BYTES
        light = self.row(at)
        light[END] = self.board[END]
        light[FIRST] = light[END] - channels * CHANNEL_BYTES
        return at
