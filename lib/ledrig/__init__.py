"""LED drivers and lights for MicroPython. Start at `ledrig.rig` or `ledrig.chips`."""

import sys

__version__ = "0.1.0"


def _release(*names: str) -> None:
    """Forget seldom-used modules, so that their heap is freed once their work is done."""
    for name in names:
        name = "ledrig." + name
        if sys.modules.pop(name, None):
            package, _, module = name.rpartition(".")
            delattr(sys.modules[package], module)
