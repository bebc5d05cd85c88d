"""Measures the firmware on the emulated Pico, using only its public API."""

from .boards import large_board

__all__ = ["large_board"]
