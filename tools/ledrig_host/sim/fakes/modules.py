"""Gathers the fakes into the built-in modules of one MCU. Any other import fails, as it would."""

import array
import binascii
import collections
import json
from types import SimpleNamespace
from typing import Any

from ..flash import Flash
from ..mcu import Mcu
from . import pwm_esp32, pwm_rp2
from .i2c import SoftI2C, make_i2c
from .memory import Mem32
from .pin import Pin
from .pio import PIO, make_state_machine
from .pio_assembler import asm_pio
from .rmt import make_rmt
from .serial import POLLIN, POLLOUT, Poll, Serial
from .sleep import Sleep
from .tasks import Asyncio
from .ticks import Time


def built_in_modules(mcu: Mcu, serial: Serial, flash: Flash) -> dict[str, Any]:
    modules: dict[str, Any] = {
        "array": array,
        "asyncio": Asyncio(mcu, serial),
        "binascii": binascii,
        "collections": SimpleNamespace(
            OrderedDict=collections.OrderedDict, namedtuple=collections.namedtuple
        ),
        # There is no such heap.
        "gc": SimpleNamespace(collect=lambda: None, mem_free=lambda: 0, threshold=lambda *_: -1),
        "io": SimpleNamespace(IOBase=object),
        "json": SimpleNamespace(loads=_loads, dumps=json.dumps),
        "machine": _machine(mcu),
        "micropython": SimpleNamespace(
            const=_unchanged, native=_unchanged, viper=_unchanged, kbd_intr=serial.kbd_intr
        ),
        "os": SimpleNamespace(rename=flash.rename, remove=flash.remove, listdir=flash.listdir),
        "select": SimpleNamespace(poll=Poll, POLLIN=POLLIN, POLLOUT=POLLOUT),
        "sys": SimpleNamespace(
            platform="rp2" if mcu.rp2 else "esp32",
            implementation=SimpleNamespace(version=(*mcu.version, ""), _machine=mcu.spec.machine),
            stdin=serial,
            stdout=serial,
        ),
        "time": Time(mcu),
    }
    if mcu.rp2:
        modules["rp2"] = SimpleNamespace(
            PIO=PIO, StateMachine=make_state_machine(mcu), asm_pio=asm_pio
        )
    else:
        modules["esp32"] = SimpleNamespace(
            RMT=make_rmt(mcu), gpio_deep_sleep_hold=Sleep(mcu).gpio_deep_sleep_hold
        )
    return modules


def _machine(mcu: Mcu) -> SimpleNamespace:
    def freq(hz: int | None = None) -> int:
        mcu.cpu_hz = hz or mcu.cpu_hz
        return mcu.cpu_hz

    def disable_irq() -> bool:
        state, mcu.irqs_enabled = mcu.irqs_enabled, False
        return state

    def enable_irq(state: bool) -> None:
        mcu.irqs_enabled = state

    pin = mcu.bind(Pin, _modes={}, _levels={})
    return SimpleNamespace(
        Pin=pin,
        PWM=mcu.bind(pwm_rp2.PWM, _slices=pwm_rp2.make_slices(mcu))
        if mcu.rp2
        else mcu.bind(pwm_esp32.PWM, _channels=pwm_esp32.make_channels(mcu), _leaked=set()),
        I2C=make_i2c(mcu),
        SoftI2C=mcu.bind(SoftI2C, _pin=pin),
        mem32=Mem32(mcu),
        freq=freq,
        lightsleep=Sleep(mcu).lightsleep,
        deepsleep=Sleep(mcu).deepsleep,
        unique_id=lambda: mcu.unique_id,
        disable_irq=disable_irq,
        enable_irq=enable_irq,
    )


def _unchanged(value: Any) -> Any:
    return value


def _loads(text: str | bytes) -> Any:
    def refuse(_: str) -> None:
        raise ValueError("syntax error in JSON")

    return json.loads(text, parse_constant=refuse, strict=False)
