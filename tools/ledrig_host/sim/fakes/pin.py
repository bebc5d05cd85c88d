"""machine.Pin."""

from typing import Any

from ..clock import US
from ..mcu import Mcu, whole


class Pin:
    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2
    _mcu: Mcu
    _modes: dict[int, int]
    _levels: dict[int, bool]

    def __init__(self, gpio: int, *args: Any, **kwargs: Any) -> None:
        if not isinstance(gpio, int) or gpio not in self._mcu.spec.gpios:
            raise ValueError("invalid pin")
        self._gpio = gpio
        if args or kwargs:
            self.init(*args, **kwargs)

    def __repr__(self) -> str:
        if self._mcu.rp2:
            function = getattr(self._mcu.owners.get(self._gpio), "pin_function", None)
            return f"Pin(GPIO{self._gpio}, mode={f'ALT, alt={function}' if function else 'OUT'})"
        mode = ", mode=Pin.OUT" if self._mcu.version >= (1, 29) else ""
        return f"Pin({self._gpio}{mode})"

    def init(
        self,
        mode: int | None = None,
        pull: int | None = None,
        *,
        value: Any = None,
        hold: Any = None,
    ) -> None:
        if hold is not None and self._mcu.rp2:
            raise TypeError("extra keyword arguments given")
        if mode not in (None, self.IN) and self._mcu.name == "esp32" and self._gpio >= 34:
            raise ValueError("pin can only be input")
        if value is not None:
            self._levels[self._gpio] = bool(value)
        if mode is not None:
            self._modes[self._gpio] = whole(mode)
            self._mcu.route(self._gpio, None)
        if pull == self.PULL_UP:
            self._mcu.circuit.lines[self._gpio].pull_up = True
        self._update()
        if hold is not None:
            self._mcu.hold(self._gpio, bool(hold))
        self._mcu.spend(20 * US)

    def value(self, level: Any = None, /) -> int | None:
        if level is None:
            self._mcu.spend(4 * US)
            return int(self._mcu.circuit.reads_high(self._gpio))
        self._levels[self._gpio] = bool(level)
        self._update()
        self._mcu.spend(6 * US)
        return None

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def _update(self) -> None:
        mode, high = self._modes.get(self._gpio, self.IN), self._levels.get(self._gpio, False)
        floats = mode == self.IN or (mode == self.OPEN_DRAIN and high)
        self._mcu.drive(self._gpio, None, None if floats else high)


def gpio_of(pin: Pin | int) -> int:
    return pin._gpio if isinstance(pin, Pin) else whole(pin)
