"""Device code on a real MicroPython. The shell's own tests run there too."""

import json
import os
import random
import re

import pytest

from engine.test_properties import BOARDS, play
from lab import VERSIONS, as_bytes, board, near
from ledrig_dev.bench import large_board
from ledrig_host._build.compiler import ARCHITECTURES, compile_packages, compile_source
from ledrig_host.resources import FIRMWARE, LIB
from ledrig_host.sim.device import Device
from outputs.test_levels import CURRENTS
from real_device import PICO_HEAP, RealDevice, make_tree, needs_micropython, run_script
from variants import SAVED_FORMS, mutated

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1"))
EFFECTS = (
    "pattern status red 700 #0f8@9 900 blue@2mA 0 0 300",
    "breathe lcd,keypad 100 2s x9",
    "blink power 50 70",
    "fade buttons,backlight 100 30s",
    "fade torch 100 24h",
)


@pytest.mark.parametrize("mcu", ARCHITECTURES)
def test_every_device_file_compiles(mcu):
    sources = [*LIB.rglob("*.py"), *(FIRMWARE / "ledrig_shell").rglob("*.py")]
    compiled = compile_packages(ARCHITECTURES[mcu])
    assert len(compiled) == len(sources)
    assert {data[:2] for data in compiled.values()} == {b"M\x06"}


def wide_constants(code):
    """Those after `ldr rN, [pc, #0]; b`, less the signatures, which only a bad call reads."""
    words = re.findall(rb"\x00[\x48-\x4f]\x01\xe0(....)", code, re.DOTALL)
    return [int.from_bytes(word, "little") for word in words if word[:2] != word[2:]]


def test_native_code_needs_no_alignment_once_it_is_frozen_for_an_rp2040():
    """The freezer aligns it to 2 bytes, yet a wide constant or far jump takes that for 4."""
    source = "@micropython.viper\ndef f(a: int) -> int:\n    return 0x12345"
    assert wide_constants(compile_source(source, "wide.py", "armv6m")) == [0x12345]
    found = {name: wide_constants(code) for name, code in compile_packages("armv6m").items()}
    assert {name: values for name, values in found.items() if values} == {}
    far_jump = re.compile(rb"\x00\x49\x8f\x44")  # ldr r1, [pc, #0]; add pc, r1
    loop = "@micropython.viper\ndef f(a: int):\n    while a:\n" + "        a -= a // 3\n" * 200
    assert far_jump.search(compile_source(loop, "long.py", "armv6m"))
    assert [
        name for name, code in compile_packages("armv6m").items() if far_jump.search(code)
    ] == []


@needs_micropython
@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("name", ["pico", "esp32"])
def test_every_light_takes_the_right_current(make_lab, name, version):
    lab = make_lab(board(name), kind=RealDevice, version=version)
    lab.ok("set all 50")
    for light, (_, ma) in CURRENTS.items():
        assert lab.settled(light)[0] == near(ma)
    assert list(lab.ok("get")["lights"]) == list(CURRENTS)
    lab.device.reset()


@needs_micropython
@pytest.mark.parametrize("seed", range(ROUNDS))
@pytest.mark.parametrize("name", ["plain", "budgets", "shared", "idle"])
def test_random_commands(make_lab, name, seed):
    lab = make_lab(BOARDS[name], kind=RealDevice)
    play(lab, BOARDS[name], seed, 50)
    lab.device.reset()


@needs_micropython
@pytest.mark.parametrize("seed", range(ROUNDS))
@pytest.mark.parametrize("name", ["budgets", "idle"])
def test_random_commands_on_layers(make_lab, name, seed):
    lab = make_lab(BOARDS[name] | {"restore": True}, kind=RealDevice, boot=False)
    lab.device.heap = PICO_HEAP
    lab.boot()
    play(lab, BOARDS[name], seed, 60, signals=True)
    lab.device.reset()


@needs_micropython
def test_a_day_leaves_the_heap_where_it_began():
    commands = (
        *EFFECTS,
        "save",
        "get",
        "info",
        "ramp lcd 9 1s",
        "sett",
        "flash all 2700K",
        "dim all -5",
        '{"cmd":"recall boot 1s"}',
    )
    heap = run_script("a_day.py", make_tree(as_bytes(board("esp32"))), *commands)
    assert max(heap[13:]) <= max(heap[1:13])
    assert abs(heap[-1] - heap[1]) < 1024


@needs_micropython
def test_64_lights_fit_the_heap_with_long_patterns_and_scenes(make_lab):
    lab = make_lab(large_board(), kind=RealDevice, boot=False)
    lab.device.heap = PICO_HEAP
    lab.boot()
    lab.ok("pattern all " + "1 1h 90 1h " * 32, "save", "recall boot")
    assert len(lab.ok("get")["lights"]) == 64
    lab.ok("info", "chip panel")
    lab.device.reset()


@needs_micropython
def test_board_files_give_the_same_result_as_on_the_host():
    rng = random.Random(2)
    files = [*SAVED_FORMS.values(), *(mutated(rng) for _ in range(600 * ROUNDS))]
    tree = make_tree(b"")
    for number, data in enumerate(files):
        (tree / str(number)).write_bytes(data)
    validate = Device().load("ledrig._board.validator").validate
    for data, result in zip(files, run_script("load_boards.py", tree, len(files)), strict=True):
        try:
            assert result == json.loads(json.dumps(validate(data))), data
        except ValueError as error:
            # The two differ in which bytes pass for UTF-8, and so in how they quote them.
            assert result.split("'")[0] == str(error).split("'")[0], data
