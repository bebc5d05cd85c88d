"""The optional parts: code that only some programs need, and that loads when it is first used."""

import gc
import sys

from micropython import const

TYPE_CHECKING = const(False)
TABLES: "list[Parts]" = []


class Parts:
    """Some modules of a package. Each is imported when it is first read as an attribute.

    `prefix` and an attribute's name make the module's name. `preload` loads those in `names`.
    """

    def __init__(self, prefix: str, names: str) -> None:
        self._prefix = prefix
        self._names = names
        TABLES.append(self)

    def __getattr__(self, name: str) -> object:
        gc.collect()  # code that is loaded among garbage would fragment the heap
        try:
            __import__(self._prefix + name)
        except MemoryError:
            # If the heap runs out just as MicroPython makes a module, it leaves an empty entry in
            # `sys.modules`, and the next import of that module crashes the board.
            for known in sys.modules:
                if sys.modules.get(known) is None:
                    sys.modules.pop(known, None)
            raise
        module = sys.modules[self._prefix + name]
        setattr(self, name, module)
        return module

    def preload(self) -> None:
        for name in self._names.split():
            getattr(self, name)


# The table of the library's parts. These imports are for the type checker and for any other tool
# that follows imports. The shell has a table of its own.
if TYPE_CHECKING:

    class parts:
        from . import (
            balance,
            chip_actions,
            dim,
            forecast,
            idle,
            layers,
            limits,
            moods,
            ramp,
            restore,
            scenes,
            settings,
            sleep,
            status,
        )

    class value_parts:
        from .._values import colours

else:
    # `preload` leaves out `idle`, `limits` and `restore`, which load only with a board file.
    parts = Parts(
        "ledrig._parts.",
        "balance chip_actions dim forecast layers moods ramp scenes settings sleep status",
    )
    value_parts = Parts("ledrig._values.", "colours")
