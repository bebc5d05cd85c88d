"""The NCP5623 in units of current. A channel's code is `step << 16 | pwm`."""

from micropython import const

from .._kernel import CAP, GIVEN, NEVER
from ..chips.ncp5623 import NCP5623
from .output import Site
from .ramp import Ramp
from .ramping import RampingOutput

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .channel import Channel


class _Driver(NCP5623):
    def show(self, step: int, pwm: "Sequence[int]") -> None:
        """As `set`, for values that are known to be in range."""
        self._set(step, pwm)

    def registers(self) -> "tuple[tuple[str, object], ...]":
        return ("step", self._registers[1]), ("pwm", list(self._registers[2:5]))


class NCP5623Output(RampingOutput):
    """Its ramp walks the shared step while the PWMs stand, and nothing stops that."""

    ramps = "the current step"

    def __init__(self, site: Site, address: int, rset: int) -> None:
        super().__init__(site)
        self._wiring = rset, address
        self._unit = 1_440_000_000_000 // rset  # step n peaks at unit / (31 - n)
        self._top_step = 30 if rset >= 48_000 else 29  # a peak must not pass 30 mA
        self.full = self._unit // (31 - self._top_step)
        self._chip: _Driver | None = None
        self._step = 0
        self._pwm = bytearray(3)
        self._stays_lit = False

    def add_channel(self, leds: "tuple[int, ...]", top: int, stays_lit: bool) -> "Channel":
        self._stays_lit = stays_lit
        return super().add_channel(leds, top, stays_lit)

    def registers(self) -> "tuple[tuple[str, object], ...]":
        return self._chip.registers() if self._chip else ()

    def floor_na(self, channel: "Channel") -> int:
        return self._na(1 << 16 | 1)

    def dimmest_na(self, channel: "Channel") -> int:
        top = max([0] + [other.top for other in self.channels if other is not channel])
        if not (top and self._stays_lit):
            return channel.floor()
        return self._na(self._step_for(top, top) << 16 | 1)

    def busy_ms(self) -> int:
        return self._chip.busy_ms() if self._chip is not None else 0

    def moves_with(self, channels: "list[Channel]") -> "list[Channel]":
        return self.channels

    def plan(
        self, highs: "dict[Channel, tuple[int, int]]", low_na: int, rising: bool, ms: int
    ) -> "Ramp | None":
        na, cap = max((min(high), high[1]) for high in highs.values())
        if not na:
            return None
        high = self._step_for(na, cap)
        fines = {channel: 0 for channel in self.channels}  # noqa: C420  (keeps its type)
        for channel, (want, cap) in highs.items():
            fines[channel] = _pwm(want, cap, self._unit // (31 - high))
        brightest = max(fines.values())
        low = min(
            range(1, high + 1) if low_na else (0,),
            key=lambda step: abs(self._na(step << 16 | brightest) - low_na),
        )
        steps = high - low
        if steps < 2 or not brightest:  # the chip cannot ramp a single step
            return None
        first, last = (low, high) if rising else (high, low)
        return Ramp(fines, first, last, 8 * max(1, min(31, (ms + 4 * steps) // (8 * steps))))

    def _fit(self, channel: "Channel", na: int, cap: int) -> int:
        step = self._step_for(na, cap)
        return step << 16 | _pwm(na, cap, self._unit // (31 - step))

    def _na(self, code: int) -> int:
        step = code >> 16
        return self._unit // (31 - step) * (code & 31) // 31 if step else 0

    def _step_for(self, na: int, cap: int) -> int:
        """The lowest step that reaches the brightest LED: that leaves the finest PWM."""
        unit = self._unit
        step = 31 - unit // na
        step = 1 if step < 1 else step if step < self._top_step else self._top_step
        peak = unit // (31 - step)
        # Rounded, it may end below the full PWM of the step before, which is then nearer.
        if step > 1 and _pwm(na, cap, peak) * peak < unit // (32 - step) * 31:
            step -= 1
        return step

    def _show_stale(self) -> int:
        """The channels share the step, so they are chosen together."""
        chip, ramp, channels = self._chip, self.ramp, self.channels
        if chip is None or not channels:
            return 0
        if ramp is not None:
            self._follow(chip, ramp)
            return 0
        known = channels[0].known
        for channel in channels:
            if not channel.keeps(self._na(channel.code())):
                self._choose_and_write(chip)
                break
        else:
            chip.show(self._step, self._pwm)
            for channel in channels:
                channel.stand_once(channel.code())
        if not known:  # a ramp may just have ended, and kept the periodic check away
            chip.refresh()
        return 0

    def _choose_and_write(self, chip: _Driver) -> None:
        words, pwms = self._table.words, self._pwm
        brightest = 0
        most = self.full
        for channel in self.channels:
            if words[channel.row + GIVEN] > brightest:
                brightest, most = words[channel.row + GIVEN], words[channel.row + CAP]
        while True:
            if brightest:
                self._step = self._step_for(brightest, most)
            peak = self._unit // (31 - self._step)
            spare = 0
            for channel in self.channels:
                na, cap = words[channel.row + GIVEN], words[channel.row + CAP]
                pwm = _pwm(na, cap if cap < most else most, peak)
                if not pwm and na and self._stays_lit and cap >= channel.floor():
                    pwm = 1  # a light of its own stays lit beside a bright one
                pwms[channel.leds[0] - 1] = pwm
                spare += cap - peak * pwm // 31
            if spare >= 0:
                break
            most = brightest = brightest * 31 // 32  # the bright one pays for what was lifted
        step = self._step
        chip.show(step, pwms)
        for channel in self.channels:
            pwm = pwms[channel.leds[0] - 1]
            na, grain = peak * pwm // 31, peak // 31
            if self._stays_lit or not pwm:  # a lift ties each channel to the others
                channel.stand_once(step << 16 | pwm)
            else:
                above = NEVER if pwm == 31 and step == self._top_step else na + grain
                channel.stand(step << 16 | pwm, na - grain, na, above)

    def _follow(self, chip: _Driver, ramp: Ramp) -> None:
        if not ramp.begun:
            self._begin(ramp)
            return
        for channel in self.channels:  # the PWMs stay writable, so `off` acts at once
            chip.set_pwm(channel.leds[0], ramp.fines[channel])

    def _trigger(self, ramp: Ramp) -> None:
        chip = self._chip
        if chip:
            for channel in self.channels:
                self._pwm[channel.leds[0] - 1] = ramp.fines[channel]
            chip.set(ramp.first, self._pwm)
            self._step = ramp.last
            try:
                chip.dim(ramp.last, ramp.step_ms)
            finally:
                ramp.begun = chip.busy_ms() > 0

    def _is_over(self, ramp: Ramp) -> bool:
        return not self.busy_ms() if ramp.begun else super()._is_over(ramp)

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


def _pwm(want: int, cap: int, peak: int) -> int:
    pwm = (want * 31 + (peak >> 1)) // peak
    most = (cap * 31 + 30) // peak
    if pwm > most:
        pwm = most
    return pwm if pwm < 31 else 31
