"""A while in the life of the handheld that docs/signals.md programs."""

from lab import cie, near
from test_docs import examples

(PROGRAM,) = examples("signals.md", "python")
PINS = CHARGING, MESSAGE, FAULT, KEY = 18, 19, 20, 21


def play(circuit, wait, pull, shine, hold_ms=20_000):
    """`pull(gpio, low)` moves an input, and `shine(part)` sets the sensor to a part of its top."""

    def colours(ms):
        """The sets of the status light's LEDs that are lit during a while."""
        seen = set()
        for _ in range(ms // 50):
            wait(50)
            seen.add(
                "".join(led for led, ma in zip("rgb", circuit.ma("status"), strict=True) if ma)
            )
        return seen

    def pulse(gpio):
        pull(gpio, True)
        wait(70)
        pull(gpio, False)

    assert colours(200) == {"g"}
    pull(CHARGING, True)
    wait(500)
    assert "rg" in colours(200)
    pull(FAULT, True)
    wait(70)
    pull(CHARGING, False)  # "charged" must not cancel the error
    assert colours(400) == {"r", ""}
    pulse(MESSAGE)
    assert colours(300) == {"r", ""}
    pull(FAULT, False)
    wait(70)
    assert colours(900) == {"b", ""}
    wait(300)
    assert colours(200) == {"g"}

    shine(0)
    wait(550)
    assert circuit.ma("lcd") == [0] * 3
    pulse(KEY)
    assert circuit.ma("lcd") == near([20 * cie(80) / 10] * 3, 0.03)
    shine(1)
    wait(hold_ms - 500)
    assert circuit.ma("lcd") == near([20 * cie(80)] * 3, 0.03)
    wait(2600)
    assert circuit.ma("lcd") == [0] * 3
