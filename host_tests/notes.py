"""Reads the currents that a reply's note states."""

import re

import pytest


def stated_ma(reply):
    """Each light that the note names, with the mA that its brightest LED is said to get."""
    found = re.findall(r"([\w-]+) (?:gets|goes from [\d.]+ to) ([\d.]+) mA", reply.get("note", ""))
    return {light: float(ma) for light, ma in found}


def as_printed(ma):
    """Replies round to three or four digits, and a PWM's counter rounds the duty."""
    return pytest.approx(ma, rel=0.007, abs=1e-5)


def currents_at_the_end(lab, light, ramp):
    """Waits out a ramp, and returns each set of currents that its light had from its end on.

    There can be several. A ramp heads for the share of a budget that it had at its start, and
    the light takes up its present share once the chip has finished.
    """
    lab.wait(max(0, ramp["ms"] - 20))
    history = lab.watch(light)
    lab.wait(ramp["ms"] // 2 + 200)
    return [currents for _, currents in history]
