"""FAN5702: six current sinks behind seven registers, and an EN pin with two roles."""

from collections.abc import Iterable
from typing import Self

from ..clock import MS, SECOND, US, Timebase
from ..line import Line
from .base import Entry, Model

# Table 1, percent of full scale for each code.
PERCENT = (
    0.125, 0.188, 0.249, 0.312, 0.374, 0.438, 0.499, 0.560,
    0.622, 0.692, 0.750, 0.810, 0.875, 0.938, 1.004, 1.124,
    1.250, 1.375, 1.499, 1.625, 1.750, 1.881, 2.063, 2.249,
    2.438, 2.687, 2.939, 3.186, 3.562, 3.936, 4.310, 4.813,
    5.314, 5.936, 6.565, 7.313, 8.059, 8.938, 9.876, 10.874,
    12.005, 13.253, 14.618, 16.124, 17.881, 19.875, 22.121, 24.621,
    27.376, 30.373, 33.623, 37.124, 40.873, 44.875, 49.124, 53.624,
    58.375, 63.378, 68.625, 74.122, 79.874, 85.873, 92.373, 100.000,
)  # fmt: skip
GENERAL, CONFIG, CHA = 0x10, 0x20, 0xA0
_DEFAULTS = {GENERAL: 0, CONFIG: 0, CHA: 0xFF, 0x30: 0xFF, 0x40: 0xFF, 0x50: 0xFF, 0x60: 0xFF}
_STEP_TIME = (100 * US, 25 * MS, 50 * MS, 100 * MS)  # Table 2
_QUIESCENT_UA, _SHUTDOWN_UA = 300.0, 0.1  # the first is for 1x mode
_START_UP = MS
_FRAME_BITS = 29  # START, three bytes with their acknowledgements, and STOP


