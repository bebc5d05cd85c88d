"""Each driver's own package, installed by the real mpremote, and used as its page says."""

import json
import re
import sys

import pytest

from datasheets import FAN5702_MA
from emulated.board import assert_all_lights_at, ok, on_flash
from lab import near
from ledrig_dev.emulated.port import serial_port
from tool import ROOT, ledrig, run

on_the_pico = pytest.mark.only_on("pico")

# The mA in each LED after a page's example, by the datasheet's formula and the board's Rset.
NCP5623_PEAK = 1440 / 62 / (31 - 27)
CURRENTS = {
    "ncp5623": {"status": [NCP5623_PEAK, NCP5623_PEAK * 12 / 31, 0]},
    "fan5702": {"lcd": [FAN5702_MA[63] / 4] * 3},
    "fan5617": {"keypad": [156 * (15 + 1) / 32 / 7.8] * 3},
    "fan5776": {"torch": [500 / 25 / 2] * 2, "backlight": [0] * 3},
}
HEAP_NOW = "gc.collect(); print(gc.mem_alloc())"
LOADED = "import sys; print(*[module.__file__ for module in sys.modules.values()])"


def page(chip):
    return (ROOT / f"docs/chips/{chip}.md").read_text().partition("\n## The driver\n")[2]


def example(chip):
    return re.search(r"```python\n(.*?)```", page(chip), re.S)[1]


def install(emulated, *chips):
    with serial_port(emulated) as port:
        for chip in chips:
            words = re.search(r"^mpremote (mip install .*)", page(chip), re.M)[1].split()
            run(sys.executable, "-m", "mpremote", "connect", port, *words, cwd=ROOT)
    emulated.reset()  # mpremote's own code is still on the heap
    emulated.wait_for(lambda: emulated.connected)
    emulated.run(200)
    emulated.received.clear()


def assert_lit_by_the_examples(emulated, *chips):
    emulated.run(1400 if "ncp5623" in chips else 50)  # its example ends with a ramp
    for chip in chips:
        for light, currents in CURRENTS[chip].items():
            assert emulated.circuit.ma(light) == near(currents), light


@on_the_pico
@pytest.mark.parametrize("chip", CURRENTS)
def test_a_driver_alone_lights_its_chip_in_the_heap_that_its_page_gives(bench, chip):
    pico = bench.bare({})
    install(pico, chip)
    before = int(pico.execute(f"import gc; {HEAP_NOW}"))
    pico.execute(example(chip))
    held_kb = (int(pico.execute(HEAP_NOW)) - before) / 1024
    assert_lit_by_the_examples(pico, chip)

    # Nothing was installed in vain, except what TinyWire needs for its other backends.
    unused = {f"/{name}" for name in on_flash(pico)} - set(pico.execute(LOADED).split())
    spare = ("_mcu", "tinywire/rmt", "tinywire/viper") if chip == "fan5617" else ()
    assert unused == {f"/lib/ledrig/{name}.py" for name in spare}

    stated_kb = float(re.search(r"([\d.]+) KB\s+of\s+heap", page(chip))[1])
    assert held_kb == pytest.approx(stated_kb, abs=0.25), f"correct docs/chips/{chip}.md"


@on_the_pico
def test_drivers_work_side_by_side_and_deploy_replaces_them(bench):
    pico = bench.bare({})
    install(pico, "fan5617", "fan5776")
    pico.execute(example("fan5617") + example("fan5776"))
    assert_lit_by_the_examples(pico, "fan5617", "fan5776")
    with serial_port(pico) as port:
        assert "answers" in ledrig("deploy", bench.board_file(), "--port", port)
    assert on_flash(pico) == bench.built()
    ok(pico, "set all 50")
    assert_all_lights_at(pico, 50)


@pytest.mark.parametrize("backend", [None, "viper"])
def test_the_fan5617s_one_package_serves_every_mcu_and_backend(bench, backend):
    if backend is None:
        bench.needs("rmt")
    folder = ROOT / "lib/packages"
    urls = json.loads((folder / "fan5617.json").read_bytes())["urls"]
    emulated = bench.bare({f"lib/{name}": (folder / path).read_bytes() for name, path in urls})
    pins = emulated.wiring["chips"]["keys"]["pins"]
    wiring = f"TinyWire(Pin({pins['data']}), {backend!r}), en=Pin({pins['en']})"
    source, changes = re.subn(r"TinyWire\(Pin\(6\)\), en=Pin\(7\)", wiring, example("fan5617"))
    assert changes == 1
    emulated.execute(source)
    assert_lit_by_the_examples(emulated, "fan5617")
