"""Runs a line, and gives its reply in the form that it came in."""

import gc
import sys
from collections import OrderedDict

from micropython import const

from . import _json_form, _text_form
from ._commands import ALL, COUNT, MORE, find, usage
from ._editor import LONGEST_LINE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledrig.rig import Rig


def describe(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "out of memory; use fewer lights or shorter patterns"
    return str(error.args[-1]) if error.args else type(error).__name__


def mend_imports() -> None:
    """Call this after a MemoryError. It allocates nothing.

    If the heap runs out just as MicroPython makes a module, it leaves an empty entry in
    `sys.modules`, on which the next import of that module crashes the board.
    """
    for name in sys.modules:
        if sys.modules.get(name) is None:
            sys.modules.pop(name, None)


class Dispatcher:
    def __init__(self, rig: "Rig | None", problem: "str | None") -> None:
        self.running = True
        self._rig = rig
        self._problem = problem
        self._typed = True

    def answer(self, line: bytes) -> bytes:
        """Run a line. Returns its whole reply, which is empty for a comment."""
        from_program = line.startswith(b"{")
        self._typed = not from_program
        render = _json_form.render if from_program else _text_form.render
        reply: dict[str, object] = OrderedDict([("id", None), ("ok", True)])
        try:
            text = _decode(line)
            if from_program:
                text = _json_form.unwrap(text, reply)
            elif not text:
                return b""
            reply.update(self._attempt(_words(text.lower())))
            return render(reply).encode()
        except Exception as error:  # whatever it is, the lights must carry on
            if isinstance(error, MemoryError):
                mend_imports()
            failure = ("id", reply["id"]), ("ok", False), ("error", describe(error))
            return render(OrderedDict(failure)).encode()

    def help(self, topic: "str | None" = None) -> object:
        from ._help import explain  # noqa: PLC0415

        return explain(topic, self._typed)

    def exit(self) -> None:
        self.running = False

    def _attempt(self, words: "list[str]") -> "dict[str, object]":
        try:
            return self._run(words[:]) if words else {}
        except (ValueError, KeyError) as error:
            if self._rig is None:
                raise
            raise ValueError(_advised(words, describe(error), self._rig)) from None

    def _run(self, words: "list[str]") -> "dict[str, object]":
        command = find(words.pop(0))
        name, required, optional, takes, key, _, _ = command
        options = {}
        if takes & COUNT and len(words) > 1 and words[-1][0] == "x":
            count = words.pop()[1:]
            options["times"] = count if count.strip("0123456789") else int("0" + count)
        extra = len(words) - len(required)
        if extra < 0 or (extra > len(optional) and not takes & MORE):
            raise ValueError("usage: " + usage(command))
        target: object = self
        if name not in ("help", "exit"):
            if self._rig is None:
                raise ValueError(self._problem)
            on_lights = takes & ALL or (required and required[0].startswith("LIGHT"))
            target = self._rig[words.pop(0) if words else "all"] if on_lights else self._rig
        result = getattr(target, name)(*words, **options)
        return {} if result is None else {key: result} if key else result


def _advised(words: "list[str]", error: str, rig: "Rig") -> str:
    gc.collect()  # code that is loaded among garbage splits the heap up
    try:
        from ._advice import advise  # noqa: PLC0415

        return advise(words, error, rig)
    except MemoryError:  # the cause matters more than the advice
        mend_imports()
        return error


def _words(text: str) -> "list[str]":
    """Spaces beside a comma or within brackets part no words."""
    words: list[str] = []
    joins = False
    for word in text.split():
        if word == "#":
            break
        if joins or (words and word[0] in ",)"):
            words[-1] += word
        else:
            words.append(word)
        joins = word[-1] in ",("
    return words


def _decode(line: bytes) -> str:
    if len(line) > LONGEST_LINE:
        raise ValueError("the line is longer than 512 bytes; shorten it")
    if line.startswith(b"\xef\xbb\xbf"):  # a file of commands may start with a byte-order mark
        line = line[3:]
    if not line.startswith(b"{"):
        line = line.partition(b" # ")[0]  # a comment need not be UTF-8
    try:
        return "" if line.startswith(b"#") else line.decode().strip()
    except UnicodeError:
        raise ValueError("the line is not UTF-8; check the terminal's baud rate") from None
