"""The shell commands that a user gives, as arguments or on stdin."""

import codecs
import sys
from collections.abc import Iterator


def command_lines(given: list[str]) -> Iterator[str]:
    """Each argument is a command. With no quotes at all, the words together may be one."""
    alone = {"get", "save", "scenes", "scan", "info", "help", "exit"}
    if not any(" " in word for word in given) and not alone.issuperset(map(str.lower, given)):
        given = [" ".join(given)]
    lines = given or (line.decode("utf-8", "replace") for line in stdin_lines())
    return (line for line in lines if line.strip() and not line.lstrip().startswith("#"))


def stdin_lines() -> Iterator[bytes]:
    for chunk in sys.stdin.buffer if sys.stdin else ():
        yield from chunk.removeprefix(codecs.BOM_UTF8).splitlines()
