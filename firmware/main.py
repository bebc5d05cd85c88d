"""Runs the ledrig shell. After `exit` or Ctrl-C, `rig` is there for the REPL."""

from micropython import kbd_intr

kbd_intr(-1)  # Ctrl-C has to wait until the chips can be darkened, and `start` then lets it in

import ledrig_shell  # noqa: E402

rig = ledrig_shell.start()
