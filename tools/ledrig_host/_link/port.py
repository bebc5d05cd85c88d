"""Finds and opens a board's serial port."""

import errno
import os
from contextlib import suppress

import serial
from serial.tools.list_ports import comports

from ..errors import LinkError

BAUD = 115_200
FLASH_ADVICE = "flash MicroPython 1.24 or later from https://micropython.org/download/"
# Raspberry Pi, MicroPython and Espressif, then the makers of common USB serial bridges.
_VENDORS = {0x2E8A, 0xF055, 0x303A, 0x10C4, 0x1A86, 0x0403}


def find_port() -> str:
    usb = sorted(port for port in comports() if port.vid is not None)
    likely = [port for port in usb if port.vid in _VENDORS] or usb
    if not likely:
        raise LinkError(
            f"no board found; plug it in with a data cable, and if new, {FLASH_ADVICE}"
        )
    if len(likely) > 1:
        choices = ", ".join(f"{port.device} ({port.description})" for port in likely)
        raise LinkError(f"several ports could be the board; choose with --port: {choices}")
    return str(likely[0].device)


def open_port(name: str) -> serial.Serial:
    """An ESP32 resets if RTS is ever on without DTR, so the two are switched in order."""
    port = serial.Serial(baudrate=BAUD, timeout=0.05, write_timeout=10, exclusive=True)
    port.port = name
    try:
        if os.name == "nt":  # elsewhere the system raises both at once
            port.dtr = port.rts = False
            port.open()
            port.dtr = True
            port.rts = True
        else:
            port.open()
    except OSError as error:
        raise LinkError(_explain(name, error)) from None
    return port


def close_port(port: serial.Serial) -> None:
    if os.name == "nt":
        with suppress(OSError):
            port.rts = False
    with suppress(OSError):
        port.close()


def lost(name: str) -> LinkError:
    return LinkError(f"lost {name}; check the cable, then run this again")


def _explain(name: str, error: OSError) -> str:
    if error.errno in (errno.EBUSY, errno.EAGAIN) or "Access is denied" in str(error):
        return f"{name} is busy; close the program that has it open"
    if error.errno in (errno.EACCES, errno.EPERM):
        return f"no permission for {name}; join its group (often dialout) and log in again"
    if error.errno == errno.ENOENT or "FileNotFoundError" in str(error):
        return f"there is no {name}; plug the board in, or leave out --port to search for it"
    return f"cannot use {name} as a serial port; check its name, or leave out --port"
