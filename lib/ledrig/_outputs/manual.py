"""Manual control: a chip is driven by its datasheet's own controls, and not by its lights."""

from micropython import const

from .._kernel.budgets import NEVER
from .._values import ONE, parse_level, percent, quote, ratio, scale

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from .._kernel.budgets import Channel
    from .fan5702 import FAN5702Output
    from .ncp5623 import NCP5623Output
    from .output import Output

_OFF = const(-1)
_FULL_DUTY = const(0xFFFF)
_CONFIG = const(0x20)  # the FAN5702's register,
_GROUPING = const(0xFC)  # and its bits that tie LEDs or put them in group A


class Manual:
    """One setting of all the controls, as an output's override.

    It never changes. Setting a control makes a new one, which can be checked against the limits
    before anything is sent.
    """

    is_manual = True

    def __init__(self, output: "Output", values: "dict[str, int]") -> None:
        self.output = output
        self.values = values  # of the controls that have been set
        self.controls = dict(output.controls)

    # What each chip implements.

    if TYPE_CHECKING:

        def parse(self, key: str, text: str) -> int: ...

        def led_na(self, channel: Channel, led: int) -> int: ...

        def _write_controls(self) -> None: ...

    # What they share. See `Override` for most of these.

    def reserved_na(self, channel: "Channel") -> int:
        """The mean of a channel's LEDs, which may differ here."""
        total_na = 0
        for led in channel.leds:
            total_na += self.led_na(channel, led)
        return -(-total_na // len(channel.leds))

    def write(self, channel: "Channel") -> int:
        """Send all the controls, once the budgets have made room for every channel."""
        channels = self.output.channels
        for each in channels:
            if each.cap_na() < self.reserved_na(each):
                return 0
        self._write_controls()
        for each in channels:
            na = self.reserved_na(each)
            each.set_valid_range(each.code(), na, -na, NEVER)  # the range of every given current
        return self.output.lag_us

    def poll(self) -> bool:
        return True

    def is_unfinished(self) -> bool:
        return False

    def wait_ms(self) -> int:
        return 0

    def interrupt(self, channels: "list[Channel]", dark: bool) -> None:
        pass

    def suspend_writes(self) -> None:
        pass


class _OneControlEach(Manual):
    """A chip with one control for each channel. A value is kept as the current that it gives."""

    def parse(self, key: str, text: str) -> int:
        output = self.output
        if not key.startswith("duty"):
            return output.na(_parse_code(key, text, 31))
        lowest = ratio(round(output.dimmest_code * 1000 / _FULL_DUTY), 1000)  # in whole 0.1 %
        return scale(output.full_na, _parse_duty(key, text, lowest))

    def led_na(self, channel: "Channel", led: int) -> int:
        na = self._asked_na(led)
        return na if na > channel.top_na else self.output.nearest_na(channel, na)

    def _write_controls(self) -> None:
        for channel in self.output.channels:
            channel.return_pin()
            code = self.output.code_for(channel, self._asked_na(channel.leds[0]), channel.top_na)
            self.output.write_code(channel, code)

    def _asked_na(self, led: int) -> int:
        for key in self.values:
            if led in self.controls[key]:
                return self.values[key]
        return 0


class _FAN5702Manual(Manual):
    """Every channel starts off, the duty at 100 %, and the full scale at the board file's.

    Ties are undone, and one of LEDs 3 to 6 leaves group A once its own channel is set.
    """

    output: "FAN5702Output"

    def __init__(self, output: "FAN5702Output", values: "dict[str, int]") -> None:
        super().__init__(output, values)
        self._keys = {}  # the control of each LED that is in a light
        for channel in output.channels:
            for led in channel.leds:
                own = "ch%d" % led
                self._keys[led] = "cha" if channel.leds[0] < 3 and own not in values else own
        self._group_a = tuple([led for led in self._keys if self._keys[led] == "cha"])
        self._grouping = sum([1 << led - 1 for led in self._group_a if led > 2])
        self._used = set(self._keys.values())
        self._own_ma = output.full_na // 1_000_000
        self._scale_ma = values.get("full_scale", self._own_ma)

    def parse(self, key: str, text: str) -> int:
        output = self.output
        if key == "full_scale":
            # The bits for 20 mA may select the current that the part was ordered with instead.
            scales = "8, 15, 20, 30" if output.part_ma == 20 else "8, 15, 30"
            if text not in scales.split(", "):
                raise ValueError("%s %s is not one of this part's %s" % (key, quote(text), scales))
            return int(text)
        if key != "duty":
            return _OFF if text == "off" else _parse_code(key, text, 63, ", or off")
        if not (output.pulsed and output.pwm_hz) or output.note:
            raise ValueError("duty needs the MCU's PWM on EN; give the chip en and pwm_hz")
        duty = _parse_duty(key, text, ratio(15 * output.pwm_hz, 1_000_000)) >> 4  # a 15 µs pulse
        if duty == ONE >> 4:
            return _FULL_DUTY
        return duty and max(duty & -output.grain, output.least_duty)

    def led_na(self, channel: "Channel", led: int) -> int:
        key = self._keys[led]
        coarse = self.values.get(key, _OFF)
        duty = self.values.get("duty", _FULL_DUTY) if key == "cha" else _FULL_DUTY
        na = 0 if coarse == _OFF else self.output.na(coarse << 16 | duty)
        return na * self._scale_ma // self._own_ma

    def _write_controls(self) -> None:
        driver = self.output.driver
        driver.set_full_scale(self._scale_ma)
        if driver.read(_CONFIG) & _GROUPING != self._grouping:
            driver.set_grouping(self._group_a)
        if self.output.pulsed and driver.pin():
            driver.set_duty(self.values.get("duty", _FULL_DUTY))
        for key in self._used:
            led, coarse = self.controls[key][0], self.values.get(key, _OFF)
            if coarse != _OFF:
                driver.set_code(led, coarse)
            driver.enable(led, coarse != _OFF)


class _NCP5623Manual(Manual):
    """The current step and the three PWMs all start at 0."""

    output: "NCP5623Output"

    def __init__(self, output: "NCP5623Output", values: "dict[str, int]") -> None:
        super().__init__(output, values)
        self._iled = values.get("step", 0)
        self._pwms = [values.get("pwm%d" % led, 0) for led in (1, 2, 3)]

    def parse(self, key: str, text: str) -> int:
        if key == "step" and self.output.top_iled < 30:
            return _parse_code(key, text, 29, "; with an rset below 48k, more would pass 30 mA")
        return _parse_code(key, text, 31)

    def led_na(self, channel: "Channel", led: int) -> int:
        iled = min(self._iled, 30)  # 31 gives the same current
        return self.output.na(iled << 16 | self._pwms[led - 1])

    def _write_controls(self) -> None:
        self.output.driver.set(self._iled, self._pwms)


_BY_FAMILY: "dict[str, Callable[..., Manual]]" = {
    "FAN5702": _FAN5702Manual,
    "NCP5623": _NCP5623Manual,
}


def manual_for(output: "Output", values: "dict[str, int]") -> Manual:
    return _BY_FAMILY.get(output.family, _OneControlEach)(output, values)


def _parse_code(key: str, text: str, highest: int, more: str = "") -> int:
    try:
        code = int(text, 16 if text[:2] == "0x" else 10)
    except ValueError:
        code = -1
    if not 0 <= code <= highest:
        raise ValueError(
            "%s %s is not a whole number from 0 to %d%s" % (key, quote(text), highest, more)
        )
    return code


def _parse_duty(key: str, text: str, lowest: int) -> int:
    """A percentage, as a fraction of ONE."""
    duty = parse_level(text.strip())
    if duty and duty < lowest:
        raise ValueError(
            "%s %s is not 0, or a percentage from %s to 100" % (key, quote(text), percent(lowest))
        )
    return duty
