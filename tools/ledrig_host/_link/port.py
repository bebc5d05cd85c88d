"""Finds and opens a board's serial port."""

import errno
import logging
import os
import re
import sys
from collections.abc import Iterable
from contextlib import suppress

import serial
from serial.tools.list_ports import comports
from serial.tools.list_ports_common import ListPortInfo

from ..errors import LinkError

if sys.platform == "win32":
    PORT_ERRORS: tuple[type[Exception], ...] = (OSError,)
else:
    import termios

    # pyserial lets termios.error, which is no OSError, out of any call that sets a port up.
    PORT_ERRORS: tuple[type[Exception], ...] = (OSError, termios.error)

BAUD = 115_200
FLASH_ADVICE = "flash MicroPython 1.24 or later from https://micropython.org/download/"
_WINDOWS = os.name == "nt"
_SILICON_LABS = 0x10C4
_VENDORS = {
    0x2E8A: "Raspberry Pi",
    0xF055: "MicroPython",
    0x303A: "Espressif",
    0x239A: "Adafruit",
    0x1B4F: "SparkFun",
    0x2341: "Arduino",
    0x1FFB: "Pololu",
    0x16D0: "shared by small makers",
    0x1209: "shared by open hardware",
    _SILICON_LABS: "Silicon Labs' serial bridges",
    0x1A86: "WCH's serial bridges",
    0x0403: "FTDI's serial bridges",
}
# Windows: file or path not found; access denied, sharing violation and busy.
_WINDOWS_ERRORS = dict.fromkeys((2, 3), errno.ENOENT) | dict.fromkeys((5, 32, 170), errno.EBUSY)
_log = logging.getLogger("ledrig_host")


def find_port() -> str:
    usb = sorted(port for port in comports() if port.vid is not None)
    likely = [port for port in usb if port.vid in _VENDORS] or usb
    if not likely:
        raise LinkError(
            f"no board found; plug it in with a data cable, and if new, {FLASH_ADVICE}"
        )
    if len(likely) > 1:
        raise LinkError(f"several ports could be the board; choose with --port: {_names(likely)}")
    others = [port for port in usb if port is not likely[0]]
    if others or likely[0].vid not in _VENDORS:
        doubt = f"not {_names(others)}" if others else "whose vendor is unknown"
        _log.warning("warning: using %s, %s; --port chooses", _names(likely), doubt)
    return str(likely[0].device)


def open_port(name: str) -> serial.Serial:
    """An ESP32 resets if RTS is ever on without DTR.

    Windows' driver for a CP210x may raise the two at different times, so there they are switched
    in order. No other port may get that order: Microsoft's driver sends RTS only with a change of
    DTR, so RTS would stay off, and the ESP32's next reset would end in its bootloader.
    """
    port = serial.Serial(baudrate=BAUD, timeout=0.05, write_timeout=10, exclusive=True)
    port.port = name
    try:
        if _WINDOWS and _vendor(name) == _SILICON_LABS:
            port.dtr = port.rts = False
            port.open()
            port.dtr = True
            port.rts = True
        else:
            port.open()
    except OSError as error:
        raise LinkError(_explain(name, error)) from None
    except PORT_ERRORS:  # it was a serial port a moment ago
        raise lost(name) from None
    return port


def close_port(port: serial.Serial) -> None:
    if _WINDOWS:
        with suppress(OSError):
            port.rts = False
            port.dtr = False
    with suppress(OSError):
        port.close()


def lost(name: str) -> LinkError:
    return LinkError(f"lost {name}; check the cable")


def listed_name(name: str) -> str:
    r"""Windows also knows COM10 as \\.\COM10, but lists it only as the first."""
    found = re.fullmatch(r"(?:\\\\\.\\)?(COM\d+)", name, re.IGNORECASE)
    return found[1].upper() if _WINDOWS and found else name


def _vendor(name: str) -> int | None:
    return next((port.vid for port in comports() if port.device == listed_name(name)), None)


def _names(ports: Iterable[ListPortInfo]) -> str:
    return ", ".join(f"{port.device} ({port.description})" for port in ports)


def _error_number(error: OSError) -> int | None:
    """On Windows, pyserial keeps only the repr of the system's error, which ends in its number."""
    if error.errno is None and (found := re.search(r", (\d+)\)$", str(error))):
        return _WINDOWS_ERRORS.get(int(found[1]))
    return error.errno


def _explain(name: str, error: OSError) -> str:
    number = _error_number(error)
    if number in (errno.EBUSY, errno.EAGAIN):
        return f"{name} is busy; close the program that has it open"
    if number in (errno.EACCES, errno.EPERM):
        return f"no permission for {name}; join its group (often dialout) and log in again"
    if number == errno.ENOENT:
        return f"there is no {name}; plug the board in, or leave out --port to search for it"
    return f"cannot use {name} as a serial port; check its name, or leave out --port"
