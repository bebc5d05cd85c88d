"""Figures from the datasheets, kept apart from both the drivers and the models."""

import pytest

# The FAN5702's Table 1: mA for each code, at a full scale of 20 mA.
FAN5702_MA = (
    0.025, 0.038, 0.050, 0.063, 0.075, 0.088, 0.100, 0.113,
    0.125, 0.138, 0.150, 0.163, 0.175, 0.188, 0.200, 0.225,
    0.250, 0.275, 0.300, 0.325, 0.350, 0.375, 0.413, 0.450,
    0.488, 0.538, 0.588, 0.638, 0.713, 0.788, 0.863, 0.963,
    1.063, 1.188, 1.313, 1.463, 1.613, 1.788, 1.975, 2.175,
    2.400, 2.650, 2.925, 3.225, 3.575, 3.975, 4.425, 4.925,
    5.475, 6.075, 6.725, 7.425, 8.175, 8.975, 9.825, 10.725,
    11.675, 12.675, 13.725, 14.825, 15.975, 17.175, 18.475, 20.000,
)  # fmt: skip
FAN5702_SLOWEST = 1.2 / 0.9  # its oscillator's typical MHz over its lowest


def as_in_table_1(ma):
    """The table's mA and its percentages differ by up to 1.4 µA. Codes are 12 µA or more apart."""
    return pytest.approx(ma, rel=0, abs=0.0015)
