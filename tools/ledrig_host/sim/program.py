"""The user's own code, as opposed to ledrig's: how it is compiled, and how it is recognised.

Simulated time passes only in the calls of the fakes. A loop such as `while not pressed: pass`
makes none, so it would hang the PC. Each loop of the user's therefore gets a call at the
top of its body, in which time passes, callbacks run, and the simulator can pause the program.
"""

import __future__

import ast
from functools import lru_cache
from types import CodeType, FrameType
from typing import Any

LOOP_PASS = "__loop_pass__"  # the built-in function that each pass calls, with the loop's place
ERRNO_OF = "__errno_of__"  # the built-in function that reads `error.errno`
_MARK = "__program__"


class _Adapter(ast.NodeTransformer):
    def __init__(self, filename: str) -> None:
        self._filename = filename

    def visit(self, node: ast.AST) -> ast.AST:
        self.generic_visit(node)
        match node:
            case ast.While() | ast.For():
                place = ast.Constant(f"{self._filename}:{node.lineno}")
                is_for = ast.Constant(isinstance(node, ast.For))
                node.body.insert(0, ast.Expr(_call(node, LOOP_PASS, place, is_for)))
            case ast.Attribute(attr="errno", ctx=ast.Load()):
                return _call(node, ERRNO_OF, node.value)
        return node


def _call(at: ast.AST, function: str, *arguments: ast.expr) -> ast.Call:
    return ast.copy_location(ast.Call(ast.Name(function, ast.Load()), list(arguments), []), at)


def errno_of(error: Any) -> Any:
    """MicroPython gives an OSError's first argument. CPython does so only if there are two."""
    if isinstance(error, OSError) and error.errno is None and error.args:
        return error.args[0]
    return error.errno


@lru_cache(maxsize=256)
def compile_program(source: bytes | str, filename: str) -> CodeType:
    tree = ast.parse(source, filename)
    _Adapter(filename).visit(tree)
    # MicroPython never evaluates an annotation, so one may name what does not exist.
    flags = __future__.annotations.compiler_flag
    code: CodeType = compile(ast.fix_missing_locations(tree), filename, "exec", flags)
    return code


def program_namespace(name: str) -> dict[str, Any]:
    return {"__name__": name, _MARK: True}


def is_program(frame: FrameType | None) -> bool:
    return frame is not None and _MARK in frame.f_globals
