"""The host has a module and a model for each chip type of the firmware, and they are complete."""

import ast
import re

import pytest

from bring_up import BringUp
from ledrig_host._build.starter import starter
from ledrig_host._chips.chip_type import Rset
from ledrig_host._chips.known import chip_types
from ledrig_host._device_code.access import kinds
from ledrig_host._selftest import board as selftest_board
from ledrig_host.sim.circuit import model_classes
from tool import ROOT

HOST = ROOT / "tools/ledrig_host"


def what_is_missing(name):
    if name not in chip_types():
        yield f'a module in tools/ledrig_host/_chips with a ChipType whose names include "{name}"'
    if name not in model_classes():
        yield f'a Model in tools/ledrig_host/sim/models whose TYPES include "{name}"'


@pytest.mark.parametrize("name", kinds())
def test_the_host_knows_each_type_of_the_firmware(name):
    missing = list(what_is_missing(name))
    assert not missing, f"the firmware has a {name}, so the host needs {', and '.join(missing)}"


def test_a_new_type_lacks_a_module_and_a_model():
    module, model = what_is_missing("XY123")
    assert "_chips" in module
    assert "sim/models" in model


def test_the_host_knows_no_other_type():
    assert {*chip_types(), *model_classes()} <= set(kinds())


@pytest.mark.parametrize("name", chip_types())
def test_rset_is_offered_if_the_board_file_takes_one(name):
    assert isinstance(chip_types()[name].rset, Rset) == ("rset" in kinds()[name].allowed)


@pytest.mark.parametrize("name", chip_types())
def test_the_starter_board_passes_the_self_test(make_lab, monkeypatch, name):
    test = BringUp(make_lab, monkeypatch, starter("rp2040", [name]))
    assert test.run() == 0
    assert "Result: passed" in test.report
    assert test.viewer.sights


def test_the_self_test_skips_a_type_that_only_a_newer_firmware_has(make_lab, monkeypatch):
    older = {name: chip for name, chip in chip_types().items() if name != "FAN5617"}
    monkeypatch.setattr(selftest_board, "chip_types", lambda: older)
    test = BringUp(make_lab, monkeypatch)
    assert test.run() == 0
    assert test.rows("unconfirmed") == ["keypad: update ledrig for a FAN5617"]


def test_no_other_module_singles_out_a_chip():
    """A sentence may name a chip as an example. GPIO is what `init` writes when given no chip."""
    family = re.compile(
        "|".join(rf"{re.escape(name[:7])}\w*" for name in kinds().keys() - {"GPIO"})
    )
    found = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path in HOST.rglob("*.py")
        if path.parent not in (HOST / "_chips", HOST / "sim/models")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Constant) and family.fullmatch(str(node.value))
    ]
    assert found == [], "give ChipType or SelfTest a field, and set it in the chip's module"
