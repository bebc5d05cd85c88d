"""FAN5702: six LEDs on five channels, I²C, and PWM on EN for group A.

from machine import I2C, Pin
from ledrig.chips.fan5702 import FAN5702

chip = FAN5702(I2C(0, sda=Pin(4), scl=Pin(5)), en=Pin(8))
chip.set_code(3, 47)  # 4.9 mA
chip.enable(3)
"""

from sys import platform
from time import sleep_us, ticks_add, ticks_diff, ticks_us

from micropython import const

from .._mcu import check_pwm
from .._support import I2CDevice, absent, check, wait_until
from ._pwm import PwmPin

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from machine import I2C, Pin, SoftI2C

    from .._support import Ticks

# Registers are identified by their index in _ADDRESSES. CH3 to CH6 need no names, because the
# index of each is its LED's number.
_GENERAL = const(0)
_CONFIG = const(1)
_CHA = const(2)
_ADDRESSES = const((0x10, 0x20, 0xA0, 0x30, 0x40, 0x50, 0x60))
_PWM = const(0x80)
_FS = const(0x60)
_EN = const(0x1F)
_ENA = const(0x01)
_T56 = const(0x80)
_T34 = const(0x40)
_RS = const(0x03)
_VENDOR = const(0xC0)

_START_US = const(2000)
# Group A never jumps to a new code. It steps through every code in between, which this driver
# calls a walk. At the fastest rate a step takes 0.1 ms, and the oscillator may run 25 % slow.
_WALK_US = const(135)
_LONGEST_WALK_US = const(63 * _WALK_US)


