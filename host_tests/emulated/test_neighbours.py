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


def test_a_timer_ticks_beside_the_main_programs_commands(bench):
    emulated = without_main(bench, budget_ma=60)
    emulated.execute(
        """
import sys, time
from machine import Timer
from ledrig.rig import Rig
rig = Rig.load()
rig["all"].breathe(60, 300)
timer = Timer(-1 if sys.platform == "rp2" else 0)
timer.init(period=10, callback=lambda _: rig.tick())
for round in range(60):
    rig["lcd,torch"].set(20 + round)
    rig["backlight"].fade(round, 30)
    rig.get("backlight")
rig["all"].off()
rig["torch"].fade(100, 100)
time.sleep_ms(200)
timer.deinit()
""",
        6000,
    )
    emulated.run(20)
    assert emulated.circuit.ma("torch") + emulated.circuit.ma("lcd") == near([20, 20, 0, 0, 0])


def test_a_timers_command_either_works_or_is_told_to_wait(bench):
    emulated = without_main(bench, budget_ma=60)
    output = emulated.execute(
        """
import sys, time
from machine import Timer
from ledrig.rig import Rig
rig = Rig.load()
rig["lcd,keypad,status,backlight"].breathe(60, 300)
done, errors = 0, set()
def press(_):
    global done
    try:
        rig["torch"].toggle()
        done += 1
    except OSError as error:
        errors.add(error.args[0])
timer = Timer(-1 if sys.platform == "rp2" else 0)
timer.init(period=37, callback=press)
while done < 11 or not errors:
    rig["power"].set(30)
    rig.tick()
    time.sleep_ms(5)
timer.deinit()
time.sleep_ms(50)
rig["lcd,keypad,status,backlight,power"].off()
print(done % 2, *errors)
""",
        10_000,
    )
    lit, error = map(int, output.split())
    emulated.run(20)
    assert (emulated.circuit.ma("torch"), error) == (near([20 * lit] * 2), 16)
