"""The rig beside a program's own bus, Timer and heap, on the real ports."""

import pytest

from lab import near
from outputs.test_shared_bus import FRAME, Display


def without_main(bench, **changes):
    files = {name: data for name, data in bench.built(**changes).items() if name != "main.py"}
    return bench.bare(files, **changes)


@pytest.mark.parametrize(
    ("opening", "argument"),
    [
        ("I2C(0, **pins, timeout=70_000)", ""),
        ("I2C(0, **pins, timeout=70_000)", "i2c={'main': i2c}"),
        ("SoftI2C(**pins, freq=250_000)", ""),
    ],
    ids=["found", "given", "software"],
)
def test_a_display_on_the_same_bus_keeps_working(bench, opening, argument):
    # The file names the other kind of bus, so the rig has to notice the program's.
    changes = (
        {} if "Soft" in opening or bench.machine.marker != "esp32" else {"i2c__main__id": None}
    )
    emulated = without_main(bench, **changes)
    bus, wiring = emulated.circuit.buses["main"], emulated.wiring["i2c"]["main"]
    bus.targets.append(display := Display())
    before = emulated.execute(f"""
from machine import I2C, Pin, SoftI2C
from ledrig.rig import Rig
pins = dict(sda=Pin({wiring["sda"]}), scl=Pin({wiring["scl"]}))
i2c = {opening}
print(i2c)
rig = Rig.load({argument})
""")

    def assert_both_work(level, ma):
        display.received = 0
        source = f"rig['buttons'].set({level}); i2c.writeto(0x3c, bytes({len(FRAME)})); print(i2c)"
        assert emulated.execute(source) == before
        assert display.received == len(FRAME)
        assert emulated.circuit.ma("buttons") == near([ma] * 2)

    assert_both_work(100, 20)
    if bench.machine.name == "pico":
        bus.hold_sda(5)
        emulated.mcu.gpio[wiring["sda"]].set_input_value(False)
        assert_both_work(0, 0)
        assert not bus.sda_held
