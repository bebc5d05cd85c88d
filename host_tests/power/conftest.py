import pytest

from power.watching import PowerLab


@pytest.fixture
def make_lab(circuits):
    def make(*args, **options):
        lab = PowerLab(*args, **options)
        circuits.append(lab.circuit)
        return lab

    return make
