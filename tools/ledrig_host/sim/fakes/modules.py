"""Gathers the fakes into the built-in modules of one MCU. Any other import fails."""

import random
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Self

from ..clock import MS
from ..flash import Flash
from ..mcu import Mcu, Reset
from ..tracebacks import device_traceback
from . import pwm_esp32, pwm_rp2
from .adc import make_adc
from .i2c import SoftI2C, make_i2c
from .library import library_modules
from .memory import Mem32
from .module import Module, module_of
from .pin import make_pin
from .pio import PIO, make_state_machine
from .pio_assembler import asm_pio
from .pointers import Pointers
from .rmt import make_rmt
from .serial import POLLERR, POLLHUP, POLLIN, POLLOUT, Poll, Serial, TextStream
from .sleep import Sleep
from .tasks import make_asyncio
from .ticks import Time
from .timers import WDT, make_timer

_FILE_CALLS = "ilistdir listdir mkdir remove rename rmdir stat statvfs"
_RESET_CAUSES = "PWRON_RESET", "HARD_RESET", "WDT_RESET", "DEEPSLEEP_RESET", "SOFT_RESET"


class _Fields(tuple[object, ...]):
    """A tuple whose items have names. A namedtuple would refuse one such as `_machine`."""

    def __new__(cls, **fields: object) -> Self:
        made = super().__new__(cls, fields.values())
        vars(made).update(fields)
        return made


def built_in_modules(
    mcu: Mcu, serial: Serial, flash: Flash, supplied: Mapping[str, object]
) -> dict[str, Any]:
    """`supplied` has the user's own modules, and under names like "machine.SPI" their members."""
    dice = random.Random(mcu.unique_id + str(mcu.booted_at).encode())  # so that a test repeats
    flags = {"POLLIN": POLLIN, "POLLOUT": POLLOUT, "POLLERR": POLLERR, "POLLHUP": POLLHUP}
    faked = [
        *library_modules(mcu.rp2, dice, flash.open),
        make_asyncio(mcu, serial),
        _gc(),
        _machine(mcu),
        _micropython(mcu, serial),
        _os(mcu, flash, dice),
        _port_module(mcu),
        Module("select", poll=partial(Poll, serial), **flags),
        _sys(mcu, TextStream(serial)),
        module_of("time", Time(mcu)),
    ]
    modules: dict[str, Any] = {module.__name__: module for module in faked}
    for name in sorted(supplied):  # a package comes before its members
        package, _, member = name.rpartition(".")
        if package:
            setattr(modules.setdefault(package, Module(package)), member, supplied[name])
        modules[name] = supplied[name]
    return modules


def built_in_names(mcu: Mcu, serial: Serial, flash: Flash) -> dict[str, Any]:
    """What device code has without an import, where that is not as on CPython."""
    pointers, console = Pointers(mcu), TextStream(serial)

    def print_(*values: object, sep: str = " ", end: str = "\n", file: Any = console) -> None:
        file.write(sep.join(map(str, values)) + end)

    def input_(prompt: str = "") -> str:
        console.write(prompt)
        line = console.readline()
        console.write(line)
        return line.removesuffix("\n")

    return {
        "const": _unchanged,
        "input": input_,
        "open": flash.open,
        "print": print_,
        "ptr32": pointers.ptr32,
        "uint": pointers.uint,
    }


def _gc() -> Module:
    """There is no such heap."""
    return Module(
        "gc",
        collect=_nothing,
        disable=_nothing,
        enable=_nothing,
        mem_alloc=lambda: 0,
        mem_free=lambda: 0,
        threshold=lambda *_: -1,
    )


def _micropython(mcu: Mcu, serial: Serial) -> Module:
    def schedule(callback: Callable[[Any], object], argument: object) -> None:
        if not mcu.callbacks.schedule(callback, argument):
            raise RuntimeError("schedule queue full")

    return Module(
        "micropython",
        alloc_emergency_exception_buf=_nothing,
        const=_unchanged,
        kbd_intr=serial.kbd_intr,
        mem_info=_nothing,
        native=_unchanged,
        schedule=schedule,
        viper=_unchanged,
    )


