import pytest

from balance.units import unit


@pytest.fixture
def power_up(make_lab):
    return lambda flash=None, **changes: make_lab(unit(**changes), flash=flash)


@pytest.fixture
def lab(power_up):
    return power_up()
