"""The half of the benchmark that runs on the Pico."""

import gc
from time import sleep_ms, ticks_diff, ticks_us

from machine import PWM, Pin
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_STEPS = const(195)
_COMMANDS = const(
    "set status orange|get|info|scan|help|chip panel|ramp lcd 9 0|"
    'save|recall boot|forget boot|{"cmd": "breathe all"}'
)
_rig: "list[Any]" = []


def load() -> "Any":
    from ledrig.rig import Rig

    if not _rig:
        _rig.append(Rig.load())
    return _rig[0]


def send_all(backend: str) -> None:
    from ledrig.tinywire import TinyWire

    wire = TinyWire(Pin(6), backend)
    sleep_ms(1)
    for word in range(32):
        wire.send(word)
    wire.deinit()


def timed(step: "Callable[[], object]", steps: int = _STEPS) -> "tuple[list[int], int]":
    """The µs of each step, 10 ms apart, and the bytes that one allocates on average."""
    times = [0] * steps
    gc.collect()
    gc.disable()
    before = gc.mem_alloc()
    for at in range(steps):
        sleep_ms(10)
        start = ticks_us()
        step()
        times[at] = ticks_diff(ticks_us(), start)
    allocated = gc.mem_alloc() - before
    gc.enable()
    return times, -(-allocated // steps)


def rig_ticks(names: "str | None", steps: int = _STEPS) -> "tuple[list[int], int]":
    rig = load()
    rig["all"].off()
    if names:
        rig[names].fade(100, 2000)
    rig.tick()
    return timed(rig.tick, steps)


def picozero_led() -> "Any":
    return __import__("picozero").LED(16)


def picozero_steps() -> "tuple[list[int], int]":
    led = picozero_led()
    led.pulse(100, fps=2)  # its timer never fires between the steps that are taken here
    try:
        return timed(led._value_changer._set_value)
    finally:
        led.off()


def jled_led() -> "Any":
    jled = __import__("jled")
    hal = jled.JLed._DEFAULT_PWM_HAL

    def start(self: "Any") -> None:  # JLed's own passes duty=, which rp2 does not take
        self._pwm = PWM(Pin(18), freq=1000, duty_u16=0)

    hal.__init__ = start
    return jled.JLed(hal=hal())


def jled_steps() -> "tuple[list[int], int]":
    return timed(jled_led().fade_on(2000).update)


def held(make: "Callable[[], object]") -> int:
    gc.collect()
    before = gc.mem_alloc()
    _rig.append(make())
    gc.collect()
    return gc.mem_alloc() - before


def firmware_heap() -> "tuple[int, int]":
    def start() -> object:
        __import__("ledrig_shell._boot")
        package = __import__("ledrig_shell")
        rig, problem = package._boot.boot()
        return package._loop.Shell(rig, problem)

    def use() -> None:
        for line in _COMMANDS.split("|"):
            if b"error" in _rig[0]._commands.answer(line.encode()):
                raise ValueError(line)

    started = held(start)
    return started, started + held(use)
