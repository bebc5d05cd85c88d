"""The FAN5776 in units of current."""

from machine import Pin
from micropython import const

from .._kernel import CODE
from .._values.fixed import ratio
from ..chips._pwm import PwmPin
from ..chips.fan5776 import FAN5776
from .duty import DutyOutput

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .channel import Channel
    from .manual import Manual, Values
    from .output import Site


class _Driver(FAN5776):
    def pin(self, string: int) -> PwmPin:
        return self._pin(string)


class FAN5776Output(DutyOutput):
    least_duty = 264

    def __init__(
        self, site: "Site", en13: "int | None", en45: "int | None", pwm_hz: int, rset: int
    ) -> None:
        super().__init__(site)
        self.full = 500_000_000_000 // rset
        self.pwm_hz = pwm_hz
        self._gpios = en13, en45
        self._rest_levels = (en13, 0), (en45, 0)
        self._chip: _Driver | None = None

    def registers(self) -> "list[tuple[str, int]]":
        return [
            ("duty13" if channel.leds[0] < 4 else "duty45", channel.row[CODE])
            for channel in self.channels
        ]

    def new_manual(self, values: "Values") -> "Manual":
        from .manual import OneEach  # noqa: PLC0415

        controls = {"duty13": (1, 2, 3), "duty45": (4, 5)}
        return OneEach(self, values, controls, self._show, ratio(4, 1000))

    def reset(self) -> None:
        if self._chip:
            self._forget()
            self._chip.shutdown()
            self._chip.rearm()
        self.restart()

    def _show(self, channel: "Channel", na: int, cap: int) -> int:
        if self._chip is None:
            return 0
        duty, before = self._fit(channel, na, cap), channel.row[CODE]
        self._chip.set_duty(channel.leds[0], duty)
        pin = self._chip.pin(channel.leds[0])
        self._stand(channel, pin, duty)
        return pin.latch_us if duty < before else 0

    def _start(self) -> None:
        if self._chip:
            self._chip.shutdown()
        else:
            en13, en45 = (None if gpio is None else Pin(gpio) for gpio in self._gpios)
            self._chip = _Driver(en13, en45, self.pwm_hz)

    def _stop(self) -> None:
        chip, self._chip = self._chip, None  # a half-closed driver is of no use
        if chip:
            chip.deinit()
