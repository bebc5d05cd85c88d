"""The NCP5623 in units of current. A channel's code is `step << 5 | pwm`."""

from .._port import Channel, Port
from .ncp5623 import NCP5623


class ChipPort(Port):
    answers = True
    ramps = "ledrig.chips._ncp5623_ramp"
    chip: "NCP5623 | None" = None

    def tune(self) -> None:
        rset = self.settings["rset"]
        self.unit = 1_440_000_000_000 // rset  # step n peaks at unit / (31 - n)
        self.step = 0
        self.pwm = bytearray(3)
        self._top_step = 30 if rset >= 48_000 else 29  # a peak must not pass 30 mA
        self.full = self.unit // (31 - self._top_step)
        for channel in self.channels:
            channel.floor = self.unit // 30 // 31

    def fit(self, channels: "list[Channel]") -> None:
        if self.ramp is not None:
            self.ramp.fit()
            if self.ramp is not None:
                return
        for channel in self.channels:
            if channel.want != channel.kept or self.na(channel) > channel.cap:
                break
        else:
            return
        self.choose()
        for channel in self.channels:
            channel.kept = -1
            channel.code = self.step << 5 | self.pwm[channel.leds[0] - 1]

    def choose(self) -> None:
        """Take the lowest step that reaches the brightest LED: that leaves the finest PWM."""
        brightest = cap = 0
        for channel in self.channels:
            na = channel.want if channel.want < channel.cap else channel.cap
            if na > brightest:
                brightest, cap = na, channel.cap
        if brightest:
            step = 31 - self.unit // brightest
            step = 1 if step < 1 else step if step < self._top_step else self._top_step
            peak = self.unit // (31 - step)
            # Rounded, it may end below the full PWM of the step before, which is then nearer.
            if step > 1 and _pwm(brightest, cap, peak) * peak < self.unit // (32 - step) * 31:
                step -= 1
            self.step = step
        peak = self.unit // (31 - self.step)
        for channel in self.channels:
            pwm = _pwm(channel.want, channel.cap, peak)
            if not pwm and channel.want and not self.lights[0].colour:
                pwm = 1  # a light of its own stays lit beside a bright one
            self.pwm[channel.leds[0] - 1] = pwm

    def na(self, channel: Channel) -> int:
        step = channel.code >> 5
        return self.unit // (31 - step) * (channel.code & 31) // 31 if step else 0

    def wait_ms(self) -> int:
        return self.chip.busy_ms() if self.chip is not None else 0

    def _start(self) -> None:
        if self.chip:
            self.chip.wake()
        elif self.bus:
            self.chip = NCP5623(self.bus.i2c, self.settings["rset"], self.settings["address"])

    def _stop(self) -> None:
        if self.chip:
            self.chip.shutdown()

    def _send(self, channel: Channel) -> None:
        if self.ramp is not None:
            self.ramp.send()
        elif self.chip is not None:
            for other in self.channels:
                self.pwm[other.leds[0] - 1] = other.code & 31
            self.chip._set(channel.code >> 5, self.pwm)
            if channel.sent < 0:  # a ramp has just ended, and kept the periodic check away
                self.chip.refresh()
        for other in self.channels:
            other.sent = other.code

    def _verify(self) -> None:
        if self.chip is not None:
            self.chip.refresh()


def _pwm(want: int, cap: int, peak: int) -> int:
    pwm = (want * 31 + (peak >> 1)) // peak
    most = (cap * 31 + 30) // peak
    if pwm > most:
        pwm = most
    return pwm if pwm < 31 else 31
