"""The serial shell.

A chip may still be lit from before a reset, and only a whole rig can darken it. So this file
imports the rest late, once `start` has disabled Ctrl-C.
"""

import os
import sys

from micropython import const, kbd_intr

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledrig.rig import Rig

    from ._loop import Hook

_CTRL_C = const(3)


def start(*, poll: "Hook | None" = None) -> "Rig | None":
    """Load board.json, recall the boot scene, and run the shell until `exit` or Ctrl-C.

    `poll(rig)` is called about every 10 ms, between commands. If it raises, the lights go dark
    and the shell ends with that exception.
    """
    kbd_intr(-1)  # until the rig is whole, Ctrl-C waits in the input like any byte
    try:
        rig, problem = _boot()
        run(rig, problem, poll=poll)
    finally:
        kbd_intr(_CTRL_C)
    return rig


def run(rig: "Rig | None", _problem: "str | None" = None, *, poll: "Hook | None" = None) -> None:
    """Run the shell on a rig of your own, or go back to it from the REPL. See `start`."""
    try:
        from ._loop import Shell  # noqa: PLC0415

        Shell(rig, _problem, poll).run()
    except BaseException as error:
        # Nothing will tick the lights any more. The shell has been let go of by now, which
        # leaves `deinit` some room even if the heap was full.
        kbd_intr(-1)  # a second Ctrl-C must not leave a light on
        try:
            if rig:
                rig.deinit()
        finally:
            kbd_intr(_CTRL_C)
        if not isinstance(error, KeyboardInterrupt):
            raise
        sys.stdout.buffer.write(b"\r\n")


def _boot() -> "tuple[Rig | None, str | None]":
    """Returns the rig, and what went wrong."""
    from ledrig.rig import Rig  # noqa: PLC0415

    from ._dispatch import describe  # noqa: PLC0415

    rig = None
    try:
        rig = Rig.load()
        # Looking first spares most boards the loading of the scene store.
        return rig, rig.recall("boot") if "scenes.jsonl" in os.listdir() else None
    except KeyError:  # no boot scene
        return rig, None
    except (ValueError, OSError, MemoryError) as error:
        return rig, describe(error)
