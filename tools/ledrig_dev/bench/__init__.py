"""Measures the firmware on the emulated Pico, through its public names alone."""

from .boards import large_board

__all__ = ["large_board"]
