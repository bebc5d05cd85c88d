"""LED drivers and lights for MicroPython. Start at `ledrig.rig` or `ledrig.chips`."""

import sys

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

__version__ = "0.1.0"


def _borrow(name: str) -> "Any":
    """Import a seldom-used module for as long as the caller holds it."""
    module = __import__(name, None, None, ("_",))
    _release(name)
    return module


def _release(*names: str) -> None:
    for name in names:
        if sys.modules.pop(name, None):
            package, _, module = name.rpartition(".")
            delattr(sys.modules[package], module)
