"""Fractions as integers, with ONE for 1. Floats allocate, and so do products past 2**30."""

import micropython
from micropython import const

ONE = const(1 << 20)


@micropython.viper
def scale(value: int, fraction: int) -> int:
    """value x fraction, rounded down."""
    high = value >> 10
    low = value & 1023
    coarse = fraction >> 10
    fine = fraction & 1023
    return high * coarse + ((high * fine + low * coarse + (low * fine >> 10)) >> 10)


@micropython.viper
def ratio(part: int, whole: int) -> int:
    """part / whole, rounded down, and at most ONE."""
    if part >= whole:
        return ONE
    while whole > ONE:
        part >>= 1
        whole = (whole + 1) >> 1
    high = (part << 10) // whole
    return high << 10 | (((part << 10) - high * whole) << 10) // whole
