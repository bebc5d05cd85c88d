import json

import pytest

from lab import as_bytes, board, cie, near
from ledrig_host._build.board import check_board
from ledrig_host._build.compiler import device_files
from outputs.test_levels import CURRENTS
from test_docs import examples
from variants import SAVED_FORMS

pytestmark = [pytest.mark.pico, pytest.mark.timeout(1800)]


def ok(pico, *commands):
    for command in commands:
        pico.write(json.dumps({"cmd": command}).encode() + b"\r")
        reply = json.loads(pico.read_until(b"}\r\n"))
        assert reply["ok"], reply
    return reply


def at_the_repl(pico):
    pico.read_until(b"ledrig> ")
    pico.write(b"exit\r")
    pico.read_until(b">>> ")
    return pico


def test_all_seven_lights_take_the_right_currents(make_pico):
    pico = make_pico()
    assert b"warning" not in pico.read_until(b"ledrig> ")
    for at, level in enumerate((100, 50)):
        ok(pico, f"set all {level}")
        pico.run(20)
        for light, expected in CURRENTS.items():
            currents = pico.circuit.ma(light)
            assert currents == near([expected[at]] * len(currents))
    assert ok(pico, "scan")["buses"]["main"]["found"] == ["0x36", "0x38"]


@pytest.mark.parametrize("backend", ["pio", "viper"])
def test_all_32_tinywire_codes(make_pico, tmp_path, backend):
    document = board(chips__keys__backend=backend, refresh_ms=0)
    (tmp_path / "b.json").write_bytes(as_bytes(document))
    pico = at_the_repl(make_pico(board=tmp_path / "b.json"))
    pico.execute("for n in range(2, 33): rig['keypad'].set('%duA' % (625 * n))")
    pico.run(1)
    assert [word.code for word in pico.circuit.chips["keys"].words] == list(range(32))


def test_an_edited_board_file_a_software_bus_and_the_boot_scene(make_pico, tmp_path):
    data = SAVED_FORMS["utf-16"].decode("utf-16").replace('"id": 0, ', "").encode("utf-16")
    (tmp_path / "b.json").write_bytes(data)
    pico = make_pico(device_files(check_board("pico")) | {"board.json": data}, tmp_path / "b.json")
    assert b"warning" not in pico.read_until(b"ledrig> ")
    ok(pico, "set lcd 50", "blink status red 1h", "save")
    pico.reset()
    assert b"warning" not in pico.read_until(b"ledrig> ")
    pico.run(20)
    assert pico.circuit.ma("lcd") == near([20 * cie(50)] * 3)
    assert ok(pico, "get status")["lights"]["status"]["ma"] == [23.23, 0, 0]


def test_a_brown_out_and_an_unplugged_chip(make_pico):
    pico = make_pico()
    pico.read_until(b"ledrig> ")
    ok(pico, "set all 100")
    for model in pico.circuit.chips.values():
        model.brown_out()
    pico.circuit.unplug("rgb")
    pico.run(1100)
    assert pico.circuit.ma("lcd") + pico.circuit.ma("keypad") == near([20] * 6)
    assert ok(pico, "info")["chips"]["rgb"]["health"] == "failed"


@pytest.mark.parametrize("budget", [{}, {"budget_ma": 60}], ids=["free", "budget"])
def test_ticks_and_idle_passes_allocate_nothing_with_31_bit_integers(make_pico, tmp_path, budget):
    document = board(refresh_ms=100, chips__rgb__rset="48k", chips__keys__rset="5k2", **budget)
    (tmp_path / "b.json").write_bytes(as_bytes(document))
    pico = at_the_repl(make_pico(board=tmp_path / "b.json"))
    pico.execute("""
import micropython, time
from ledrig_shell._loop import Shell
shell = Shell(rig, None)
shell._serve()  # a poll object makes its one tuple on first use
rig["all"].breathe(100, 200)
rig["status"].pattern("red", 90, "yellow", 90)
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
    assert min(pico.circuit.ma("torch")) > 3


def test_the_asyncio_example_of_the_manual(make_pico):
    source = next(text for text in examples("python.md", "python") if "asyncio" in text)
    files = device_files(check_board("pico"))
    pico = make_pico({name: data for name, data in files.items() if name != "main.py"})
    pico.run(30)
    pico.execute(source)
    pico.run(20)
    assert pico.circuit.ma("lcd") == near([20 * cie(80)] * 3)


def test_the_largest_currents_and_budgets_fit_32_bits(make_pico, tmp_path):
    document = board(
        budget_ma=200,
        chips__rgb__rset="48k",
        chips__keys__rset="5k2",
        chips__boost__rset="20k",
        chips__panel__full_scale_ma=30,
    )
    (tmp_path / "b.json").write_bytes(as_bytes(document))
    pico = make_pico(board=tmp_path / "b.json")
    pico.read_until(b"ledrig> ")
    ok(pico, "set lcd,backlight 90", "fade lcd,backlight 100 60")
    pico.run(100)
    assert pico.circuit.ma("lcd") + pico.circuit.ma("backlight") == near([30] * 3 + [25] * 3)
    ok(pico, "fade buttons,keypad 100 60")  # 315 mA in all
    pico.run(100)
    assert pico.circuit.ma("lcd") == near([30 * 200 / 315] * 3)
    assert pico.circuit.ma("backlight") == near([25 * 200 / 315] * 3)
    assert 18 < pico.circuit.ma("keypad")[0] <= 30 * 200 / 315
