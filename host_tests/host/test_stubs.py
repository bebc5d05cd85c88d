"""The stubs of the real device code, against the running code and against mypy."""

import ast
import inspect
import re
from functools import cache

import pytest

from ledrig_host._build.stubs.generator import generate_stubs
from ledrig_host.resources import FIRMWARE, LIB
from released.test_names import LINES, parameters, takes_every_call
from test_docs import ON_THE_PC, PAGES, WITH_A_PROJECT, examples
from type_checking import mypy_errors, typings

DRIVERS = [f"ledrig.chips.{chip}" for chip in ("fan5617", "fan5702", "fan5776", "ncp5623")]
PROGRAM = """\
import ledrig_shell
from machine import I2C, Pin
from ledrig.chips.fan5617 import FAN5617
from ledrig.chips.fan5702 import FAN5702
from ledrig.chips.ncp5623 import NCP5623
from ledrig.rig import Lights, Rig
from ledrig.tinywire import TinyWire
rig = Rig.load()
lcd: Lights = rig["lcd"]
"""
WRONG = {
    "lcd.fdae(50, 100)": "attr-defined",
    "rig.tock()": "attr-defined",
    "rig._installation": "attr-defined",
    "lcd.blink(50, time=3)": "call-arg",
    "lcd.fade(50)": "call-arg",
    "lcd.set([255, 0, 0])": "arg-type",
    "lcd.blink(times='3')": "arg-type",
    "rig[0]": "index",
    "rig.due_ms() + 1": "operator",
    "lcd.done()": "unused-coroutine",
    "NCP5623(Pin(4), 62_000)": "arg-type",
    "NCP5623(I2C(0), '62k')": "arg-type",
    "FAN5617(Pin(6))": "arg-type",
    "FAN5702(I2C(0)).deinit(True)": "call-arg",
    "TinyWire(Pin(6)).backend + 1": "operator",
    "ledrig_shell.start(poll=lambda rig: rig.tock())": "attr-defined",
    "ledrig_shell.run(rig, _shared=False)": "call-arg",
    "import ledrig._commands": "import-not-found",
}


@cache
def stubs():
    texts = generate_stubs({"ledrig": LIB, "ledrig_shell": FIRMWARE})
    return {
        name.removesuffix(".pyi").removesuffix("/__init__").replace("/", "."): ast.parse(text)
        for name, text in texts.items()
    }


def members(node):
    declared = (each for each in node.body if hasattr(each, "name") or hasattr(each, "target"))
    return {getattr(each, "name", None) or each.target.id: each for each in declared}


def find(module, path):
    node = stubs()[module]
    for name in path.split("."):
        node = members(node)[name]
    return node


def parameters_of(node):
    if isinstance(node, ast.ClassDef):
        node = members(node)["__init__"]
    bare = ast.parse(ast.unparse(node)).body[0].args
    for each in ast.walk(bare):
        if isinstance(each, ast.arg):
            each.annotation = None
    return [each for each in parameters(ast.unparse(bare)) if each.name not in ("self", "cls")]


def test_the_public_modules_have_stubs_and_no_others():
    packages = {"ledrig", "ledrig.chips", "ledrig.tinywire", "ledrig_shell"}
    assert stubs().keys() == {*packages, "ledrig.rig", *DRIVERS}


def test_every_released_name_takes_its_released_calls():
    lines = [line for line in LINES if line and not line.startswith(("#", "ledrig_host:"))]
    assert len(lines) > 50
    for line in lines:
        place, called, signature = line.removesuffix(")").partition("(")
        node = find(*place.replace("lights:", "ledrig.rig:Lights.").split(":"))
        assert not called or takes_every_call(parameters(signature), parameters_of(node)), line


