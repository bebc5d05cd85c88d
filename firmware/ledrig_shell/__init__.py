"""The serial shell.

A chip may still be lit from before a reset, and it takes a loaded rig to darken it. Ctrl-C must
not end the start before then, so this file imports the rig and the rest of the shell only after
`start` has disabled Ctrl-C.
"""

import gc
import os
import sys

from micropython import const, kbd_intr

from ledrig._parts import Parts

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Coroutine

    from ledrig.rig import Rig

    from ._loop import Hook

    class _loops:
        from . import _loop as loop  # noqa: PLC0415
        from . import _task as task  # noqa: PLC0415

else:
    # Importing the loop lists the shell's other parts, so `rig.preload()` loads all of them even
    # if it is called before `run`.
    _loops = Parts("ledrig_shell._", "loop task")

_CTRL_C = const(3)


def start(*, poll: "Hook | None" = None) -> "Rig | None":
    """Load board.json, bring the lights back, and run the shell until `exit` or Ctrl-C.

    `poll(rig)` is called about every 10 ms, between commands. If it raises, the lights go dark
    and the shell ends with that exception.
    """
    kbd_intr(-1)  # until the rig is loaded, Ctrl-C waits in the input like any other byte
    try:
        # An import leaves garbage between the objects that it keeps. Unless that is collected on
        # the way, much of the free heap ends up in holes too small for a buffer or for more code.
        threshold = gc.threshold()
        gc.threshold(gc.mem_free() // 6)
        try:
            rig, problem = _boot()
        finally:
            gc.threshold(threshold)
        run(rig, problem, poll=poll, _shared=False)
    finally:
        kbd_intr(_CTRL_C)
    return rig


def run(
    rig: "Rig | None",
    _problem: "str | None" = None,
    *,
    poll: "Hook | None" = None,
    _shared: bool = True,
) -> None:
    """Run the shell on a rig of your own, or go back to it from the REPL. See `start`."""
    try:
        _loops.loop.Shell(rig, _problem, poll, _shared).run()
    except BaseException as error:
        # Nothing will tick the lights any more. The Shell object is garbage by now, which
        # gives `deinit` some memory even if the heap was full.
        kbd_intr(-1)  # a second Ctrl-C must not leave a light on
        try:
            if rig:
                rig.deinit()
        finally:
            kbd_intr(_CTRL_C)
        if not isinstance(error, KeyboardInterrupt):
            raise
        sys.stdout.buffer.write(b"\r\n")


def serve(rig: "Rig") -> "Coroutine[object, object, None]":
    """Await this to run the shell and the ticks beside your own asyncio tasks, until `exit`.

    However it ends, it leaves the lights as they are.
    """
    # This is no coroutine itself, because a command needs all the stack that it can get.
    return _loops.task.TaskShell(rig, None, None, False).serve(rig)


def _boot() -> "tuple[Rig | None, str | None]":
    """Returns the rig, if it could be loaded, and the message of any error."""
    from ledrig.rig import Rig  # noqa: PLC0415

    from ._commands import error_text  # noqa: PLC0415

    rig = None
    try:
        rig = Rig.load()
        # A restore file that cannot be read leaves the lights dark. Another warning does not.
        if rig.restored or (rig.warning() or "").startswith("restore.jsonl"):
            return rig, None
        # Most boards have no scenes, and looking for the file saves them loading that code.
        return rig, rig.recall("boot") if "scenes.jsonl" in os.listdir() else None
    except KeyError:  # no boot scene
        return rig, None
    except (ValueError, OSError, MemoryError) as error:
        return rig, error_text(error)
