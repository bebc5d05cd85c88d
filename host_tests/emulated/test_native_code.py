"""The kernel as each CPU runs it, with 31-bit integers and a real heap."""

import pytest

from emulated.board import ok
from host import release
from lab import cie, near
from test_docs import examples
from tool import ROOT


@pytest.mark.parametrize("budget", [{}, {"budget_ma": 60}], ids=["free", "budget"])
def test_ticks_and_idle_passes_allocate_nothing(bench, budget):
    changes = {"refresh_ms": 100, "chips__rgb__rset": "48k", "chips__keys__rset": "5k2"}
    emulated = bench.at_the_repl(**changes, **budget)
    emulated.execute("""
import micropython, time
from ledrig_shell._loop import Shell
shell = Shell(rig, None)
shell._serve()  # a poll object makes its one tuple on first use
rig["all"].breathe(100, 200)
rig["status"].pattern("red", 90, "yellow@50", 90)
rig["backlight"].fade(100, "24h")
rig["torch"].fade(100, 150)
def serve(end):
    micropython.heap_lock()
    while time.ticks_ms() < end:
        shell._serve()
    micropython.heap_unlock()
serve(time.ticks_ms() + 300)
rig["all"].stop()
serve(time.ticks_ms() + 300)
""")
    assert min(emulated.circuit.ma("torch")) > 3


def test_the_largest_currents_and_budgets_fit_32_bits(bench):
    emulated = bench.at_the_shell(
        budget_ma=200,
        chips__rgb__rset="48k",
        chips__keys__rset="5k2",
        chips__boost__rset="20k",
        chips__panel__full_scale_ma=30,
    )
    ma = emulated.circuit.ma

    def fade(lights):
        ok(emulated, f"fade {lights} 100 60")
        emulated.run(100)
        ok(emulated, "get")
        emulated.run(20)

    ok(emulated, "set lcd,backlight 90")
    fade("lcd,backlight")
    assert ma("lcd") + ma("backlight") == near([30] * 3 + [25] * 3)
    fade("buttons,keypad")  # 315 mA in all
    assert ma("lcd") == near([30 * 200 / 315] * 3)
    assert ma("backlight") == near([25 * 200 / 315] * 3)
    assert 18 < ma("keypad")[0] <= 30 * 200 / 315


@pytest.mark.only_on("pico")
@pytest.mark.parametrize("place", ["budget_ma", "chips__pins__budget_ma"], ids=["board", "chip"])
def test_a_budget_is_shared_when_the_board_compiles_the_source(bench, place):
    """Name a 1.26 or 1.27 image in PICO_UF2 to run this on a compiler that spoils indexes."""
    changes = {
        "i2c": None,
        "chips": {"pins": {"type": "GPIO", "pins": [2, 3, 4]}},
        "lights": {f"led{led}": {"chip": "pins", "leds": [led]} for led in (1, 2, 3)},
        place: 6,
    }
    files = release.by_mip(ROOT) | {"board.json": bench.board_file(**changes).read_bytes()}
    pico = bench.bare(files, **changes)
    pico.execute("from ledrig.rig import Rig; rig = Rig.load(); rig['all'].set(100)", 60_000)
    pico.run(20)
    assert pico.circuit.chips["pins"].currents() == near([2, 2, 2], 0.005)


@pytest.mark.only_on("pico")
def test_the_asyncio_example_of_the_manual(bench):
    source = next(text for text in examples("python.md", "python") if "asyncio" in text)
    pico = bench.without_main()
    pico.execute(source)
    pico.run(20)
    assert pico.circuit.ma("lcd") == near([20 * cie(80)] * 3)


def test_separate_lights_share_an_ncp5623s_current_step(bench):
    emulated = bench.at_the_shell(
        lights__status={"chip": "rgb", "leds": [1]}, lights__pair={"chip": "rgb", "leds": [2, 3]}
    )
    peak_ma = 1440 / 62  # at the top current step, with an Rset of 62k
    for value, pwm in (("5mA", 7), ("0.1mA", 1), ("0", 0)):
        ok(emulated, "set status 100", f"set pair {value}")
        emulated.run(20)
        currents = emulated.circuit.ma("status") + emulated.circuit.ma("pair")
        assert currents == near([peak_ma, peak_ma * pwm / 31, peak_ma * pwm / 31])