class FAN5702:
    """Starts dark, at code 0. LEDs are numbered 1 to 6; 1 and 2 are group A."""

    def __init__(
        self,
        i2c: "I2C | SoftI2C",
        en: "Pin | None" = None,
        address: int = 0x36,
        *,
        full_scale_ma: int = 20,
        part_ma: int = 20,
        pwm_hz: "int | None" = None,
    ) -> None:
        check("address", address, 0x08, 0x77)
        self._device = I2CDevice(i2c, address)
        self._en = en
        self._address = address
        self._part_ma = part_ma
        self._check_hz(pwm_hz)
        self._hz = pwm_hz
        self._pwm: PwmPin | None = None
        self._arrival: Ticks = 0
        self._left_at = 63  # the highest code at which group A may have been disabled
        # True if the chip still answers on I²C while EN is low in PWM mode. Only then can the
        # driver use EN to keep group A dark during a walk.
        self._gates = False
        self._frame = bytearray(2)
        self._byte = bytearray(1)
        self._registers = bytearray(7)
        self._registers[_GENERAL] = self._scale_bits(full_scale_ma)
        self.wake()

    def set_code(self, led: int, code: int, step_ms: int = 0) -> None:
        """Set the brightness of this LED's channel, 0 to 63. Code 0 is dim, not dark.

        Group A can ramp to the new code, taking a `step_ms` of 25, 50 or 100 for each step.
        """
        check("code", code, 0, 63)
        register = self._channel(led)
        if step_ms and (register != _CHA or step_ms not in (25, 50, 100)):
            raise ValueError("step_ms %r: only group A ramps, at 25, 50 or 100" % step_ms)
        if register == _CHA:
            self._walk(code, step_ms // 50 + 1 if step_ms else 0)
        else:
            self._update(register, _VENDOR | code)

    def enable(self, led: int, on: bool = True) -> None:
        """Light this LED's channel, or darken it."""
        channel = self._channel(led)
        bits = self._enable_bits[channel]
        general = self._registers[_GENERAL]
        if channel != _CHA:
            self._set_general(general | bits if on else general & ~bits)
        elif on and general & bits != bits:
            self._enable_group_a(general | bits)
        elif not on and general & bits:
            self._disable_group_a(general & ~bits)

    def set_duty(self, duty_u16: int) -> None:
        """Dim group A by PWM: 0, or from the duty of a 15 µs pulse to 65535."""
        pwm = self._pwm
        if not (pwm and self._hz):
            raise ValueError("duty %r needs pwm_hz, and the chip awake" % duty_u16)
        if duty_u16 != 0:
            check("duty", duty_u16, self._min_duty(self._hz), 65535)
        if duty_u16 > pwm.duty and self._registers[_GENERAL] & _ENA:
            wait_until(self._arrival, _LONGEST_WALK_US)
        pwm.set(duty_u16)

    def set_pwm_hz(self, hz: "int | None") -> None:
        """Start the PWM, change its frequency, or end it if `hz` is None.

        Group A goes dark, and the duty is set to 0.
        """
        self._check_hz(hz)
        if hz and not self._gates:
            raise OSError(
                5, "FAN5702 at 0x%02x is silent while EN is low; use no PWM" % self._address
            )
        self.enable(1, False)
        general = self._registers[_GENERAL]
        self._drive_en(1)
        self._set_general(general | _PWM if hz else general & ~_PWM)
        if hz and self._en:
            self._pwm = PwmPin(self._en, hz)
        self._hz = hz

    def set_full_scale(self, ma: int) -> None:
        """Choose the current of the highest code, for all LEDs."""
        self._set_general(self._registers[_GENERAL] & ~_FS | self._scale_bits(ma))

    def set_grouping(
        self, group_a: "tuple[int, ...] | list[int]" = (), tie34: bool = False, tie56: bool = False
    ) -> None:
        """Join LEDs to group A, and tie 4 to 3 or 6 to 5. Every LED goes dark."""
        config = (_T34 if tie34 else 0) | (_T56 if tie56 else 0)
        for led in group_a:
            check("LED", led, 1, 6)
            config |= 1 << led - 1 & ~_RS
            if led > 2 and (tie34 if led < 5 else tie56):
                raise ValueError("LED %d cannot be both tied and in group A" % led)
        self.enable(1, False)
        self._set_general(self._registers[_GENERAL] & ~_EN)
        self._update(_CONFIG, config | self._registers[_CONFIG] & _RS)
        self._map_channels()

    def read(self, register: int) -> int:
        """Read the register at this address: 0x10 to 0x60, or 0xA0."""
        if register not in _ADDRESSES:
            raise ValueError("register %r is not 0x10, 0x20 ... 0x60 or 0xA0" % register)
        self._byte[0] = register
        try:
            # Only this call makes a repeated START on an ESP32, but elsewhere it hides a NACK.
            if platform == "esp32":
                self._device.i2c.readfrom_mem_into(self._address, register, self._byte)
                return self._byte[0]
            if self._device.i2c.writeto(self._address, self._byte, False):
                self._device.i2c.readfrom_into(self._address, self._byte)
                return self._byte[0]
        except OSError:
            pass
        raise absent("FAN5702", self._address)

    def verify(self) -> None:
        """Raise OSError if the chip has lost its settings. Call `wake` to recover from that."""
        for register in range(7):
            # Skip the register of a grouped LED, which may read back as that of the first LED in
            # its group.
            if register < _CHA or self._channels[register] == register != _CHA:
                self._expect(register)
        # During a walk, group A's register may read back as an intermediate code. It cannot be
        # compared, so write it again instead.
        if not self._registers[_CONFIG] & _RS:
            self._write(_CHA, self._registers[_CHA])

    def wake(self) -> None:
        """Bring the chip up from any state, dark, with the same grouping and scale."""
        registers = self._registers
        registers[_GENERAL] &= _FS
        # The chip may still be lit and in PWM mode, for example after an MCU reset. Holding EN
        # high would then flash group A at full duty, so try to disable the LEDs first.
        self._darken(self._device)
        self._drive_en(1)
        sleep_us(_START_US)
        try:
            if self.read(0xA0) < _VENDOR:
                raise OSError(19, "the chip at 0x%02x is no FAN5702" % self._address)
            self._gates = self._answers_while_low()
            self._write(_GENERAL, registers[_GENERAL] & _FS)
            self._write(_CONFIG, registers[_CONFIG] & ~_RS)
            for register in range(_CHA, 7):
                self._write(register, _VENDOR)
            self._arrival = ticks_add(ticks_us(), _LONGEST_WALK_US)
            self._left_at = 63
            self._map_channels()
            self.set_pwm_hz(self._hz)
        except OSError:
            self._drive_en(0)
            raise

    def shutdown(self) -> None:
        """Switch the chip off until `wake`, and leave EN a low output."""
        general = self._registers[_GENERAL]
        try:
            # Disable the LEDs first, because in PWM mode a steady high on EN is full duty.
            self._update(_GENERAL, general & ~_EN)
            if general & _PWM:
                self._drive_en(1)
                # Clear the PWM bit. While it is set, a low EN does not shut the chip down.
                self._write(_GENERAL, general & _FS)
        finally:
            self._drive_en(0)

    deinit = shutdown

    @staticmethod
    def _min_duty(hz: int) -> int:
        # The duty of a 15 µs pulse, plus a margin for what a low-resolution PWM may round off.
        return hz * 984 // 1000 + 8 + hz // 600

    @staticmethod
    def _darken(device: I2CDevice) -> bool:
        """Try to disable every LED, and return whether the chip answered.

        No answer is not an error, because the chip may be silent while EN is low.
        """
        frame = bytearray((0x10, _PWM))
        return device.sent(frame) or device.sent(frame)

    def _answers_while_low(self) -> bool:
        """Test whether the chip answers on I²C while EN is low in PWM mode.

        The datasheet does not promise that it does. The test is tried twice, so that one glitch on
        the bus is not mistaken for a silent chip.
        """
        for _ in range(2 if self._en else 0):
            self._write(_GENERAL, self._registers[_GENERAL] | _PWM)
            self._drive_en(0)
            answered = self._darken(self._device)
            self._drive_en(1)
            if answered:
                return True
        return False

    def _enable_group_a(self, general: int) -> None:
        """Enable group A, if possible without showing a code higher than the one that is set.

        The chip may walk only while the group is enabled. The group would then light at the code
        at which it was disabled, and walk down from there. To hide that flash, EN is held low
        until the walk is over.
        """
        fall = self._left_at - (self._registers[_CHA] & 63)
        pwm = self._pwm
        if fall <= 0 or not self._gates or self._registers[_CONFIG] & _RS:
            self._settle()
            self._set_general(general)
        elif pwm:
            duty = pwm.duty
            pwm.set(0)
            pwm.settle()
            self._set_general(general)
            sleep_us(max(fall * _WALK_US, self._walk_left_us()))
            pwm.set(duty)
        else:
            self._set_general(self._registers[_GENERAL] | _PWM)
            self._drive_en(0)
            self._set_general(general | _PWM)
            sleep_us(max(fall * _WALK_US, self._walk_left_us()))
            self._drive_en(1)
            self._set_general(general)

    def _disable_group_a(self, general: int) -> None:
        code = self._registers[_CHA] & 63
        if self._gates:
            self._set_general(general)
            walking = self._registers[_CONFIG] & _RS or self._walk_left_us()
            self._left_at = 63 if walking else code
        else:
            # EN cannot hide a walk down when the group is next enabled. So walk down to code 0
            # before disabling it: from there, any later walk can only go up.
            self._walk(0, 0)
            self._settle()
            self._set_general(general)
            self._walk(code, 0)

    def _channel(self, led: int) -> int:
        check("LED", led, 1, 6)
        return self._channels[led]

    def _map_channels(self) -> None:
        config = self._registers[_CONFIG]
        self._channels = bytearray(7)
        self._enable_bits = bytearray(7)
        for led in range(1, 7):
            channel = led
            if led < 3 or config >> led - 1 & 1:
                channel = _CHA
            elif (led == 4 and config & _T34) or (led == 6 and config & _T56):
                channel = led - 1
            self._channels[led] = channel
            # The datasheet does not say whether a grouped LED needs its own bit.
            self._enable_bits[channel] |= 1 << led >> 2

    def _walk(self, code: int, rate: int) -> None:
        config = self._registers[_CONFIG]
        fall = (self._registers[_CHA] & 63) - code
        if config & _RS:  # a ramp may have got to any code
            fall = 63 - code
        if self._pwm and (fall < 0 or config & _RS) and self._registers[_GENERAL] & _ENA:
            self._pwm.settle()
        if rate:
            self._settle()
            self._update(_CONFIG, config & ~_RS | rate)
        self._update(_CHA, _VENDOR | code)
        if not rate:
            # Select the fastest rate only after writing the new code. Otherwise a ramp that is
            # still running would rush to its old target.
            self._update(_CONFIG, config & ~_RS)
            if fall > 0:
                wait = min(fall * _WALK_US + self._walk_left_us(), _LONGEST_WALK_US)
                self._arrival = ticks_add(ticks_us(), wait)

    def _walk_left_us(self) -> int:
        left: int = ticks_diff(self._arrival, ticks_us())
        return left if 0 < left <= _LONGEST_WALK_US else 0

    def _settle(self) -> None:
        """Wait until group A has come down to its code and duty."""
        wait_until(self._arrival, _LONGEST_WALK_US)
        if self._pwm:
            self._pwm.settle()

    def _check_hz(self, hz: "int | None") -> None:
        if hz is not None:
            check("pwm_hz", hz, 100, 20000)
            check_pwm(hz)
            if not self._en:
                raise ValueError("pwm_hz %d needs the EN pin" % hz)

    def _scale_bits(self, ma: int) -> int:
        scales = (20, 30, 15, 8)
        # The bits 00 may select the current that the part was ordered with, and not always 20 mA.
        # So 20 mA is allowed only on a 20 mA part.
        if ma not in scales or self._part_ma not in scales or ma == 20 != self._part_ma:
            raise ValueError(
                "%r mA on a %r mA part: use 8, 15 or 30, or 20 on a 20 mA part"
                % (ma, self._part_ma)
            )
        return scales.index(ma) << 5

    def _drive_en(self, level: int) -> None:
        if self._pwm:
            self._pwm.deinit()
            self._pwm = None
        if self._en:
            self._en.init(self._en.OUT, value=level)

    def _set_general(self, value: int) -> None:
        general = self._registers[_GENERAL]
        if value != general:
            # A brown-out resets every code to 63. After an unnoticed one, this write would light
            # channels at full scale, or else hide the brown-out from the next write that does.
            # Reading GENERAL is enough to detect it, unless GENERAL should be 0, which is also its
            # reset value. Then the other registers are checked too.
            if value and general:
                self._expect(_GENERAL)
            elif value:
                self.verify()
            self._write(_GENERAL, value)

    def _expect(self, register: int) -> None:
        if self.read(_ADDRESSES[register]) != self._registers[register]:
            raise OSError(5, "FAN5702 at 0x%02x has lost its registers" % self._address)

    def _update(self, register: int, value: int) -> None:
        if value != self._registers[register]:
            self._write(register, value)

    def _write(self, register: int, value: int) -> None:
        frame = self._frame
        frame[0] = _ADDRESSES[register]
        frame[1] = value
        if not self._device.sent(frame):
            raise absent("FAN5702", self._address)
        self._registers[register] = value
