"""machine.Pin, and its interrupts."""

from typing import Any, Self

from ..callbacks import Callback
from ..clock import US
from ..mcu import Mcu, whole

_PICO_LED = 25
_KEEP: Any = object()


class Pin:
    """Each GPIO has one object, so a handler can tell its pin with `is`."""

    IN: int
    OUT: int
    OPEN_DRAIN: int
    PULL_UP: int
    PULL_DOWN: int
    IRQ_FALLING: int
    IRQ_RISING: int
    board: "_BoardPins"
    _mcu: Mcu
    _pins: dict[int, Any]
    _gpio: int
    _mode: int | None = None
    _level = False
    _irq: "Irq | None" = None

    def __new__(cls, *args: Any, **_: Any) -> Self:
        pin = super().__new__(cls)
        if "_pins" not in vars(cls):  # it is the program's subclass, with arguments of its own
            return pin
        shared: Self = cls._pins.setdefault(cls._gpio_named(*args[:1]), pin)
        return shared

    def __init__(self, name: "int | str | Pin", /, *args: Any, **kwargs: Any) -> None:
        self._gpio = self._gpio_named(name)
        if args or kwargs:
            self.init(*args, **kwargs)

    def init(self, mode: int | None = None, pull: int | None = None, *, value: Any = None) -> None:
        self._set_up(mode, pull, value)
        self._mcu.spend(20 * US)

    def value(self, level: Any = None, /) -> int | None:
        if level is None:
            self._mcu.spend(4 * US)
            return int(self._mcu.circuit.reads_high(self._gpio))
        self._level = bool(level)
        self._update()
        self._mcu.spend(6 * US)
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    @classmethod
    def _gpio_named(cls, name: "int | str | Pin") -> int:
        gpio = name._gpio if isinstance(name, Pin) else cls._number(name)
        if not isinstance(gpio, int) or gpio not in cls._mcu.spec.gpios:
            raise ValueError("invalid pin")
        return gpio

    @classmethod
    def _number(cls, name: object) -> object:
        return name

    def _set_up(self, mode: int | None, pull: int | None, value: Any) -> None:
        if value is not None:
            self._level = bool(value)
        if mode is not None:
            self._mode = whole(mode)
            self._mcu.route(self._gpio, None)
        if pull is not _KEEP:
            self._mcu.circuit.lines[self._gpio].mcu_pull_up = pull == self.PULL_UP
        self._update()

    def _update(self) -> None:
        floats = self._mode in (None, self.IN) or (self._mode == self.OPEN_DRAIN and self._level)
        self._mcu.drive(self._gpio, None, None if floats else self._level)

    def _set_irq(self, handler: Callback | None, trigger: int | None) -> "Irq":
        """Without arguments, `irq` only returns the pin's Irq."""
        self._irq = self._irq or Irq(self._mcu, self)
        if handler is not _KEEP or trigger is not None:
            both = self.IRQ_FALLING | self.IRQ_RISING
            self._irq._listen(None if handler is _KEEP else handler)
            self._irq.trigger(both if trigger is None else trigger)
        return self._irq


class Rp2Pin(Pin):
    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8
    high, low = Pin.on, Pin.off

    def __repr__(self) -> str:
        function = getattr(self._mcu.owners.get(self._gpio), "pin_function", None)
        mode = {self.IN: "IN", self.OPEN_DRAIN: "OPEN_DRAIN"}.get(self._mode or 0, "OUT")
        return f"Pin(GPIO{self._gpio}, mode={f'ALT, alt={function}' if function else mode})"

    def irq(
        self, handler: Callback | None = _KEEP, trigger: int | None = None, hard: bool = False
    ) -> "Irq":
        """A hard handler runs as a scheduled one does."""
        return self._set_irq(handler, trigger)

    @classmethod
    def _number(cls, name: object) -> object:
        if not isinstance(name, str):
            return name
        number = name.removeprefix("GPIO").removeprefix("GP")
        if name != "LED" and (number == name or not number.isdecimal()):
            raise ValueError(f'unknown named pin "{name}"')
        return _PICO_LED if name == "LED" else int(number)


class Esp32Pin(Pin):
    IN, OUT, OPEN_DRAIN = 1, 3, 7
    PULL_UP, PULL_DOWN = 2, 1
    IRQ_FALLING, IRQ_RISING = 2, 1
    DRIVE_0, DRIVE_1, DRIVE_2, DRIVE_3 = range(4)

    def __repr__(self) -> str:
        mode = ", mode=Pin.OUT" if self._mcu.version >= (1, 29) else ""
        return f"Pin({self._gpio}{mode})"

    def init(
        self,
        mode: int | None = None,
        pull: int | None = _KEEP,
        *,
        value: Any = None,
        drive: int | None = None,
        hold: Any = None,
    ) -> None:
        """The drive strength has no effect here."""
        if mode not in (None, self.IN) and self._mcu.name == "esp32" and self._gpio >= 34:
            raise ValueError("pin can only be input")
        has_pulls = self._mcu.name != "esp32" or self._gpio < 34
        self._set_up(mode, pull if has_pulls else None, value)
        if hold is not None:
            self._mcu.hold(self._gpio, bool(hold))
        self._mcu.spend(20 * US)

    def irq(self, handler: Callback | None = _KEEP, trigger: int | None = None) -> "Irq":
        return self._set_irq(handler, trigger)


class Irq:
    """It sees each change of a level, but not the single edges of a PWM."""

    def __init__(self, mcu: Mcu, pin: Pin) -> None:
        self._mcu, self._pin = mcu, pin
        self._line = mcu.circuit.lines[gpio_of(pin)]
        self._handler: Callback | None = None
        self._trigger = self._flags = 0
        self._was_high = False

    def trigger(self, trigger: int | None = None, /) -> int:
        before = self._trigger
        self._trigger = before if trigger is None else whole(trigger)
        return before

    def flags(self) -> int:
        if not self._mcu.rp2:
            raise AttributeError("'IRQ' object has no attribute 'flags'")
        return self._flags

    def _listen(self, handler: Callback | None) -> None:
        self._handler, self._was_high, self._flags = handler, self._line.level, 0
        if self._on_change not in self._line.watchers:
            self._line.watchers.append(self._on_change)
            self._mcu.interrupt_stops.append(lambda: self._line.watchers.remove(self._on_change))

    def _on_change(self) -> None:
        if self._line.level == self._was_high:
            return
        self._was_high = high = self._line.level
        edge = self._trigger & (self._pin.IRQ_RISING if high else self._pin.IRQ_FALLING)
        if edge and self._handler is not None:
            self._flags = edge
            self._mcu.callbacks.schedule(self._handler, self._pin)


class _BoardPins:
    """`Pin.board`, whose attributes are the pins that have a name."""

    def __init__(self, pin: type[Pin]) -> None:
        self._pin = pin

    def __getattr__(self, name: str) -> Pin:
        try:
            return self._pin(name)
        except ValueError:
            raise AttributeError(f"type object 'board' has no attribute '{name}'") from None


def make_pin(mcu: Mcu) -> type[Pin]:
    def toggle(pin: Pin) -> None:
        pin.value(not pin._level)

    later = {"toggle": toggle} if mcu.rp2 or mcu.version >= (1, 25) else {}
    pin = mcu.bind(Rp2Pin if mcu.rp2 else Esp32Pin, "Pin", _pins={}, **later)
    pin.board = _BoardPins(pin)
    return pin


def gpio_of(pin: Pin | int) -> int:
    return pin._gpio if isinstance(pin, Pin) else whole(pin)
