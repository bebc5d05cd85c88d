"""The serial shell."""

from micropython import const, kbd_intr

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledrig.rig import Rig


def start() -> "Rig | None":
    """Load board.json, recall the boot scene, and run the shell until `exit` or Ctrl-C."""
    kbd_intr(-1)  # until the rig is whole, Ctrl-C waits in the input like any byte
    try:
        from ._boot import boot

        rig, problem = boot()
        del boot
        run(rig, problem)
    finally:
        kbd_intr(3)
    return rig


def run(rig: "Rig | None", _problem: "str | None" = None) -> None:
    """Run the shell on a rig of your own, or go back to it from the REPL."""
    from ._loop import Shell

    Shell(rig, _problem).run()
