"""FAN5617: three LEDs as one, set by five-bit TinyWire words."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from ..clock import MS, US, Timebase
from ..line import Line
from .base import Entry, Model

_SHORTEST, _LONGEST, _REST = 500, 40 * US, 100 * US  # Table 3
_QUIESCENT_UA, _SHUTDOWN_UA = 250.0, 0.1
_PULL_UP_OHMS = 33_000  # from DATA to the chip's supply
_MCU_V = 3.3


@dataclass(frozen=True)
class Word:
    start: int
    code: int
    phases: tuple[int, ...]  # low and high of each bit, then the stop pulse


class FAN5617(Model):
    TYPES = ("FAN5617",)
    OUTPUTS = 3
    TOTAL_MA = 90

    def __init__(
        self,
        clock: Timebase,
        data: Line,
        rset: float,
        en: Line | None = None,
        fitted: Iterable[int] | None = None,
    ) -> None:
        super().__init__(clock, fitted)
        self.code = 31
        self.powered_up = False
        self.supply_v = _MCU_V
        self.words: deque[Word] = deque(maxlen=1000)
        self._rset = rset
        self._data, self._en = data, en
        self._en_was_high = False
        self._edges: list[int] = []
        self._idle_since = clock.now
        data.pull_up = data.level = self._data_was_high = True
        data.watchers.append(self._on_data)
        if en:
            en.watchers.append(self._on_en)

    @classmethod
    def from_board(cls, clock: Timebase, chip: Entry, fitted: Iterable[int]) -> Self:
        model = cls(clock, chip["data"], chip["rset"], chip["en"], fitted)
        if chip["supply_v"]:
            model.supply_v = max(chip["supply_v"])
        return model

    def currents(self) -> tuple[float, ...]:
        lit = self.powered_up and self.code
        return (156_000 * (self.code + 1) / (32 * self._rset) if lit else 0.0,) * 3

    def supply_ua(self) -> float:
        across_pull_up_v = max(0.0, self.supply_v - (_MCU_V if self._data.level else 0))
        own_ua = _QUIESCENT_UA if self.powered_up else _SHUTDOWN_UA
        return own_ua + 1e6 * across_pull_up_v / _PULL_UP_OHMS

    def brown_out(self) -> None:
        self.code, self.powered_up = 31, self._en_was_high
        self._changed()

    def _on_en(self) -> None:
        if self._en and self._en.level != self._en_was_high:
            self.powered_up = self._en_was_high = self._en.level
            self._changed()

    def _on_data(self) -> None:
        if self._data.abandoned:  # RMT lets go for a moment whenever it hands a pin back
            self._clock.call_at(self._clock.now + MS, self._check_driven)
        if self._data.level == self._data_was_high:
            return
        high = self._data_was_high = self._data.level
        now = self._clock.now
        if not high and now - self._idle_since >= _REST:
            self._edges = []
        elif not high and len(self._edges) in (0, 12):
            self._break(f"a rest of {(now - self._idle_since) / US} us is under 100 us")
        self._edges.append(now)
        if high:
            self._idle_since = now
            if len(self._edges) == 12:
                self._take_word()
            elif len(self._edges) > 2:  # a lone low is no word, and the chip ignores it
                self._clock.call_at(now + _REST, lambda: self._check_finished(now))
        self._changed()  # every edge changes the pull-up's current

    def _check_driven(self) -> None:
        if self._data.abandoned:
            self._break("DATA was left to the chip's pull-up")

    def _check_finished(self, last_edge: int) -> None:
        if self._edges[-1] == last_edge:
            self._break("a word without exactly five bits and a stop pulse")

    def _take_word(self) -> None:
        edges = self._edges
        phases = tuple(later - earlier for earlier, later in zip(edges, edges[1:], strict=False))
        for phase in phases:
            if not _SHORTEST <= phase <= _LONGEST:
                self._break(f"a phase of {phase / US} us is outside 0.5 to 40 us")
        self.code = 0
        for bit in range(5):
            low, high = phases[2 * bit : 2 * bit + 2]
            if 0.25 < high / (low + high) < 0.75:
                self._break(f"a bit that is high for {high / (low + high):.0%} is neither 0 nor 1")
            self.code |= (high > low) << bit
        self.powered_up = self.code != 0
        self.words.append(Word(edges[0], self.code, phases))
