"""Stand-ins for MicroPython's built-in modules, with the errors and quirks of the real ports."""
