"""The GPIO matrix, which decides what each pad shows.

QEMU's reports the OUT register whatever is routed to a pad, and lacks open drain and GPIO 32 up.
"""

from collections.abc import Callable
from functools import partial

from .library import Qemu
from .link import Link
from .socs import Soc

Wave = bool | tuple[int, int] | None  # a level, a period and a pulse in ns, or floating

_OUT, _ENABLE, _IN = 0x04, 0x20, 0x3C
_OPEN_DRAIN = 1 << 2


class Matrix:
    def __init__(self, qemu: Qemu, link: Link, soc: Soc) -> None:
        self.on_bit_bang: Callable[[], None] = lambda: None  # a core sets a level or a direction
        self._link, self._soc = link, soc
        self._bits = {_OUT: [0, 0], _ENABLE: [0, 0]}  # a word for each bank
        self._settings = [0] * soc.gpios
        self._sources = [soc.plain_output] * soc.gpios
        self._signals: dict[int, Wave] = {}
        self._shown: list[Wave] = [None] * soc.gpios
        for offset, banks in self._bits.items():
            read, write = partial(self._read_bits, banks), partial(self._write_bits, banks)
            qemu.overlay(soc.gpio + offset, 24, read, write)
        for offset, pads in ((soc.pad_settings, self._settings), (soc.pad_sources, self._sources)):
            read, write = partial(self._read_pad, pads), partial(self._write_pad, pads)
            qemu.overlay(soc.gpio + offset, 4 * soc.gpios, read, write)
        qemu.overlay(soc.gpio + _IN, 8, lambda at: link.ask("inputs", at // 4), lambda *_: None)

    def set_signal(self, signal: int, wave: Wave) -> None:
        """Take the output of a peripheral."""
        self._signals[signal] = wave
        for gpio in self.pads_of(signal):
            self._show(gpio)

    def pads_of(self, signal: int) -> list[int]:
        span = 2 * self._soc.plain_output
        return [gpio for gpio, source in enumerate(self._sources) if source % span == signal]

    @staticmethod
    def _read_bits(banks: list[int], at: int) -> int:
        return banks[at // 12]

    def _write_bits(self, banks: list[int], at: int, value: int) -> None:
        """A bank has three registers: all of its bits, those to set and those to clear."""
        bank, register = divmod(at // 4, 3)
        before = banks[bank]
        after = (value, before | value, before & ~value)[register]
        if changed := before ^ after:
            self.on_bit_bang()
            self._link.catch_up()  # first, so that the RMT's earlier edges still find the old bits
            banks[bank] = after
            for gpio in range(32 * bank, self._soc.gpios):
                if changed >> gpio - 32 * bank & 1:
                    self._show(gpio)

    @staticmethod
    def _read_pad(pads: list[int], at: int) -> int:
        return pads[at // 4]

    def _write_pad(self, pads: list[int], at: int, value: int) -> None:
        self._link.catch_up()
        pads[at // 4] = value
        self._show(at // 4)

    def _show(self, gpio: int) -> None:
        wave = self._wave(gpio)
        if wave != self._shown[gpio]:
            self._shown[gpio] = wave
            self._link.tell("pad", gpio, wave)

    def _wave(self, gpio: int) -> Wave:
        bank, bit = divmod(gpio, 32)
        plain = self._soc.plain_output
        flags, signal = divmod(self._sources[gpio], 2 * plain)
        high = bool(self._bits[_OUT][bank] >> bit & 1)
        wave = high if signal == plain else self._signals.get(signal, False)
        if wave is None or not self._bits[_ENABLE][bank] >> bit & 1:
            return None
        if flags & 1:  # inverted
            wave = not wave if isinstance(wave, bool) else (wave[0], wave[0] - wave[1])
        return None if wave is True and self._settings[gpio] & _OPEN_DRAIN else wave
