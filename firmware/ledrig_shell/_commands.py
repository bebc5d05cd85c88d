"""The table of commands, and the two forms of reply."""

from collections import OrderedDict

from micropython import const

from ledrig import _borrow
from ledrig._values import unknown

from ._editor import LONGEST_LINE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledrig.rig import Rig

# A command is the method of its name: on the lights if LIGHTS comes first, or else on the rig.
# After its usage comes the key of its result in a reply, an example, and what it does.
# As one string, the table takes less heap than a tuple of rows.
TABLE = """
set LIGHTS VALUE|note|lcd 50|set at once
on LIGHTS|note|lcd|return to the last non-zero value
off LIGHTS|note|all|go dark
get [LIGHTS]|lights|lcd|show level, colour, mA and effect
fade LIGHTS VALUE TIME|note|lcd 4.2mA 2s|glide to a value
blink LIGHTS [VALUE [ON [OFF]]] [xN]|note|status red 100 400 x3|flash
breathe LIGHTS [VALUE [PERIOD]] [xN]|note|status blue@40 3s|rise and fall
pattern LIGHTS VALUE TIME ... [xN]|note|lcd 10 1s 80 2s|glide from value to value
ramp LIGHT VALUE TIME||lcd 100 2s|fade by the chip's own engine
stop LIGHTS|note|lcd|end the effect and hold the value
save [SCENE]||night|store all lights; boot is recalled at power-up
recall SCENE [TIME]|note|night 2s|restore a scene
scenes|scenes||list the scenes
forget SCENE||night|delete a scene
chip NAME [ACTION [N]]|chip|boost pwm_hz 400|show a chip, or sleep, wake or reset it
scan|buses||list what answers on each I2C bus
info|||show version, chip health and free heap
help [COMMAND]|help|fade|show how to use a command
exit|||go to the Python REPL
"""


def describe(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "out of memory; use fewer lights or shorter patterns"
    return str(error.args[-1]) if error.args else type(error).__name__


class Commands:
    def __init__(self, rig: "Rig | None", problem: "str | None") -> None:
        self.running = True
        self._rig = rig
        self._problem = problem

    def answer(self, line: bytes) -> bytes:
        """Run a line. Returns its whole reply, which is empty for a comment."""
        from_program = line.startswith(b"{")
        reply: dict[str, Any] = OrderedDict([("id", None), ("ok", True)])
        try:
            text = _decode(line)
            if from_program:
                from ._json_form import unwrap

                text = unwrap(text, reply)
            elif not text:
                return b""
            reply.update(self._run(text.lower()))
            return _render(reply, from_program)
        except Exception as error:  # whatever it is, the lights must carry on
            failure = ("id", reply["id"]), ("ok", False), ("error", describe(error))
            return _render(OrderedDict(failure), from_program)

    def help(self, command: "str | None" = None) -> "dict[str, str]":
        usage: dict[str, str] = _borrow("ledrig_shell._help").explain(command)
        return usage

    def exit(self) -> None:
        self.running = False

    def _run(self, text: str) -> "dict[str, Any]":
        words = text.replace(", ", ",").split()
        if not words:
            return {}
        name = words.pop(0)
        usage, key, _ = row(name)
        options = {}
        if usage.endswith("[xN]") and len(words) > 1 and words[-1][0] == "x":
            count = words.pop()[1:]
            options["times"] = count if count.strip("0123456789") else int("0" + count)
        most = usage.count(" ") - usage.count("[xN]") - usage.count("...")
        least = most - usage.count("[") + usage.count("[xN]")
        if len(words) < least or (len(words) > most and "..." not in usage):
            raise ValueError("usage: " + usage)
        target: object = self
        if name not in ("help", "exit"):
            if self._rig is None:
                raise ValueError(self._problem)
            target = self._rig[words.pop(0)] if " LIGHT" in usage else self._rig
        result = getattr(target, name)(*words, **options)
        return {} if result is None else {key: result} if key else result


def row(name: str) -> "list[str]":
    for ending in " |":
        start = TABLE.find("\n" + name + ending) + 1
        if start and "|" not in name:
            return TABLE[start : TABLE.find("\n", start)].split("|", 2)
    raise ValueError(unknown("command", name, ["help"] + _borrow("ledrig_shell._help").names()))


def _decode(line: bytes) -> str:
    if len(line) > LONGEST_LINE:
        raise ValueError("the line is longer than 512 bytes; shorten it")
    if line.startswith(b"\xef\xbb\xbf"):  # a file of commands may start with a byte-order mark
        line = line[3:]
    try:
        return "" if line.startswith(b"#") else line.decode().strip()
    except UnicodeError:
        raise ValueError("the line is not UTF-8; check the terminal's baud rate") from None


def _render(reply: "dict[str, Any]", from_program: bool) -> bytes:
    text = ""
    if from_program:
        from ._json_form import render

        text = render(reply)
    elif not reply["ok"]:
        text = "error: %s\r\n" % reply["error"]
    else:
        for key, value in reply.items():
            if key not in ("id", "ok", "note"):
                from ._details import lines

                text += lines(key, value)
        text += "ok: %s\r\n" % reply["note"] if "note" in reply else "ok\r\n"
    return text.encode()
