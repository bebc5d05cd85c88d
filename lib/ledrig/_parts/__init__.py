"""The optional parts: code that only some programs need, and that loads when it is first used."""

import gc
import sys

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Protocol, TypeVar

    from .._board.records import Board
    from .._installation import Installation, Lock, Reply
    from .._lights import Changes, Light
    from .._values import Colour, Value
    from .idle import Idler
    from .scenes import Scenes
    from .status import Status

    Part = TypeVar("Part")

    class _Forecast(Protocol):
        def unlimited_na(self, light: Light) -> list[int] | None: ...
        def with_shortfalls(
            self,
            installation: Installation,
            changes: Changes,
            values: Sequence[Value],
            note: str | None,
        ) -> str | None: ...

    class _Sleep(Protocol):
        def may_sleep(self, installation: Installation) -> bool: ...
        def shut_down_and_hold(self, installation: Installation) -> None: ...
        async def run(
            self, tick: Callable[[], bool], due_ms: Callable[[], int | None], lock: Lock
        ) -> None: ...

    class _Colours(Protocol):
        def parse_value(self, value: object) -> Value: ...
        def hex_colour(self, colour: Colour) -> str: ...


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


# The table of the library's parts. The shell adds its own.


@optional
def load_colours() -> "_Colours":
    from .._values import colours

    return colours


@optional
def load_dim() -> "Callable[[list[Light], object], Changes]":
    from .dim import dimmed

    return dimmed


@optional
def load_forecast() -> "_Forecast":
    from . import forecast

    return forecast


@optional
def load_ramp() -> "Callable[[Installation, Light, Value, int], Reply]":
    from .ramp import start_ramp

    return start_ramp


@optional
def load_scenes() -> "type[Scenes]":
    from .scenes import Scenes

    return Scenes


@optional
def load_sleep() -> "_Sleep":
    from . import sleep

    return sleep


@optional
def load_status() -> "type[Status]":
    from .status import Status

    return Status


@optional
def load_chip_actions() -> (
    "Callable[[Installation, Status, str, object, Sequence[object]], Reply]"
):
    from .chip_actions import act

    return act


# These two are needed only while a board file loads, so `preload` leaves them out.


def check_limits(installation: "Installation", board: "Board") -> None:
    from . import limits

    limits.check_limits(installation, board)


def make_idler(installation: "Installation", idle_ms: int) -> "Idler":
    from .idle import Idler

    return Idler(installation, idle_ms)