def _os(mcu: Mcu, flash: Flash, dice: random.Random) -> Module:
    port, release = "rp2" if mcu.rp2 else "esp32", ".".join(map(str, mcu.version))
    uname = _Fields(
        sysname=port,
        nodename=port,
        release=release,
        version=f"v{release}",
        machine=mcu.spec.machine,
    )
    return module_of(
        "os",
        flash,
        _FILE_CALLS,
        getcwd=lambda: "/",
        sep="/",
        sync=_nothing,
        uname=lambda: uname,
        unlink=flash.remove,
        urandom=dice.randbytes,
    )


def _sys(mcu: Mcu, console: TextStream) -> Module:
    def exit_(*status: object) -> None:
        raise SystemExit(*status)

    def print_exception(error: BaseException, file: Any = console, /) -> None:
        file.write(device_traceback(error))

    return Module(
        "sys",
        argv=[],
        byteorder="little",
        exit=exit_,
        implementation=_Fields(
            name="micropython", version=(*mcu.version, ""), _machine=mcu.spec.machine
        ),
        maxsize=2**31 - 1,
        platform="rp2" if mcu.rp2 else "esp32",
        print_exception=print_exception,
        stderr=console,
        stdin=console,
        stdout=console,
        version=f"3.4.0; MicroPython v{'.'.join(map(str, mcu.version))}",
        version_info=(3, 4, 0),
    )


def _port_module(mcu: Mcu) -> Module:
    if mcu.rp2:
        return Module("rp2", PIO=PIO, StateMachine=make_state_machine(mcu), asm_pio=asm_pio)
    return Module("esp32", RMT=make_rmt(mcu), gpio_deep_sleep_hold=Sleep(mcu).gpio_deep_sleep_hold)


def _machine(mcu: Mcu) -> Module:
    def freq(hz: int | None = None) -> int:
        mcu.cpu_hz = hz or mcu.cpu_hz
        return mcu.cpu_hz

    def disable_irq() -> bool:
        state, mcu.irqs_enabled = mcu.irqs_enabled, False
        return state

    def enable_irq(state: bool) -> None:
        mcu.irqs_enabled = state

    def idle() -> None:
        mcu.runner.wait(mcu.clock.now + MS)
        mcu.spend(0)

    def reset_cause() -> int:
        """An rp2 uses its watchdog for every reset but that of the power."""
        by_watchdog = mcu.rp2 and mcu.reset_cause is not Reset.POWER
        return (Reset.WATCHDOG if by_watchdog else mcu.reset_cause).value

    causes = dict(zip(_RESET_CAUSES, (cause.value for cause in Reset), strict=True))
    if mcu.rp2:
        causes = {name: causes[name] for name in ("PWRON_RESET", "WDT_RESET")}
    pin = make_pin(mcu)
    return Module(
        "machine",
        Pin=pin,
        PWM=mcu.bind(pwm_rp2.PWM, _slices=pwm_rp2.make_slices(mcu))
        if mcu.rp2
        else mcu.bind(pwm_esp32.PWM, _channels=pwm_esp32.make_channels(mcu), _leaked=set()),
        I2C=make_i2c(mcu),
        SoftI2C=mcu.bind(SoftI2C, _pin=pin),
        ADC=make_adc(mcu),
        Timer=make_timer(mcu),
        WDT=mcu.bind(WDT),
        mem32=Mem32(mcu),
        freq=freq,
        idle=idle,
        lightsleep=Sleep(mcu).lightsleep,
        deepsleep=Sleep(mcu).deepsleep,
        reset=lambda: mcu.runner.restart(Reset.HARD),
        soft_reset=lambda: mcu.runner.restart(Reset.SOFT),
        reset_cause=reset_cause,
        unique_id=lambda: mcu.unique_id,
        disable_irq=disable_irq,
        enable_irq=enable_irq,
        **causes,
    )


def _unchanged(value: Any) -> Any:
    return value


def _nothing(*_: object) -> None:
    pass
