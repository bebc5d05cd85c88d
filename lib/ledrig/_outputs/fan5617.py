"""The FAN5617 in units of current. A channel's code is its TinyWire word."""

from machine import Pin
from micropython import const

from .._values import nearest_count
from ..chips.fan5617 import FAN5617
from ..tinywire import TinyWire
from .output import Output

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._kernel.budgets import BoardBudget, Channel


class FAN5617Output(Output):
    family = "FAN5617"
    dimmest_code = 1
    controls = (("code", (1, 2, 3)),)
    _wire: TinyWire

    def __init__(
        self,
        name: str,
        board: "BoardBudget",
        bus: None,
        data: int,
        en: "int | None",
        rset: int,
        backend: str,
    ) -> None:
        super().__init__(name, board, bus)
        self.full_na = 156_000_000_000 // rset
        self.pins = ("en", en, 0), ("data", data, 1)
        self._wiring = data, en, backend
        self._driver: FAN5617 | None = None

    def na(self, code: int) -> int:
        return self.full_na * (code + 1) >> 5 if code else 0

    def code_for(self, channel: "Channel", na: int, cap: int) -> int:
        if not na or cap < self.full_na >> 4:
            return 0
        parts = nearest_count(na, cap, self.full_na, 32)  # word N gives N + 1 of them
        return parts - 1 if parts > 2 else 1

    def write_code(self, channel: "Channel", code: int) -> int:
        assert self._driver is not None  # the chip has been started
        self._driver.set_code(code)
        if code < channel.code():
            self._wire.flush()  # a word is so short that waiting for it beats reporting a lag
        below_na, above_na = self.na(code and code - 1), self.na(code + 1)
        channel.set_valid_range(code, self.na(code), below_na, above_na)
        return 0

    def verify(self) -> None:
        if self._driver is not None:
            self._driver.refresh()

    def _start(self, reason: int) -> None:
        if self._driver is None:
            data, en, backend = self._wiring
            en_pin = None if en is None else Pin(en, Pin.OUT, value=0)
            self._wire = TinyWire(Pin(data), backend)
            self._driver = FAN5617(self._wire, en_pin)
        else:
            self._driver.set_code(0)
            self.verify()

    def _stop(self) -> None:
        driver, self._driver = self._driver, None  # if Ctrl-C strikes, it is half closed
        if driver:
            driver.deinit()
