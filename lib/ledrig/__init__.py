"""LED drivers and lights for MicroPython. Start at `ledrig.rig` or `ledrig.chips`."""

__version__ = "0.3.0"
