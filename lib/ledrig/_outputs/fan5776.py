"""The FAN5776 in units of current."""

from machine import Pin
from micropython import const

from ..chips.fan5776 import FAN5776
from .duty import DutyOutput
from .output import TO_RESET

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._kernel.budgets import BoardBudget
    from ..chips._pwm import PwmPin


class _Driver(FAN5776):
    def pin(self, string: int) -> "PwmPin":
        return self._pin(string)


class FAN5776Output(DutyOutput):
    family = "FAN5776"
    dimmest_code = 264  # the datasheet's 0.4 %
    controls = (("duty13", (1, 2, 3)), ("duty45", (4, 5)))

    def __init__(
        self,
        name: str,
        board: "BoardBudget",
        bus: None,
        en13: "int | None",
        en45: "int | None",
        pwm_hz: int,
        rset: int,
    ) -> None:
        super().__init__(name, board, bus)
        self.full_na = 500_000_000_000 // rset
        self.pwm_hz = pwm_hz
        self.pins = ("en13", en13, 0), ("en45", en45, 0)
        self.pwm_pins = {}
        self._driver: _Driver | None = None

    def _start(self, reason: int) -> None:
        if self._driver is None:
            en13, en45 = [None if gpio is None else Pin(gpio) for _, gpio, _ in self.pins]
            self._driver = _Driver(en13, en45, self.pwm_hz)
        else:
            self._driver.shutdown()
        for channel in self.channels:
            self.pwm_pins[channel.leds[0]] = self._driver.pin(channel.leds[0])
        if reason == TO_RESET:
            self._driver.rearm()

    def _stop(self) -> None:
        driver, self._driver = self._driver, None  # if Ctrl-C strikes, it is half closed
        if driver:
            driver.deinit()
