from functools import partial

import pytest

from power.watching import PowerLab


@pytest.fixture
def make_lab(make_lab):
    return partial(make_lab, lab_class=PowerLab)
