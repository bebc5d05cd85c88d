"""NCP5623B and C: three LEDs with one current step and a PWM each, on write-only I²C.

from machine import I2C, Pin
from ledrig.chips.ncp5623 import NCP5623

chip = NCP5623(I2C(0, sda=Pin(4), scl=Pin(5)), rset=62_000)
chip.set(27, (31, 12, 0))  # orange, 5.8 mA on LED 1
"""

from time import sleep_ms, ticks_add, ticks_diff, ticks_ms

from micropython import const

from .._support import I2CDevice, absent, check

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from machine import I2C, SoftI2C

    from .._support import Ticks

_SHUTDOWN = const(0)
_ILED = const(1)
_PWM1 = const(2)
_UPWARD = const(5)
_DOWNWARD = const(6)
_GRAD = const(7)
_LONGEST_MS = const(9700)


class NCP5623:
    """Starts dark. The C variant is at address 0x39."""

    def __init__(self, i2c: "I2C | SoftI2C", rset: int, address: int = 0x38) -> None:
        check("rset", rset, 30_000, 200_000)
        check("address", address, 0x08, 0x77)
        self._device = I2CDevice(i2c, address)
        self._top_step = 31 if rset >= 48_000 else 29  # below 48 kΩ, step 30 exceeds 30 mA
        self._done_at: Ticks | None = None
        # True after an upward ramp, which may leave the chip one step above its target.
        self._rose = False
        self._frame = bytearray(1)
        self._registers = bytearray(8)
        self.shutdown()
        # A ramp (gradual dimming) that began before an MCU reset may still be running. Replace it
        # with the shortest possible ramp, while the LEDs are dark, and wait for that to end.
        self._write(_ILED, 2)
        self.dim(0, 8)
        sleep_ms(self.busy_ms())
        self.wake()

    def set(self, step: int, pwm: "Sequence[int]") -> None:
        """Set the shared current step and the three PWMs, each 0 to 31.

        The writes are ordered so that no LED overshoots: during the change, none is brighter than
        the higher of its old and new settings.
        """
        check("step", step, 0, self._top_step)
        if len(pwm) != 3:
            raise ValueError("pwm %r is not three values" % (pwm,))
        for value in pwm:
            check("pwm", value, 0, 31)
        if step != self._registers[_ILED]:
            self._refuse_while_dimming()
        self._set(step, pwm)

    def set_pwm(self, led: int, pwm: int) -> None:
        """Set the PWM of LED 1, 2 or 3. This works during gradual dimming too."""
        check("LED", led, 1, 3)
        check("pwm", pwm, 0, 31)
        if pwm != self._registers[_ILED + led]:
            self._write(_ILED + led, pwm)

    def dim(self, step: int, step_ms: int) -> int:
        """Start the chip's own ramp to a current step, and return its nominal time in ms.

        Each step takes `step_ms`, which is 8, 16 ... 248. An upward ramp may end one step above
        its target, until the next `set` or `refresh`.
        """
        check("step", step, 0, self._top_step)
        check("step_ms", step_ms, 8, 248)
        if step_ms % 8:
            raise ValueError("step_ms %d is not a multiple of 8" % step_ms)
        self._refuse_while_dimming()
        registers = self._registers
        step = min(step, 30)
        # Write the starting step again, because an unnoticed brown-out would have reset it to 0.
        # Step 31 gives the same current as 30, so it is written as 30.
        self._write(_ILED, min(registers[_ILED], 30))
        rises = step > registers[_ILED]
        # Aim one below the top step, because an overshoot from there would exceed 30 mA.
        target = step - (rises and step == self._top_step)
        distance = abs(target - registers[_ILED])
        if distance < 2:  # a single step would wrap through full brightness
            if step != registers[_ILED]:
                self._write(_ILED, step)
            return 0
        self._write(_UPWARD if rises else _DOWNWARD, target)
        registers[_ILED] = step
        self._rose = rises
        wait_ms = self._longest_ms(distance + rises, step_ms)
        try:
            self._write(_GRAD, step_ms // 8)
        finally:
            # Record the end time even if the write fails. If only the ACK was lost, the ramp is
            # running.
            self._done_at = ticks_add(ticks_ms(), wait_ms)
        return distance * step_ms

    def busy_ms(self) -> int:
        """How long gradual dimming may still run. Until then the step cannot change."""
        if self._done_at is not None:
            left = ticks_diff(self._done_at, ticks_ms())
            if 0 < left < _LONGEST_MS:
                return left
            self._done_at = None
        return 0

    def refresh(self) -> None:
        """Write every register again, which restores them after a brown-out without flicker."""
        if not self.busy_ms():
            self._write(_ILED, self._registers[_ILED])
        for register in range(_PWM1, _PWM1 + 3):
            self._write(register, self._registers[register])

    def wake(self) -> None:
        """Bring the chip up from any state, dark."""
        self.shutdown()
        self.refresh()  # the datasheet does not say which registers survive a shutdown

    def shutdown(self) -> None:
        """Switch the chip off until `wake`. During gradual dimming it only goes dark."""
        for register in range(_PWM1, _PWM1 + 3):
            self._write(register, 0)
        if not self.busy_ms():
            self._write(_SHUTDOWN, 0)
            self._registers[_ILED] = 0

    deinit = shutdown

    @staticmethod
    def _longest_ms(steps: int, step_ms: int) -> int:
        """Return the longest that a ramp can take.

        The chip has no busy flag to poll, and its clock may run 20 % slow.
        """
        return steps * step_ms * 5 // 4 + 2

    def _set(self, step: int, pwm: "Sequence[int]") -> None:
        registers = self._registers
        for led in range(3):
            if pwm[led] < registers[_PWM1 + led]:
                self._write(_PWM1 + led, pwm[led])
        if step != registers[_ILED] or (self._rose and not self.busy_ms()):
            self._write(_ILED, step)
            self._rose = False
        for led in range(3):
            if pwm[led] != registers[_PWM1 + led]:
                self._write(_PWM1 + led, pwm[led])

    def _refuse_while_dimming(self) -> None:
        if self.busy_ms():
            raise RuntimeError("gradual dimming holds the step; wait %d ms" % self.busy_ms())

    def _write(self, register: int, value: int) -> None:
        self._frame[0] = register << 5 | value
        if not self._device.sent(self._frame):
            raise absent("NCP5623", self._device.address)
        self._registers[register] = value
