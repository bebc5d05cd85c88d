"""Finds a board again after it was unplugged, although its port may have another name by then."""

from serial.tools.list_ports import comports

from .client import Client, PatientClient
from .port import find_port, listed_name

_TIMEOUT_S = 3


class Plug:
    """Without a `port`, each connection searches for one."""

    def __init__(self, port: str | None) -> None:
        self.port = port
        self.usb_serial: str | None = None

    def connect(self) -> Client:
        serials = {port.device: port.serial_number for port in comports()}
        name = listed_name(self.port or find_port())
        same = [device for device in serials if serials[device] == self.usb_serial]
        if self.usb_serial and len(same) == 1:
            name = same[0]
        client = PatientClient(name, _TIMEOUT_S)
        shared = list(serials.values()).count(serials.get(name)) > 1  # as cheap bridges' are
        self.usb_serial = None if shared else serials.get(name)
        return client
