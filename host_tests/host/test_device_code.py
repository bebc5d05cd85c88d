"""Only ledrig_host/_device_code calls the firmware's private code, and it returns typed results.

The host loads that code by name, so import-linter cannot see these dependencies.
"""

import ast
import re

import pytest

from tool import ROOT

HOST = ROOT / "tools/ledrig_host"
ACCESS = HOST / "_device_code/access.py"
DEVICE_MODULE = re.compile(r"\bledrig(_shell)?\.(_\w|rig\b|chips\b|tinywire\b)")
WAYS_IN = {"load", "execute", "importer"}  # of a simulated Device


def reaches_into_device(source, is_simulator=False):
    """The numbers of the lines that name a device module, or run device code directly."""
    lines = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Constant) and DEVICE_MODULE.search(str(node.value)):
            lines.add(node.lineno)
        elif isinstance(node, ast.Attribute) and node.attr in WAYS_IN and not is_simulator:
            lines |= {node.lineno} if ast.unparse(node.value) != "json" else set()
    return sorted(lines)


def runs_any_code(path):
    """The simulator does, and so does the Board that runs a user's own source."""
    return path.parent == HOST / "sim" or path == HOST / "testing.py"


def test_no_other_module_reaches_into_the_device_code():
    found = [
        f"{path.relative_to(ROOT)}:{line}"
        for path in HOST.rglob("*.py")
        if path != ACCESS
        for line in reaches_into_device(path.read_bytes(), runs_any_code(path))
    ]
    assert found == [], "add a typed function to _device_code/access.py, and call that instead"


@pytest.mark.parametrize(
    ("source", "lines"),
    [
        ('name = "ledrig._board.pins"', [1]),
        ("device = Device()\nmodule = device.load(name)", [2]),
        ("Device().importer.modules", [1]),
        ('json.load(open("ledrig.json"))', []),
    ],
)
def test_the_search_finds_a_way_in(source, lines):
    assert reaches_into_device(source) == lines


def test_no_untyped_value_leaves_the_package():
    functions = [
        node
        for node in ast.parse(ACCESS.read_bytes()).body
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_")
    ]
    assert functions
    assert [each.name for each in functions if "Any" in ast.unparse(each.returns)] == []
    assert not re.search(r"\bAny\b", ACCESS.with_name("records.py").read_text("utf-8"))
