"""LED drivers and lights for MicroPython. Start at `ledrig.rig` or `ledrig.chips`."""

import gc
import sys

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

__version__ = "0.1.0"


def _borrow(name: str) -> "Any":
    """Import a seldom-used module and forget it, so that it lasts only while it is in use."""
    gc.collect()  # what it leaves behind must not be strewn among garbage
    module = __import__(name, None, None, "_")
    del sys.modules[name]
    package, _, name = name.rpartition(".")
    delattr(sys.modules[package], name)
    return module
