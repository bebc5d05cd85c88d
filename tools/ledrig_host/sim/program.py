"""The user's own code, as opposed to ledrig's: how it is compiled, and how it is recognised.

Simulated time passes only in the calls of the fakes. A loop such as `while not pressed: pass`
makes none, so it would hang the PC. Each `while` loop of the user's therefore gets a call at the
top of its body, in which time passes, callbacks run, and the simulator can pause the program.
"""

import __future__

import ast
from functools import lru_cache
from types import CodeType, FrameType
from typing import Any

LOOP_PASS = "__loop_pass__"  # the built-in function that each pass calls, with the loop's place
_MARK = "__program__"


@lru_cache(maxsize=256)
def compile_program(source: bytes | str, filename: str) -> CodeType:
    tree = ast.parse(source, filename)
    for loop in ast.walk(tree):
        if isinstance(loop, ast.While):
            place = ast.Constant(f"{filename}:{loop.lineno}")
            call = ast.Expr(ast.Call(ast.Name(LOOP_PASS, ast.Load()), [place], []))
            loop.body.insert(0, ast.copy_location(call, loop.test))
    # MicroPython never evaluates an annotation, so one may name what does not exist.
    flags = __future__.annotations.compiler_flag
    code: CodeType = compile(ast.fix_missing_locations(tree), filename, "exec", flags)
    return code


def program_namespace(name: str) -> dict[str, Any]:
    return {"__name__": name, _MARK: True}


def is_program(frame: FrameType | None) -> bool:
    return frame is not None and _MARK in frame.f_globals
