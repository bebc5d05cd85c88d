"""TinyWire on an ESP32's RMT: a 21 µs frame, whose last pulse is the idle time between words."""

from esp32 import RMT
from machine import Pin
from micropython import const

from .._mcu import mcu

# In ticks of 100 ns.
_SHORT = const(8)
_LONG = const(32)
_REST = const(1050)

_taken: "list[int]" = []
# Channels that did not finish sending. They are kept here so that they are not garbage collected,
# because the finaliser may also wait for the transmission to end.
_stuck: "list[RMT]" = []


def _refuse_while_stuck() -> None:
    """Raise OSError if any channel has still not finished a transmission that timed out.

    The port's next write would wait for ever for that transmission to end.
    """
    while _stuck:
        if not _stuck[-1].wait_done():
            raise OSError(116, "the RMT does not finish sending; use backend viper")
        _stuck.pop()


class _Sender:
    def __init__(self, pin: Pin) -> None:
        # Check before opening a channel. Otherwise every retry would use up another one.
        _refuse_while_stuck()
        self._pulses = [_SHORT] * 11 + [_REST]
        # Up to MicroPython 1.26 the caller chooses the channel. Count down from the last but one,
        # because the last is reserved for machine.bitstream.
        for channel in range({"esp32": 6, "esp32s3": 2}.get(mcu(), 0), -1, -1):
            if channel in _taken:
                continue
            try:
                # clock_div is the one way to set the rate that every version takes.
                self._rmt = RMT(channel, pin=pin, clock_div=8, idle_level=True)
            except (ValueError, OSError):
                continue
            self._channel = channel
            _taken.append(channel)
            # From 1.27 the pin stays low until the first write. Raise it, and let it idle before
            # the first word.
            self._rmt.write_pulses((_REST, _REST), (True, True))
            return
        raise OSError(16, "no RMT channel is free for TinyWire; use backend viper")

    def send(self, word: int) -> None:
        pulses = self._pulses
        for low in range(0, 10, 2):
            pulses[low] = _SHORT if word & 1 else _LONG
            pulses[low + 1] = _LONG if word & 1 else _SHORT
            word >>= 1
        # Wait for the previous word. Up to 1.26, a write overwrites the buffer that is being sent.
        self.flush()
        self._rmt.write_pulses(pulses, False)

    def flush(self) -> None:
        if _stuck:
            _refuse_while_stuck()
        # A shorter timeout may be rounded down to zero RTOS ticks.
        if not self._rmt.wait_done(timeout=20):
            _stuck.append(self._rmt)
            _refuse_while_stuck()

    def deinit(self) -> None:
        self._rmt.deinit()
        _taken.remove(self._channel)
