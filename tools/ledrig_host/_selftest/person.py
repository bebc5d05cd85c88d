"""Whoever watches the LEDs. Only a terminal has someone who can be asked."""

import sys
import textwrap
import time
from collections.abc import Mapping, Sequence

_WIDTH = 79
_GLANCE_S = 1.0
YES, NO, SKIP = "y", "n", "s"
_WORDS = {"yes": YES, "no": NO, "skip": SKIP}


def wrapped(text: str, lead: str = "") -> str:
    """With the lines after the first indented past `lead`."""
    indent = " " * len(lead)
    return textwrap.fill(
        text, _WIDTH, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False
    )


class Person:
    def __init__(self, ask: bool) -> None:
        self.present = ask and bool(sys.stdin and sys.stdin.isatty() and sys.stdout.isatty())

    def tell(self, text: str, lead: str = "") -> None:
        print(wrapped(text, lead), flush=True)

    def confirm(self, question: str) -> str:
        """YES, NO or SKIP. With nobody to ask it is SKIP, after time enough for a look."""
        if not self.present:
            time.sleep(_GLANCE_S)
            return SKIP
        while True:
            answer = _read(f"  {question} [y/n/s] ")
            if (answer := _WORDS.get(answer, answer)) in _WORDS.values():
                return answer
            self.tell("Type y for yes, n for no or s to skip. Ctrl-C ends the test.", "  ")

    def choose(self, question: str, choices: Mapping[str, str]) -> str:
        """The key of a choice."""
        self.tell(question, "  ")
        for key, text in choices.items():
            self.tell(text, f"    {key}  ")
        keys = {text: key for key, text in choices.items()} | {key: key for key in choices}
        while (answer := _read(f"  [{'/'.join(choices)}] ")) not in keys:
            self.tell("Type one of those letters. Ctrl-C ends the test.", "  ")
        return keys[answer]

    def name(self, question: str, names: Sequence[str]) -> list[str]:
        """Some of the names; none if they cannot tell."""
        self.tell(f"{question} The lights are {', '.join(names)}.", "  ")
        while True:
            given = _read("  Names, or Enter if you cannot tell: ").replace(",", " ").split()
            if set(given) <= set(names):
                return [name for name in names if name in given]
            if given in ([NO], [SKIP]):
                return []
            self.tell("Type names from that list. Ctrl-C ends the test.", "  ")


def _read(prompt: str) -> str:
    try:
        return input(prompt).strip().lower()
    except EOFError:
        raise KeyboardInterrupt from None
    except UnicodeError:
        return "?"