class FAN5702(Model):
    TYPES = ("FAN5702",)
    OUTPUTS = 6
    TOTAL_MA = 180
    # What the datasheet leaves open.
    grouped_leds_need_enable = False
    walks_only_while_enabled = False
    deaf_while_en_is_low = False  # in PWM mode
    grouped_leds_read_as_leader = False

    def __init__(
        self,
        clock: Timebase,
        en: Line | None = None,
        address: int = 0x36,
        part_ma: int = 20,
        fitted: Iterable[int] | None = None,
    ) -> None:
        super().__init__(clock, fitted)
        self.address = address
        self.registers = dict(_DEFAULTS)
        self.slowness = 1.0  # 1.33 at the oscillator's lower limit of 0.9 MHz
        # EN, if a display drives it and not the MCU. The phase of its pulses then counts.
        self.display_pwm: Line | None = None
        self._en = en
        self._part_ma = part_ma
        self._code_a = 63  # where group A has walked to
        self._walk = 0
        self._ready_at: int | None = None if en else 0
        self._pointer = 0
        self._written = 0
        if en:
            en.watchers.append(self._on_en)

    @classmethod
    def from_board(cls, clock: Timebase, chip: Entry, fitted: Iterable[int]) -> Self:
        model = cls(clock, chip["en"], chip["address"], chip["part_ma"], fitted)
        if chip["pwm_hz"] == "external":
            model._wire_to_display()
        return model

    def currents(self) -> tuple[float, ...]:
        general = self.registers[GENERAL]
        full_scale = (self._part_ma, 30, 15, 8)[general >> 5 & 3]
        duty = self._en.duty if self._en and general & 0x80 else 1.0
        currents = []
        for led in range(1, 7):
            leader = self._leader(led)
            enabled = self._enabled(leader)
            if self.grouped_leds_need_enable:
                enabled = enabled and self._enabled(led)
            if leader == 1:
                percent = PERCENT[self._code_a] * duty
            else:
                percent = PERCENT[self.registers[leader << 4] & 63]
            currents.append(full_scale * percent / 100 if enabled else 0.0)
        return tuple(currents)

    def supply_ua(self) -> float:
        enabled = self._en.duty if self._en and not self.registers[GENERAL] & 0x80 else 1.0
        return _QUIESCENT_UA * enabled + _SHUTDOWN_UA * (1 - enabled)

    def brown_out(self) -> None:
        self._reset()
        if not self._en or self._en.duty == 1 or self._display_pulse():
            self._ready_at = self._clock.now + _START_UP
        self._follow_display()
        self._changed()

    def start(self, reading: bool, hz: int) -> bool:
        self._check_bus_speed(hz)
        self._written = 0
        if (pulse := self._display_pulse()) is not None:
            self._follow_display()
            needs_high = self.deaf_while_en_is_low or not self.registers[GENERAL] & 0x80
            if needs_high and self._clock.now + _FRAME_BITS * SECOND // hz not in pulse:
                return False
        elif self.deaf_while_en_is_low and self._en and self._en.duty < 1:
            return False
        return self._ready_at is not None and self._clock.now >= self._ready_at

    def write(self, byte: int) -> bool:
        self._written += 1
        if self._written == 1:
            self._pointer = byte
            if byte not in self.registers:
                self._break(f"no register at {byte:#04x}")
            return byte in self.registers
        if self._written > 2:
            self._break("more than one data byte in a write")
            return False
        before = self.registers[self._pointer]
        self.registers[self._pointer] = byte | _DEFAULTS[self._pointer] & 0xC0
        resumes = self.walks_only_while_enabled and byte & ~before & 1
        starts_walk = {CHA: True, CONFIG: (before ^ byte) & 3, GENERAL: resumes}
        if starts_walk.get(self._pointer):
            self._walk += 1
            self._schedule_step()
        self._on_en()
        return True

    def read(self) -> int:
        pointer = self._pointer
        if self.grouped_leds_read_as_leader and 0x30 <= pointer <= 0x60:
            leader = self._leader(pointer >> 4)
            pointer = CHA if leader == 1 else leader << 4
        return self.registers.get(pointer, 0xFF)

    def _enabled(self, led: int) -> bool:
        return bool(self.registers[GENERAL] >> max(0, led - 2) & 1)

    def _leader(self, led: int) -> int:
        """The LED whose register sets this one's current."""
        config = self.registers[CONFIG]
        if led <= 2 or config >> (led - 1) & 1:
            return 1
        if led == 4 and config & 0x4C == 0x40:
            return 3
        if led == 6 and config & 0xB0 == 0x80:
            return 5
        return led

    def _reset(self) -> None:
        self.registers = dict(_DEFAULTS)
        self._code_a = 63
        self._ready_at = None

    def _on_en(self) -> None:
        en = self._en
        if en and self.registers[GENERAL] & 0x80:
            self._check_dimming(en)
        elif self._display_pulse() is not None:
            self._follow_display()
        elif en and (en.period or not en.level):
            self._reset()
        elif self._ready_at is None:
            self._ready_at = self._clock.now + _START_UP
        self._changed()

    def _wire_to_display(self) -> None:
        """The display has held EN high for long, until a test drives `display_pwm`."""
        self._en = self.display_pwm = Line(self._clock)
        self._en.drive(True)
        self._en.watchers.append(self._on_en)

    def _display_pulse(self) -> range | None:
        """The present pulse on EN, or None unless a display drives that with a train."""
        line = self.display_pwm
        return line.present_pulse() if line and line.period else None

    def _follow_display(self) -> None:
        """Without the PWM bit, the chip starts at each rise of the train, and each fall resets it.

        A reset chip has nothing to lose, so only the pulses in which it is used get an event.
        """
        pulse = self._display_pulse()
        if pulse is None or self.registers[GENERAL] & 0x80:
            return
        if not pulse:
            self._reset()
            return
        if self._ready_at is None:
            self._ready_at = pulse.start + _START_UP
        self._clock.call_at(pulse.stop, self._on_en)

    def _check_dimming(self, en: Line) -> None:
        if not self._enabled(1):
            return
        if en.period and 0 < en.pulse < 15 * US:
            self._break(f"an EN pulse of {en.pulse / US} us is under 15 us")
        if en.period and not 99.5 <= SECOND / en.period <= 20_100:
            self._break(f"PWM at {SECOND / en.period:.0f} Hz is outside 100 Hz to 20 kHz")

    def _schedule_step(self) -> None:
        walk = self._walk

        def step() -> None:
            distance = (self.registers[CHA] & 63) - self._code_a
            stands = self.walks_only_while_enabled and not self._enabled(1)
            if walk == self._walk and distance and not stands:
                self._code_a += 1 if distance > 0 else -1
                self._changed()
                self._schedule_step()

        step_time = round(_STEP_TIME[self.registers[CONFIG] & 3] * self.slowness)
        self._clock.call_at(self._clock.now + step_time, step)
