import pytest


@pytest.fixture
def bare(make_lab):
    """A board with no shell, so that only the test ticks."""
    return make_lab(boot=False)


@pytest.fixture
def rig(bare):
    return bare.device.load("ledrig.rig").Rig.load()
