"""Idle chips, the waits of the shell and of asyncio, and the sleeps, on the real ports."""

import json

import pytest

from emulated.board import assert_all_lights_at, assert_dark, ok
from lab import near, watch
from power.test_manual_page import BOARD_FILE, LIGHT_SLEEPER
from power.watching import spans

SHUT_DOWN_UA = 0.8 + 3 * 0.1
LOAD = """
import machine, sys, time
from machine import Timer
from ledrig.rig import Rig
rig = Rig.load()
timer = Timer(-1 if sys.platform == "rp2" else 0)
ticks, tick = [], rig.tick
def counted_tick():
    ticks.append(time.ticks_ms())
    return tick()
rig.tick = counted_tick
def press(_):
    rig["torch"].fade(100, 50)
"""


def test_dark_chips_shut_down_and_start_for_commands_and_effects(bench):
    emulated = bench.at_the_shell(idle_ms=100)
    circuit, frames = emulated.circuit, []

    def shuts_down():
        return emulated.wait_for(lambda: circuit.supply_ua() == near(SHUT_DOWN_UA), 1000)

    for level in (50, 100):
        assert shuts_down()
        ok(emulated, f"set all {level}")
        assert_all_lights_at(emulated, level)
        ok(emulated, "off")
    assert shuts_down()
    emulated.run(100)
    circuit.buses["main"].watchers.append(frames.append)
    assert {chip["health"] for chip in ok(emulated, "off", "info")["chips"].values()} == {"idle"}
    emulated.run(1100)
    assert frames == []
    ok(emulated, "blink all 100 200 800")
    for _ in range(2):
        assert shuts_down()
        assert emulated.wait_for(lambda: all(all(circuit.ma(x)) for x in circuit.lights), 1000)


@pytest.mark.parametrize("loop", ["shell", "asyncio"])
def test_a_callbacks_command_ends_an_endless_wait(bench, loop):
    emulated = bench.without_main(idle_ms=0)
    emulated.execute(LOAD + "import asyncio, ledrig_shell\nrig.preload()\nrig.tick()", 60_000)
    arm = "ticks.clear(); timer.init(mode=Timer.ONE_SHOT, period=700, callback=press); "
    wait = "ledrig_shell.run(rig)" if loop == "shell" else "asyncio.run(rig.run())"
    emulated.write(f"\x02{arm}{wait}\r".encode())
    assert emulated.wait_for(lambda: emulated.circuit.ma("torch") == near([20, 20]), 2000)
    emulated.run(300)
    emulated.write(b"\x03")
    emulated.run(200)
    count, span_ms = map(int, emulated.execute("print(len(ticks), ticks[-1] - ticks[0])").split())
    assert (1 <= count <= 9, span_ms < 100) == (True, True)


def test_run_keeps_time_through_long_waits_and_can_be_cancelled(bench):
    emulated = bench.without_main(idle_ms=100, refresh_ms=0)
    emulated.execute(LOAD + "import asyncio\nrig.preload()\nrig.tick()", 60_000)
    history = watch(emulated, emulated.circuit.chips["rgb"], lambda: emulated.circuit.ma("status"))
    output = emulated.execute("""
async def main():
    earlier, task = asyncio.create_task(rig.run()), asyncio.create_task(rig.run())
    await asyncio.sleep_ms(10)
    earlier.cancel()
    await asyncio.sleep_ms(300)
    ticks.clear()
    rig["status"].blink("red@100", 100, 400)
    await asyncio.sleep_ms(1300)
    task.cancel()
    await asyncio.sleep_ms(500)
    print(len(ticks), task.done())
asyncio.run(main())
""")
    count, done = output.split()
    assert (int(count) <= 12, done, len(spans(history, any))) == (True, "True", 3)


@pytest.mark.only_on("pico")
def test_the_manuals_program_sleeps_between_its_blinks(bench):
    changes = json.loads(BOARD_FILE)
    pico = bench.start(bench.built(**changes) | {"main.py": LIGHT_SLEEPER.encode()}, **changes)
    chip = pico.circuit.chips["rgb"]
    pico.run(8000)
    light = watch(pico, chip, lambda: pico.circuit.ma("status"))
    supply, cycles = watch(pico, chip, chip.supply_ua), pico.mcu.core.cycles
    pico.run(20_000)
    (first, first_end), (second, _) = spans(light, any)
    assert (first_end - first, second - first) == pytest.approx((30, 10_000), abs=3)
    assert [end - start < 100 for start, end in spans(supply, lambda ua: ua > 1)] == [True] * 2
    assert pico.mcu.core.cycles - cycles < 20 * 125e6 * 0.005
    assert b"Error" not in pico.received


def test_deinit_with_a_hold_is_undone_by_the_next_command(bench):
    emulated = bench.at_the_repl()
    emulated.execute("rig['all'].set(50); rig.deinit(hold=True); rig['all'].off()")
    assert_dark(emulated)
    assert emulated.circuit.supply_ua() == near(SHUT_DOWN_UA)
    assert emulated.execute("print(rig.may_sleep(), rig.due_ms())").split() == ["True", "None"]
    assert emulated.execute("rig['all'].on(); print(rig.may_sleep())").strip() == "False"
    assert_all_lights_at(emulated, 50)


@pytest.mark.only_on("esp32c3")
def test_a_c3_would_let_every_pin_float_in_a_light_sleep_but_those_of_the_chips(bench):
    """By ESP-IDF's io_mux_reg.h, SLP_SEL is bit 1 of each pad's register."""
    floating = "print(*[n for n in range(11) if machine.mem32[0x60009004 + 4 * n] & 2])"
    c3 = bench.without_main()
    assert len(c3.execute(f"import machine; {floating}").split()) == 11
    c3.execute("from ledrig.rig import Rig; rig = Rig.load(); rig['all'].set(50)")
    driven = {gpio for chip in c3.wiring["chips"].values() for gpio in chip["pins"].values()}
    assert set(map(int, c3.execute(floating).split())) == set(range(11)) - driven
