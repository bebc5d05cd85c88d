"""The NCP5623 in units of current. A channel's code is `step << 16 | pwm`."""

from micropython import const

from .._kernel import CAP, CODE, FLOOR, GIVEN, TOP, nearest_step, stand
from ..chips.ncp5623 import NCP5623
from .output import Output

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .channel import Channel
    from .output import Site
    from .ramp import Ramp


class _Driver(NCP5623):
    def show(self, step: int, pwm: "Sequence[int]") -> None:
        """As `set`, for values that are known to be in range."""
        self._set(step, pwm)

    def registers(self) -> "tuple[tuple[str, object], ...]":
        return ("step", self._registers[1]), ("pwm", list(self._registers[2:5]))


class NCP5623Output(Output):
    def __init__(self, site: "Site", address: int, rset: int) -> None:
        super().__init__(site)
        self._wiring = rset, address
        self._unit = 1_440_000_000_000 // rset  # step n peaks at unit / (31 - n)
        self._top_step = 30 if rset >= 48_000 else 29  # a peak must not pass 30 mA
        self.full = self._unit // (31 - self._top_step)
        self._chip: _Driver | None = None
        self._pwm = bytearray(3)
        self._stays_lit = False

    def add_channel(self, leds: "tuple[int, ...]", top: int, stays_lit: bool) -> "Channel":
        self._stays_lit = stays_lit
        return super().add_channel(leds, top, stays_lit)

    def registers(self) -> "tuple[tuple[str, object], ...]":
        return self._chip.registers() if self._chip else ()

    def _floor_na(self, channel: "Channel") -> int:
        return self.na(1 << 16 | 1)

    def dimmest_na(self, channel: "Channel") -> int:
        top = max([0] + [other.row[TOP] for other in self.channels if other is not channel])
        if not (top and self._stays_lit):
            return channel.row[FLOOR]
        return self.na(self._step_for(top, top) << 16 | 1)

    def busy_ms(self) -> int:
        return self._chip.busy_ms() if self._chip is not None else 0

    def new_ramp(self, channels: "list[Channel]") -> "Ramp":
        from .ncp5623_ramp import NCP5623Ramp  # noqa: PLC0415

        return NCP5623Ramp(self, self._driver, self._step_for)

    def _fit(self, channel: "Channel", na: int, cap: int) -> int:
        step = self._step_for(na, cap)
        return step << 16 | nearest_step(na, cap, self._unit // (31 - step), 31)

    def na(self, code: int) -> int:
        step = code >> 16
        return self._unit // (31 - step) * (code & 31) // 31 if step else 0

    def _step_for(self, na: int, cap: int) -> int:
        """The lowest step that reaches the brightest LED: that leaves the finest PWM."""
        unit = self._unit
        step = 31 - unit // na
        step = 1 if step < 1 else step if step < self._top_step else self._top_step
        peak = unit // (31 - step)
        # Rounded, it may end below the full PWM of the step before, which is then nearer.
        if step > 1 and nearest_step(na, cap, peak, 31) * peak < unit // (32 - step) * 31:
            step -= 1
        return step

    def _show_stale(self) -> int:
        """The channels share the step, so they are chosen together."""
        channels = self.channels
        if self.ramp is not None:
            self.ramp.send()
        elif channels:
            first = channels[0]
            if first.kept < 0 or not self._keeps_all():
                self._choose_and_write()
            else:
                for channel in channels:
                    self._pwm[channel.leds[0] - 1] = channel.row[CODE] & 31
                self._driver().show(first.row[CODE] >> 16, self._pwm)
                for channel in channels:
                    channel.stand_once(channel.row[CODE])
            if not first.known:  # a ramp may just have ended, and kept the periodic check away
                self._driver().refresh()
                first.known = True
        return 0

    def _keeps_all(self) -> bool:
        for channel in self.channels:
            if not self._keeps(channel):
                self.channels[0].kept = -1
                return False
        return True

    def _choose_and_write(self) -> None:
        channels, pwms, stays_lit = self.channels, self._pwm, self._stays_lit
        brightest = 0
        most = self.full
        for channel in channels:
            row = channel.row
            if row[GIVEN] > brightest:
                brightest, most = row[GIVEN], row[CAP]
        while True:
            step = self._step_for(brightest, most) if brightest else row[CODE] >> 16
            peak = self._unit // (31 - step)
            spare = 0
            for channel in channels:
                row = channel.row
                cap = row[CAP]
                pwm = nearest_step(row[GIVEN], cap if cap < most else most, peak, 31)
                if stays_lit:
                    if not pwm and row[GIVEN] and cap >= row[FLOOR]:
                        pwm = 1  # a light of its own stays lit beside a bright one
                    spare += cap - peak * pwm // 31
                pwms[channel.leds[0] - 1] = pwm
            if spare >= 0:
                break
            most = brightest = brightest * 31 // 32  # the bright one pays for what was lifted
        self._driver().show(step, pwms)
        grain = peak // 31
        for channel in channels:
            pwm = pwms[channel.leds[0] - 1]
            if stays_lit or not pwm:  # a lift ties each channel to the others
                channel.stand_once(step << 16 | pwm)
            else:
                na = peak * pwm // 31
                stand(channel.row, step << 16 | pwm, na - grain, na, na + grain)

    def _driver(self) -> _Driver:
        assert self._chip is not None  # nothing is sent to a chip that has not started
        return self._chip

    def _start(self) -> None:
        if self._chip:
            self._chip.wake()
        elif self.bus:
            rset, address = self._wiring
            self._chip = _Driver(self.bus.i2c, rset, address)

    def _stop(self) -> None:
        if self._chip:
            self._chip.shutdown()

    def _verify(self) -> None:
        if self._chip is not None:
            self._chip.refresh()
