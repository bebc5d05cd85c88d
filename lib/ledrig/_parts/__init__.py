"""The optional parts: code that only some programs need, and that loads when it is first used."""

import gc
import sys

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    Part = TypeVar("Part")

LOADERS: "list[Callable[[], object]]" = []


def optional(importer: "Callable[[], Part]") -> "Callable[[], Part]":
    """Turn a function that imports a part into one that does so once, and safely."""
    part: Part | None = None

    def load() -> "Part":
        nonlocal part
        if part is None:
            gc.collect()  # code that is loaded among garbage would fragment the heap
            try:
                part = importer()
            except MemoryError:
                # If the heap runs out just as MicroPython makes a module, it leaves an empty
                # entry in `sys.modules`, and the next import of that module crashes the board.
                for name in sys.modules:
                    if sys.modules.get(name) is None:
                        sys.modules.pop(name, None)
                raise
        return part

    LOADERS.append(load)
    return load
