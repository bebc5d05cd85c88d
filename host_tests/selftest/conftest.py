from functools import partial

import pytest

from bring_up import BringUp


@pytest.fixture
def bring_up(make_lab, monkeypatch):
    return partial(BringUp, make_lab, monkeypatch)


@pytest.fixture
def metered(bring_up, tmp_path):
    """A test with a meter at the LEDs, whose `measure()` runs it as a production line would."""

    def make(*boards):
        test = bring_up(*boards)
        test.fixture = test.meter(tmp_path)
        options = ["--json", "--strict", "--meter", test.fixture.path]
        test.measure = partial(test.run, False, options)
        return test

    return make
