"""Breaks into the library between its lines, as Ctrl-C and callbacks do on a board."""

import linecache
import sys


def trace_library(action, at_line):
    """Run `action`, and call `at_line(frame)` before each line of the library's bytecode."""

    def trace(frame, event, _):
        code = frame.f_code
        decorator = linecache.getline(code.co_filename, code.co_firstlineno).strip()
        if "lib/ledrig" not in code.co_filename or decorator == "@micropython.viper":
            return None  # nothing can break into viper code
        if event == "line":
            at_line(frame)
        return trace

    sys.settrace(trace)
    try:
        action()
    finally:
        sys.settrace(None)
