"""The FAN5617 in units of current. A channel's code is its TinyWire word."""

from machine import Pin
from micropython import const

from .._kernel import CODE, FLOOR, nearest_step, stand
from ..chips.fan5617 import FAN5617
from ..tinywire import TinyWire
from .output import Output

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .channel import Channel
    from .manual import Manual, Values
    from .output import Site


class FAN5617Output(Output):
    def __init__(self, site: "Site", data: int, en: "int | None", rset: int, backend: str) -> None:
        super().__init__(site)
        self.full = 156_000_000_000 // rset
        self._wiring = data, en, backend
        self._rest_levels = (en, 0), (data, 1)
        self._chip: FAN5617 | None = None
        self._wire: TinyWire | None = None

    def registers(self) -> "list[tuple[str, int]]":
        return [("code", channel.row[CODE]) for channel in self.channels]

    def new_manual(self, values: "Values") -> "Manual":
        from .manual import OneEach  # noqa: PLC0415

        return OneEach(self, values, {"code": (1, 2, 3)}, self._show)

    def _floor_na(self, channel: "Channel") -> int:
        return self.na(1)

    def _fit(self, channel: "Channel", na: int, cap: int) -> int:
        if not na or cap < channel.row[FLOOR]:
            return 0
        steps = nearest_step(na, cap, self.full, 32)  # word N gives N + 1 of them
        return steps - 1 if steps > 2 else 1

    def na(self, code: int) -> int:
        return self.full * (code + 1) >> 5 if code else 0

    def _show(self, channel: "Channel", na: int, cap: int) -> int:
        code = self._fit(channel, na, cap)
        if self._chip is not None and self._wire is not None:
            self._chip.set_code(code)
            if code < channel.row[CODE]:
                self._wire.flush()  # a word is too short to be worth a lag
        stand(channel.row, code, self.na(code and code - 1), self.na(code), self.na(code + 1))
        return 0

    def _start(self) -> None:
        if self._chip:
            self._chip.set_code(0)
            self._verify()
        else:
            data, en, backend = self._wiring
            en_pin = None if en is None else Pin(en, Pin.OUT, value=0)
            self._wire = TinyWire(Pin(data), backend)
            self._chip = FAN5617(self._wire, en_pin)

    def _stop(self) -> None:
        chip, self._chip = self._chip, None  # a half-closed driver is of no use
        if chip:
            chip.deinit()

    def _verify(self) -> None:
        if self._chip is not None:
            self._chip.refresh()
