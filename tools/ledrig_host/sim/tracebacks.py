"""Tracebacks as a board prints them: without the simulator's own frames."""

import sys
from traceback import walk_tb
from types import FrameType

from .program import LOOP_PASS

_HIDDEN = {"ledrig_host", "littlefs", *sys.stdlib_module_names}


def device_traceback(error: BaseException) -> str:
    """The frames of a fake that the user has supplied are shown too, with their path on the PC."""
    lines: list[str] = []
    for frame, number in walk_tb(error.__traceback__):
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        on_device = LOOP_PASS in frame.f_builtins
        if on_device or (lines and package not in _HIDDEN):
            name = _device_name(frame) if on_device else frame.f_code.co_filename
            lines.append(f'  File "{name}", line {number}, in {frame.f_code.co_name}\n')
    message = str(error)
    if isinstance(error, SyntaxError):
        lines.append(f'  File "{error.filename}", line {error.lineno}\n')
        message = error.msg
    heading = "Traceback (most recent call last):\n" if lines else ""
    return f"{heading}{''.join(lines)}{type(error).__name__}: {message}\n"


def _device_name(frame: FrameType) -> str:
    """The user's files go by their path, and ledrig's by their module, as on a board."""
    if frame.f_code.co_filename == "<stdin>":
        return "<stdin>"
    return str(frame.f_globals.get("__file__", frame.f_globals["__name__"]))
