"""Runs the ledrig shell. After `exit` or Ctrl-C, `rig` is there for the REPL."""

import ledrig_shell

rig = ledrig_shell.start()
