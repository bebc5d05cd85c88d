"""Viper code must also be right when the board itself compiles it, as after a mip install.

MicroPython 1.26 and 1.27 scale the index of a pointer in the register that holds it. If that
register is a local variable's own, the variable is destroyed, and the next access with it goes
outside the array. An index that is a constant or any calculation is safe.
"""

import ast

import pytest

from ledrig_host.resources import FIRMWARE, LIB


def viper_functions(source):
    return [
        node
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.FunctionDef) and "viper" in ast.unparse(node.decorator_list)
    ]


def variable_indexes(source):
    found = []
    for function in viper_functions(source):
        nodes = list(ast.walk(function))
        variables = {node.arg for node in nodes if isinstance(node, ast.arg)}
        variables |= {
            node.id
            for node in nodes
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
        }
        for node in nodes:
            if isinstance(node, ast.Subscript):
                index = node.slice
                while isinstance(index, ast.Call):  # a cast leaves the value in its register
                    index = index.args[0]
                if isinstance(index, ast.Name) and index.id in variables:
                    found.append(ast.unparse(node))
    return found


@pytest.mark.parametrize(
    ("body", "found"),
    [
        ("return row[field]", ["row[field]"]),
        ("at = 2; row[at] = 0", ["row[at]"]),
        ("row[int(field)] += 1", ["row[int(field)]"]),
        ("return row[field + 1] + row[FIELD] + row[row[0]]", []),
    ],
)
def test_the_search_knows_a_variable_from_a_calculation(body, found):
    source = f"@micropython.viper\ndef f(row: ptr32, field: int):\n    {body}"
    assert variable_indexes(source) == found


def test_no_viper_function_indexes_with_a_bare_variable():
    paths = [*LIB.rglob("*.py"), *FIRMWARE.rglob("*.py")]
    sources = {path: path.read_text(encoding="utf-8") for path in paths}
    assert any(map(viper_functions, sources.values()))
    found = {path.name: variable_indexes(source) for path, source in sources.items()}
    assert {name: indexes for name, indexes in found.items() if indexes} == {}
