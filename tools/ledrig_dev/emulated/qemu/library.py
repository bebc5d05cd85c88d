"""QEMU's C functions, as lcgamboa/qemu 8.1.3 exports them."""

import os
import threading
import traceback
from collections.abc import Callable
from ctypes import (
    CDLL,
    CFUNCTYPE,
    Structure,
    byref,
    c_bool,
    c_char_p,
    c_int,
    c_int64,
    c_longdouble,
    c_short,
    c_size_t,
    c_uint,
    c_uint8,
    c_uint16,
    c_uint32,
    c_uint64,
    c_void_p,
    cast,
    create_string_buffer,
    pointer,
    pythonapi,
)
from pathlib import Path
from typing import Any

_VIRTUAL_CLOCK = 1
_WORD, _NO_ATTRIBUTES = 2, 1  # MO_32 and MEMTXATTRS_UNSPECIFIED


class _Section(Structure):
    """A MemoryRegionSection."""

    _fields_ = (
        ("size", c_longdouble),  # an Int128, which is aligned alike
        ("region", c_void_p),
        ("view", c_void_p),
        ("offset", c_uint64),
        ("rest", c_uint64 * 3),
    )


class _Core(Structure):
    """A CPUState, from the end of its DeviceState up to the flag that keeps it from running."""

    _fields_ = (
        ("class", c_void_p),
        ("cores_and_threads", c_int * 2),
        ("thread", c_void_p),
        ("thread_id", c_int),
        ("running_and_has_waiter", c_bool * 2),
        ("halt_condition", c_void_p),
        ("kicked_created_and_stop", c_bool * 3),
        ("stopped", c_bool),
    )


_SIGNATURES: dict[str, tuple[Any, ...]] = {  # the result comes first
    "cpu_physical_memory_rw": (None, c_uint64, c_void_p, c_uint64, c_bool),
    "cpu_resume": (None, c_void_p),
    "get_system_memory": (c_void_p,),
    "memory_region_add_subregion_overlap": (None, c_void_p, c_uint64, c_void_p, c_int),
    "memory_region_dispatch_read": (c_int, c_void_p, c_uint64, c_void_p, c_int, c_uint32),
    "memory_region_dispatch_write": (c_int, c_void_p, c_uint64, c_uint64, c_int, c_uint32),
    "memory_region_find": (_Section, c_void_p, c_uint64, c_uint64),
    "memory_region_init_io": (None, c_void_p, c_void_p, c_void_p, c_void_p, c_char_p, c_uint64),
    "object_type_get_instance_size": (c_size_t, c_char_p),
    "qemu_chr_be_can_write": (c_int, c_void_p),
    "qemu_chr_be_write": (None, c_void_p, c_char_p, c_int),
    "qemu_clock_get_ns": (c_int64, c_int),
    "qemu_get_cpu": (c_void_p, c_int),
    "serial_hd": (c_void_p, c_int),
    "timer_init_full": (None, c_void_p, c_void_p, c_int, c_int, c_int, c_void_p, c_void_p),
    "timer_mod_ns": (None, c_void_p, c_int64),
}


class Device:
    """QEMU's own registers from an address on, whatever is laid over them later."""

    def __init__(self, library: CDLL, address: int) -> None:
        self._c = library
        section = library.memory_region_find(library.get_system_memory(), address, 4)
        self._region, self._start = section.region, section.offset

    def read(self, offset: int) -> int:
        value, at = c_uint64(), self._start + offset
        self._c.memory_region_dispatch_read(self._region, at, byref(value), _WORD, _NO_ATTRIBUTES)
        return value.value

    def write(self, offset: int, value: int) -> None:
        at = self._start + offset
        self._c.memory_region_dispatch_write(self._region, at, value, _WORD, _NO_ATTRIBUTES)


