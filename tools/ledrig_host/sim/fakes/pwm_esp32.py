"""machine.PWM on esp32: few channels and timers, a truncated duty, and half duty by default."""

from ..clock import SECOND, US
from ..mcu import Mcu, whole
from .pin import Pin, gpio_of


def _reachable(mcu: Mcu, hz: int) -> bool:
    """On an S3 or C3, 1.24.0 picks the bits for 80 MHz and then counts the 40 MHz crystal."""
    if mcu.version != (1, 24, 0) or mcu.name == "esp32":
        return True
    counts_hz = hz << min((80_000_000 // hz).bit_length() - 1, 14)
    return (40_000_000 * 256 + counts_hz // 2) // counts_hz >= 256  # the divider, in 256ths


def _counts(mcu: Mcu, hz: int) -> int:
    most_bits = ((14, 13), (20, 16))[mcu.name == "esp32"][mcu.version >= (1, 26)]
    return 1 << min((80_000_000 // hz).bit_length() - 1, most_bits)


def _as_u16(
    hz: int, *, duty: int | None = None, duty_ns: int | None = None, duty_u16: int = 32768
) -> int:
    """The port takes a duty in any of three units. Plain `duty` counts to 1023."""
    if duty is not None:
        return 65535 if duty == 1023 else whole(duty) << 6
    if duty_ns is not None:
        return round(whole(duty_ns) * hz * 65535 / SECOND)
    return duty_u16


class Channel:
    def __init__(self, mcu: Mcu) -> None:
        self.gpio: int | None = None  # None while it is free
        self.hz = 0
        self.duty = 0
        self.inverted = False
        self._idles_high = False
        self._mcu = mcu
        self.count = 0  # the duty as the counter has it now
        self._started = 0

    @property
    def counts(self) -> int:
        return _counts(self._mcu, self.hz or 5000)

    def start(self, gpio: int, hz: int, duty: int) -> None:
        self.gpio, self.hz, self.duty = gpio, hz, duty
        self._started = self._mcu.clock.now
        self._mcu.route(gpio, self, self.inverted)
        self._show()

    def change(self, duty: int) -> None:
        self.duty = duty
        period, now = SECOND // self.hz, self._mcu.clock.now
        self._mcu.clock.call_at(now + period - (now - self._started) % period, self._show)

    def stop(self, idle_high: bool = False) -> None:
        if self.gpio is not None and self._mcu.version < (1, 26):
            self._mcu.route(self.gpio, self)  # afresh, so not inverted
        self.gpio, self.duty, self._idles_high = None, 0, idle_high
        self._show()

    def _show(self) -> None:
        mcu = self._mcu
        rewritten = mcu.version >= (1, 26)
        hz, counts = self.hz or 5000, self.counts
        count = counts if self.duty == 65535 and rewritten else self.duty * counts >> 16
        if not _reachable(mcu, hz):
            count = 0
        self.count = count
        if self.gpio is None and self._idles_high:
            count = counts
        # A pin stays routed to its channel after deinit, and follows the channel's next user.
        for gpio in list(mcu.owners):
            mcu.repeat(gpio, self, SECOND // hz, SECOND // hz * count // counts)


def make_channels(mcu: Mcu) -> list[Channel]:
    channels = [Channel(mcu) for _ in range(mcu.spec.pwm_channels)]
    mcu.soft_resets.extend(channel.stop for channel in channels)
    return channels


class PWM:
    _mcu: Mcu
    _channels: list[Channel]
    _leaked: set[int]

    def __init__(
        self,
        pin: Pin | int,
        freq: int = 5000,
        *,
        invert: bool | None = None,
        **duty: int,
    ) -> None:
        if "duty_ns" in duty and self._mcu.version >= (1, 26):
            raise RuntimeError("PWM is inactive")  # the port converts it before it has a timer
        duty_u16 = _as_u16(freq, **duty)
        if invert is not None and self._mcu.version < (1, 26):
            raise TypeError("extra keyword arguments given")
        gpio = gpio_of(pin)
        usable = [c for c in self._channels if c.gpio == gpio]
        usable += [c for c in self._channels if c.gpio is None]
        if not usable:
            raise self._exhausted(f"out of PWM channels:{len(self._channels)}")
        self._channel: Channel | None = usable[0]
        self._check(freq, duty_u16)
        usable[0].inverted = bool(invert)
        self._tune(usable[0], gpio, freq)
        if self._mcu.version >= (1, 26):
            usable[0].start(gpio, freq, duty_u16)
        else:
            usable[0].start(gpio, freq, self._first_duty(freq))
            usable[0].change(duty_u16)
        self._mcu.spend(200 * US)

    def freq(self, hz: int | None = None, /) -> int | None:
        channel = self._check(hz, 0)
        if hz is None:
            scaled_hz = 80_000_000 * 256 / channel.counts  # the divider counts in 256ths
            return round(scaled_hz / int(scaled_hz / channel.hz + 0.5))
        self._tune(channel, channel.gpio or 0, hz)
        in_use = [c.hz for c in self._channels if c.gpio is not None and c is not channel]
        if self._mcu.version >= (1, 26) and hz in in_use and channel.hz not in in_use:
            self._leaked.add(channel.hz)  # it joins another timer, and its own is never freed
        channel.start(channel.gpio or 0, hz, channel.duty)
        self._mcu.spend(100 * US)
        return None

    def duty_u16(self, duty: int | None = None, /) -> int | None:
        channel = self._check(None, 0 if duty is None else duty)
        if duty is None:
            return min(channel.count * 65536 // channel.counts, 65535)
        channel.change(duty)
        self._mcu.spend(15 * US)
        return None

    def duty(self, duty: int | None = None, /) -> int | None:
        if duty is None:
            return (self.duty_u16() or 0) >> 6
        return self.duty_u16(_as_u16(0, duty=duty))

    def duty_ns(self, ns: int | None = None, /) -> int | None:
        hz = self._check(None, 0).hz
        if ns is None:
            return round((self.duty_u16() or 0) * SECOND / hz / 65536)
        return self.duty_u16(_as_u16(hz, duty_ns=ns))

    def init(self, *, freq: int | None = None, **duty: int) -> None:
        if freq is not None:
            self.freq(freq)
        if duty:
            self.duty_u16(_as_u16(self._check(None, 0).hz, **duty))

    def deinit(self) -> None:
        if self._channel:
            self._channel.stop(self._channel.inverted)  # which the matrix then makes low
            self._channel = None

    def _first_duty(self, hz: int) -> int:
        """To 1.25: half the counts that the timer had before it was tuned, at worst its most."""
        shared = any(c.gpio is not None and c.hz == hz for c in self._channels)
        before = _counts(self._mcu, hz if shared else 1)
        return min(65536, 32768 * before // _counts(self._mcu, hz))

    def _check(self, hz: int | None, duty: int) -> Channel:
        if not self._channel:
            raise RuntimeError("PWM is inactive")
        if not 0 <= whole(duty) <= 65535:
            raise ValueError("duty_u16 must be from 0 to 65535")
        if hz is not None:
            if not 1 <= whole(hz) <= 40_000_000:
                raise ValueError("frequency must be from 1Hz to 40MHz")
            others = [c for c in self._channels if c.gpio is not None and c is not self._channel]
            if (
                len({channel.hz for channel in others} | self._leaked | {hz})
                > self._mcu.spec.pwm_timers
            ):
                raise self._exhausted(f"out of PWM timers:{self._mcu.spec.pwm_timers}")
        return self._channel

    def _tune(self, channel: Channel, gpio: int, hz: int) -> None:
        """The port notes a frequency before it tries it, and never tries a noted one again."""
        noted = any(c.gpio is not None and c.hz == hz for c in self._channels)
        if not noted and not _reachable(self._mcu, hz):
            channel.start(gpio, hz, channel.duty)
            raise ValueError(f"unreachable frequency {hz}")

    def _exhausted(self, message: str) -> Exception:
        return (RuntimeError if self._mcu.version >= (1, 26) else ValueError)(message)
