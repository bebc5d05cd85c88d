"""The field cases and long times whose result hangs on a real PWM, or on 31-bit integers."""

import pytest

from emulated.board import ok
from engine.test_field_cases import room
from lab import cie, near

pytestmark = pytest.mark.only_on("pico")
LATE_CLOCK = """
import sys, time
class Late:
    days = 0
    def __getattr__(self, name):
        return getattr(time, name)
    def ticks_ms(self):
        return (time.ticks_ms() + self.days * 86_400_000) & 0x3FFFFFFF
clock = sys.modules["time"] = Late()
from ledrig.rig import Rig
rig = Rig.load()
"""


def changes(**options):
    return room(**options) | {"i2c": None}


def test_a_dim_warm_white_keeps_its_hue(bench):
    pico = bench.at_the_shell(**changes())
    shown = []
    for level in (50, 1):
        ok(pico, f"set mood 2700K@{level}")
        pico.run(20)
        shown.append(pico.circuit.ma("mood"))
    bright, dim = shown
    assert dim == pytest.approx([ma * cie(1) / cie(50) for ma in bright], abs=1.5 * 10 / 62500)


def test_no_pulse_comes_after_tick_is_false(bench):
    pico = bench.without_main(**changes(pwm_hz=100))
    pico.execute("from ledrig.rig import Rig; rig = Rig.load()")
    line, falls = pico.circuit.lines[2], []
    line.watchers.append(lambda: falls.append(pico.clock.now))
    for phase_ms in (21, 24, 27):
        pico.execute(f"""
import time
rig["desk"].set(95)
time.sleep_ms({phase_ms})
rig["desk"].off()
while rig.tick():
    pass
print("asleep")
""")
        asleep_at = pico.clock.now
        pico.run(30)
        assert asleep_at - 30e6 < falls[-1] < asleep_at
        assert not line.level


def test_effects_end_after_nine_days_and_under_a_long_flash(bench):
    pico = bench.without_main()
    pico.execute(LATE_CLOCK)
    pico.execute("""
rig["torch,backlight"].set(100)
rig["torch,backlight"].off(2000)
rig["lcd"].ramp(100, 2000)
rig["backlight"].flash(30, "24h", "24h", times=15)
clock.days = 9
rig.get()
for _ in range(3):
    rig.tick()
    time.sleep_ms(10)  # the ramp's last write waits until the torch's fall has shown
""")
    pico.run(20)
    assert pico.circuit.ma("torch") + pico.circuit.ma("lcd") == near([0, 0, 20, 20, 20])
    output = pico.execute("""
for clock.days in range(10, 32):
    rig.tick()
print(rig["backlight"].get()["effect"])
""")
    pico.run(20)
    assert (output.strip(), pico.circuit.ma("backlight")) == ("None", [0, 0, 0])