class Qemu:
    """Callbacks come from QEMU's threads, one at a time, under its big lock."""

    def __init__(self, library: Path, arguments: list[str]) -> None:
        self.on_uart: Callable[[int, int], None] = lambda _uart, _byte: None
        self.on_i2c: Callable[[int, int, int], int] = lambda _bus, _address, _event: 1
        self._c = CDLL(str(library))
        self._kept: list[object] = []  # whatever C has a pointer to
        self._threads = {threading.get_ident()}
        for name, (result, *parameters) in _SIGNATURES.items():
            function = getattr(self._c, name)
            function.restype, function.argtypes = result, parameters
        self._register_callbacks()
        words = [word.encode() for word in ("qemu", *arguments)]
        self._c.qemu_init(len(words), self._keep((c_char_p * (len(words) + 1))(*words)))

    @property
    def now(self) -> int:
        return int(self._c.qemu_clock_get_ns(_VIRTUAL_CLOCK))

    def main_loop(self) -> None:
        self._c.qemu_main_loop()

    def stop_core(self, number: int) -> None:
        """It gets no turn until `resume_core`, and its interrupts stay pending."""
        start = self._c.qemu_get_cpu(number) + self._c.object_type_get_instance_size(b"device")
        _Core.from_address(start).stopped = True

    def resume_core(self, number: int) -> None:
        self._c.cpu_resume(self._c.qemu_get_cpu(number))

    def device(self, address: int) -> Device:
        return Device(self._c, address)

    def memory(self, address: int, size: int) -> bytes:
        buffer = create_string_buffer(size)
        self._c.cpu_physical_memory_rw(address, buffer, size, False)
        return buffer.raw

    def type_in(self, data: bytes) -> int:
        """Give UART 0 as many of these bytes as it has room for, and return their number."""
        port = self._c.serial_hd(0)
        count: int = min(len(data), self._c.qemu_chr_be_can_write(port))
        self._c.qemu_chr_be_write(port, data, count)
        return count

    def timer(self, action: Callable[[], None]) -> Callable[[int], None]:
        """Returns the function that sets it for a moment of the guest's time."""
        timer = self._keep((c_uint64 * 16)())  # room for a QEMUTimer
        callback = self._callback(lambda _: action(), None, c_void_p)
        self._c.timer_init_full(timer, None, _VIRTUAL_CLOCK, 1, 0, callback, None)
        return lambda when: self._c.timer_mod_ns(timer, when)

    def overlay(
        self, start: int, size: int, read: Callable[[int], int], write: Callable[[int, int], None]
    ) -> None:
        """Lay registers over the machine's own. Both functions take an offset from `start`."""
        access = c_void_p, c_uint64
        operations = (c_void_p * 16)(  # a MemoryRegionOps, whose other fields may be zero
            self._callback(lambda _, at, _size: read(at), c_uint64, *access, c_uint),
            self._callback(lambda _, at, v, _size: write(at, v), None, *access, c_uint64, c_uint),
        )
        length = self._c.object_type_get_instance_size(b"memory-region")
        region = self._keep((c_longdouble * (length // 16 + 1))())
        self._c.memory_region_init_io(region, None, self._keep(operations), None, b"overlay", size)
        self._c.memory_region_add_subregion_overlap(self._c.get_system_memory(), start, region, 1)

    def _register_callbacks(self) -> None:
        unused = self._callback(lambda: 0, c_int)
        no_pins = self._keep(pointer(c_short(0)))
        table = (c_void_p * 7)(
            unused,  # a pin's level
            unused,  # a pin's direction
            self._callback(lambda *event: self.on_i2c(*event), c_int, c_uint8, c_uint8, c_uint16),
            unused,  # SPI
            self._callback(lambda *event: self.on_uart(*event), None, c_uint8, c_uint8),
            cast(no_pins, c_void_p),
            unused,  # an RMT item
        )
        self._c.qemu_picsimlab_register_callbacks(self._keep(table))

    def _callback(self, function: Callable[..., object], *signature: Any) -> c_void_p:
        def guarded(*arguments: int) -> object:
            if threading.get_ident() not in self._threads:
                # Or Python would make and free a thread state, with an mmap, for every callback.
                self._threads.add(threading.get_ident())
                pythonapi.PyGILState_Ensure()
            try:
                return function(*arguments)
            except Exception:  # ctypes would print it, and let the guest run on
                traceback.print_exc()
                os._exit(1)

        return cast(self._keep(CFUNCTYPE(*signature)(guarded)), c_void_p)

    def _keep(self, thing: Any) -> Any:
        self._kept.append(thing)
        return thing
