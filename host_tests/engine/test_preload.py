"""After `rig.preload()`, a program meets no import."""

import pytest

from lab import board
from ledrig_host.sim.importer import Importer

MAIN = """
import ledrig_shell
from ledrig.rig import Rig

rig = Rig.load()
rig.preload()
ledrig_shell.run(rig)
"""
LINES = (
    "set lcd 50",
    "set torch 4mA",
    "set keypad 0.1mA",
    *(f"set status {colour}" for colour in ("tan", "#f80", "9,8,7", "hsv(30,100,100)", "2700K")),
    "on lcd",
    "toggle lcd 100",
    "dim all +10",
    "fade torch 9mA 1s",
    "blink power",
    "flash all",
    "breathe buttons",
    "pattern backlight 1 1s 9 1s",
    "ramp lcd 100 1s",
    "stop all",
    "candle lcd",
    "rainbow status",
    "hold lcd 9 1s",
    "set status:2 red",
    "get status:2",
    "clear all",
    "gain all 50",
    "preset lcd 9",
    "balance status 1,0.7,0.8",
    "balance status",
    "balance status res\t",
    "ramp status red@100 1s",
    "get",
    "save night",
    "scenes",
    "recall night",
    "forget night",
    "chip panel",
    "chip boost pwm_hz 400",
    *(f"chip {chip} {action}" for chip in board()["chips"] for action in ("sleep", "wake")),
    "chip rgb set step 9",
    "chip panel set cha 9",
    "chip keys set code 9",
    "chip boost set duty13 9",
    "chip keys reset",
    "off",
    "scan",
    "info",
    "help",
    "help values",
    '{"id": 1, "cmd": "get"}',
    "ge\tlc\t",
    "set status oran\t",
    "et lcd 5\x1b[D\x01s\x05",
    "\x1b[A",
)
TYPOS = ("sett lcd 5", "set lcd 5 mA", "set status ornage", "get lcdd", "recall nihgt", "{")


@pytest.fixture
def imports(monkeypatch):
    """Gets the name of each module that the device has to load."""
    names, load = [], Importer.load

    def watched(importer, name):
        known = name in importer.modules
        module = load(importer, name)
        if not known and name in importer.modules:
            names.append(name)
        return module

    monkeypatch.setattr(Importer, "load", watched)
    return names


@pytest.mark.parametrize("name", ["pico", "esp32"])
def test_no_line_of_the_shell_loads_anything(make_lab, imports, name):
    lab = make_lab(board(name), boot=False)
    lab.device.boot(MAIN)
    assert "ledrig.rig" in imports
    imports.clear()
    for line in LINES + TYPOS:
        output = lab.type(line + "\r")
        assert (line, "error" in output, imports) == (line, line in TYPOS, [])
    commands = set(lab.ok("help")["help"]) - {"exit"}
    assert commands <= {line.split()[0] for line in LINES}


def test_recovery_from_a_fault_loads_nothing(make_lab, imports):
    lab = make_lab(boot=False)
    lab.device.boot(MAIN)
    lab.device.take_output()
    imports.clear()
    lab.ok("set all 50")
    lab.bus.hold_sda()
    lab.brown_out("panel")
    lab.unplug("rgb")
    lab.wait(3000)
    lab.plug("rgb")
    lab.wait(3000)
    assert all(lab.ma("lcd") + lab.ma("status"))
    assert imports == []


@pytest.mark.parametrize("name", ["pico", "pico_led"])
def test_the_library_alone_preloads_its_own_parts_and_no_shell(make_lab, imports, name):
    lab = make_lab(board(name), boot=False)
    rig = lab.device.load("ledrig.rig").Rig.load()
    rig.preload()
    assert [module for module in imports if module.startswith("ledrig_shell")] == []
    imports.clear()
    light = rig[list(rig)[-1]]
    light.set("1mA")
    light.flash()
    light.dim("+10")
    light.describe()
    for wrong in (lambda: light.set("tan"), lambda: light.ramp(50, 1000)):
        with pytest.raises(ValueError):
            wrong()
    rig.save()
    rig.recall("boot")
    rig.get()
    rig.info()
    rig.preload()
    rig.deinit()
    assert imports == []
