"""`ledrig console`: a terminal on the board's shell."""

import sys
from argparse import Namespace

from serial.tools.miniterm import Miniterm

from .._link.port import close_port, find_port, lost, open_port
from ..errors import LedrigError


class _Terminal(Miniterm):
    unplugged = False

    def reader(self) -> None:
        try:
            super().reader()
        except OSError:
            self.unplugged = True


def run(arguments: Namespace) -> None:
    if not (sys.stdin and sys.stdin.isatty()):
        raise LedrigError("console needs a terminal; to run piped commands, use ledrig send")
    name = arguments.port or find_port()
    port = open_port(name)
    print(f"Connected to {name}. Ctrl-] leaves, with the lights as they are.", flush=True)
    terminal = _Terminal(port, eol="cr")
    terminal.raw = True
    terminal.set_rx_encoding("utf-8")
    terminal.set_tx_encoding("utf-8")
    try:
        # Miniterm does this only after it has begun to show output. Until then, the terminal
        # itself would echo and edit whatever is typed at the prompt.
        terminal.console.setup()
        port.write(b"\x15\r")  # for a prompt, without running what was left half typed
        terminal.start()
        terminal.join(transmit_only=True)
        terminal.stop()
        terminal.join()
    finally:
        terminal.console.cleanup()
        close_port(port)
    print()
    if terminal.unplugged:
        raise lost(name)
