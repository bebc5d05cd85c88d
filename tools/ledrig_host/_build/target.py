"""Whether a board file can run on the MCU and the MicroPython that a board reports."""

from .._device_code.access import check_pwm, check_support, mcu_of
from .._device_code.records import EXTERNAL
from ..errors import LedrigError
from .board import CheckedBoard, check_board

_MPY_FORMAT = 0x306  # 6.3, with the minor version in the high byte
_MPY_ARCHITECTURES = dict.fromkeys(range(4, 9), "armv6m") | {10: "xtensawin", 11: "rv32imc"}


def check_target(board: CheckedBoard, machine: str, version: tuple[int, ...], mpy: int) -> str:
    """Returns the architecture to compile for."""
    check_machine(board, machine, version)
    architecture = _MPY_ARCHITECTURES.get(mpy >> 10 & 15)
    if mpy & 0x3FF != _MPY_FORMAT or not architecture:
        raise LedrigError(
            f"MicroPython {'.'.join(map(str, version))} cannot load this ledrig's .mpy files;"
            " update ledrig, or flash a stock MicroPython 1.28"
        )
    return architecture


def check_machine(board: CheckedBoard, machine: str, version: tuple[int, ...]) -> None:
    """Refuses, before anything is written, what the firmware would refuse at its start."""
    major, minor, patch = version
    try:
        # A MicroPython that gives no name for its board is so old that its version is refused.
        check_support(machine or board.mcu, (major, minor, patch))
        if (mcu := mcu_of(machine or "unnamed")) != board.mcu:
            raise LedrigError(
                f"{board.path.name} is for an {board.mcu}, but this is an {mcu};"
                " use its board file"
            )
        for name, chip in board.wiring["chips"].items():
            place = f"{board.path}: chips.{name}."
            if chip.get("pwm_hz") != EXTERNAL:
                check_pwm(mcu, (major, minor, patch), chip.get("pwm_hz") or 0, place)
    except ValueError as error:
        raise LedrigError(str(error)) from None
    check_board(board.path, machine)


def version_warnings(mcu: str, version: tuple[int, ...]) -> list[str]:
    if mcu.startswith("esp32") and version < (1, 26):
        return ["before MicroPython 1.26, an ESP32's PWM may flash an LED at start-up"]
    return []
