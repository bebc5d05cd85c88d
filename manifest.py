"""Freezes the library and the shell into MicroPython: include("path/to/ledrig/manifest.py")."""

metadata(
    description="Drivers and lights for the FAN5702, NCP5623, FAN5617, FAN5776 and GPIOs.",
    version="0.3.0",
    license="MIT",
)
package("ledrig", base_path="lib")
package("ledrig_shell", base_path="firmware")