def test_each_stub_has_what_the_running_object_has(make_device, make_lab, open_bus):
    rig = make_lab(boot=False).device.load("ledrig.rig").Rig.load()
    rig.preload()  # a part that added methods would have done so by now
    device = make_device()
    fan5617, fan5702, fan5776, ncp5623 = map(device.load, DRIVERS)
    wire = device.load("ledrig.tinywire").TinyWire(device.pin("keys", "data"))
    objects = [
        ("ledrig.rig", rig),
        ("ledrig.rig", rig["lcd"]),
        ("ledrig.rig", rig["all:2"]),
        ("ledrig.tinywire", wire),
        (DRIVERS[0], fan5617.FAN5617(wire)),
        (DRIVERS[1], fan5702.FAN5702(open_bus(device), device.pin("panel", "en"))),
        (DRIVERS[2], fan5776.FAN5776(device.pin("boost", "en13"))),
        (DRIVERS[3], ncp5623.NCP5623(open_bus(device), 62_000)),
    ]
    for module, real in objects:
        assert not hasattr(real, "__getattr__"), "a stub cannot know the names that this serves"
        declared = members(find(module, type(real).__name__))
        public = {name for name in dir(real) if not name.startswith("_")}
        assert {name for name in declared if not name.startswith("__")} == public
        for name in public:
            if inspect.ismethod(method := getattr(real, name)):
                assert ast.get_docstring(declared[name]) == inspect.getdoc(method)
                taken = [each.name for each in parameters_of(declared[name])]
                assert taken == list(inspect.signature(method).parameters)


def test_no_private_name_is_left():
    for module, tree in stubs().items():
        for node in ast.walk(tree):
            for field in ("name", "id", "arg", "attr", "module"):
                name = getattr(node, field, None) or ""
                assert not re.search(r"(^|\.)_(?!_)", name), module


def test_only_the_values_in_a_reply_are_any():
    for module, tree in stubs().items():
        code = [node for node in tree.body if not isinstance(node, ast.ImportFrom)]
        for node in (inner for top in code for inner in ast.walk(top)):
            annotation = getattr(node, "annotation", None)
            assert not annotation or "Any" not in ast.unparse(annotation), module
            if result := getattr(node, "returns", None):
                assert "Any" not in ast.unparse(result).replace("dict[str, Any]", ""), module


def test_mypy_accepts_the_stubs_and_resolves_every_name_in_them():
    ours = list(typings().glob("ledrig*/**/*.pyi"))
    assert len(ours) == len(stubs())
    assert mypy_errors(*ours, options=("--strict", "--disallow-any-unimported")) == []


def test_mypy_accepts_the_manuals_programs(tmp_path):
    for page in PAGES.keys() - {*ON_THE_PC, *WITH_A_PROJECT}:
        for number, source in enumerate(examples(page, "python")):
            name = re.sub(r"\W", "_", page)
            (tmp_path / f"{name}_{number}.py").write_text(source)
    assert len(list(tmp_path.iterdir())) >= 10
    # The manual's own functions have no annotations, but their bodies are checked.
    options = "--strict", "--allow-untyped-defs", "--allow-untyped-calls"
    assert mypy_errors(*tmp_path.iterdir(), options=options) == []


def test_mypy_catches_each_wrong_call_and_nothing_else(tmp_path):
    source = PROGRAM + "\n".join(WRONG)
    (tmp_path / "main.py").write_text(source)
    found = [re.search(r":(\d+): .*\[(.*)\]$", line) for line in mypy_errors(tmp_path / "main.py")]
    assert {source.splitlines()[int(error[1]) - 1]: error[2] for error in found} == WRONG


@pytest.mark.parametrize("owner", ["Rig", "Lights"])
def test_every_call_in_the_manuals_tables_is_there(owner):
    heading = {"Rig": "The rig", "Lights": "Lights"}[owner]
    section = (
        PAGES["python.md"].read_text().partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    )
    calls = re.findall(r"`(\w+)\(", " ".join(re.findall(r"^\| (.*?) \|", section, re.M)))
    assert len(calls) > 10
    assert set(calls) <= members(find("ledrig.rig", owner)).keys()
