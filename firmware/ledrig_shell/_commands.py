"""The table of commands, and the dispatcher that runs a line by it.

Help, advice and completion work from the same table. A new command needs a line here, and its
example and summary in `_help`, where they cost no heap until somebody asks for them.
"""

import json

from micropython import const

from ledrig._values import quote, unknown

from ._editor import LONGEST_LINE
from ._replies import LightByLight, Reply

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeAlias

    from ledrig.rig import Rig

    Explain: TypeAlias = Callable[[str | None, bool], object]
    Advise: TypeAlias = Callable[[list[str], str, Rig], str]
    Call: TypeAlias = tuple[Callable[..., object], list[str], dict[str, object]]

# Each line is a command's usage. Optional arguments are in brackets, ... stands for any number of
# further words, and [xN] for a count. A command calls the method of its own name: that of its
# LIGHTS if it takes any, and otherwise that of the rig. No name may be the start of another. A
# table of tuples would take twice the heap of this one string.
_USAGES = const("""
set LIGHTS VALUE
on LIGHTS [TIME]
off [LIGHTS [TIME]]
toggle LIGHTS [TIME]
dim LIGHTS LEVEL
get [LIGHTS]
fade LIGHTS VALUE TIME
blink LIGHTS [VALUE [ON [OFF]]] [xN]
flash LIGHTS [VALUE [ON [OFF]]] [xN]
breathe LIGHTS [VALUE [PERIOD]] [xN]
pattern LIGHTS VALUE TIME ... [xN]
ramp LIGHT VALUE TIME
stop LIGHTS
candle LIGHTS [VALUE]
rainbow LIGHTS [LEVEL [PERIOD]]
hold LIGHTS VALUE TIME [FADE]
clear LIGHTS [TIME]
gain LIGHTS PERCENT
preset LIGHTS VALUE
balance LIGHT [R,G,B]
save [SCENE]
recall SCENE [TIME]
scenes
forget SCENE
chip NAME [ACTION [N]] ...
scan
info
help [COMMAND]
exit
""")
_ON_SHELL = const(("get", "help", "exit"))  # these are methods of the Dispatcher instead
# Given at most one argument, these only report, and so change nothing. Each has the key of its
# result in the reply, or None if the result has its own keys. Of the other commands, `ramp`
# returns its own keys too, and the rest a note or nothing.
_QUERIES = {
    "get": "lights",
    "balance": None,
    "scenes": "scenes",
    "chip": "chip",
    "scan": "buses",
    "info": None,
    "help": "help",
}

_MOST_READ_AT_ONCE = const(8)  # lights; the state of each takes several hundred bytes of heap
_MOST_BRACKETS = const(32)  # the JSON parser takes heap for each before it can refuse a request
_REQUEST_FORM = const('; send {"id": 7, "cmd": "get lcd"}')


def names() -> "list[str]":
    return [line.split()[0] for line in _USAGES.strip().split("\n")]


def usage(name: str, *other_choices: str) -> str:
    start = _USAGES.find("\n" + name) + 1
    line = _USAGES[start : _USAGES.index("\n", start)]
    if line != name and not line.startswith(" ", len(name)):
        raise ValueError(unknown("command", name, ["help"] + names() + list(other_choices)))
    return line


def kinds_of(name: str) -> "list[str]":
    """The kind of each argument, such as LIGHTS or TIME, whether it is optional or not."""
    return [
        word for word in usage(name).replace("[", "").replace("]", "").split() if word.isupper()
    ]


def error_text(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "out of memory; use fewer lights or shorter patterns"
    return str(error.args[-1]) if error.args else type(error).__name__


class Dispatcher:
    """Runs lines on a rig. If there is no rig, `problem` says why."""

    def __init__(
        self,
        rig: "Rig | None",
        problem: "str | None",
        reply: Reply,
        load_help: "Callable[[], Explain]",
        load_advice: "Callable[[], Advise]",
    ) -> None:
        self.running = True  # until `exit`
        self._rig = rig
        self._many_lights = len(list(rig or ())) > _MOST_READ_AT_ONCE
        self._problem = problem
        self._reply = reply
        self._load_help = load_help
        self._load_advice = load_advice

    def answer(self, line: bytes) -> None:
        """Run a line and send its one reply. A typed line that holds no command gets none.

        The reply says whether the command took effect. A method of the rig that raises has
        changed nothing, so that is an error. Once it has returned, the reply is `ok`, even if
        there is no memory left for its note. A query is different: its result is its whole
        purpose, so it fails if that cannot be sent.
        """
        reply = self._reply
        reply.begin(not line.startswith(b"{"))
        took_effect = False
        try:
            words = _split(_decode(line) if reply.typed else _unwrap(_decode(line), reply))
            if not words:
                if not reply.typed:
                    reply.end(True)
                return
            try:
                method, arguments, options = self._bind(words[0], words[1:])
                result = method(*arguments, **options)
            except (ValueError, KeyError) as error:
                raise ValueError(self._with_advice(words, error_text(error))) from None
            took_effect = words[0] not in _QUERIES or len(words) > 2
            key = "note" if isinstance(result, str) else _QUERIES.get(words[0])
            # An action on several chips has keys of its own, as `info` has.
            if key and not (key == "chip" and isinstance(result, dict) and "chips" in result):
                result = {key: result}
            fields = result if isinstance(result, dict) else {}
            reply.send_result(fields, may_split=not took_effect)
        except Exception as error:  # whatever it is, the lights must carry on
            if took_effect:
                reply.end(True)
                return
            try:
                reply.send_error(error_text(error))
            except MemoryError:
                reply.end(False)

    def get(self, lights: str = "all") -> object:
        """A few lights are read together, so that the reply shows them at one moment."""
        rig = self._loaded_rig()
        if self._many_lights:  # a small board need not look the names up twice
            named = list(rig[lights])
            _, colon, layer = lights.partition(":")
            # In a list, each name may have a layer of its own.
            if len(named) > _MOST_READ_AT_ONCE and not (colon and "," in lights):
                return LightByLight(rig, named, colon + layer)
        return rig.get(lights)

    def help(self, topic: "str | None" = None) -> object:
        return self._load_help()(topic, self._reply.typed)

    def exit(self) -> None:
        self.running = False

    def _loaded_rig(self) -> "Rig":
        if self._rig is None:
            raise ValueError(self._problem)
        return self._rig

    def _bind(self, name: str, arguments: "list[str]") -> "Call":
        form = usage(name)
        counts, more = form.endswith(" [xN]"), "..." in form
        options: dict[str, object] = {}
        if counts and len(arguments) > 1 and arguments[-1].startswith("x"):
            count = arguments.pop()[1:]  # if it is no number, the method refuses it
            options["times"] = count if count.strip("0123456789") else int("0" + count)
        most = form.count(" ") - more
        if len(arguments) < most - form.count("[") or (
            len(arguments) > most - counts and not more
        ):
            raise ValueError("usage: " + form)
        owner: object = self if name in _ON_SHELL else self._loaded_rig()
        # The rig's own `balance` also takes the name of a light that the board no longer has.
        if owner is not self and "LIGHT" in form and name != "balance":
            owner = self._loaded_rig()[arguments.pop(0) if arguments else "all"]
        return getattr(owner, name), arguments, options

    def _with_advice(self, words: "list[str]", error: str) -> str:
        try:
            return self._load_advice()(words, error, self._rig) if self._rig else error
        except MemoryError:  # the cause matters more than the advice
            return error


def _decode(line: bytes) -> str:
    if len(line) > LONGEST_LINE:
        raise ValueError("the line is longer than 512 bytes; shorten it")
    if line.startswith(b"\xef\xbb\xbf"):  # a file of commands may start with a byte-order mark
        line = line[3:]
    if not line.startswith(b"{"):  # cut a comment off first, because it need not be UTF-8
        line = b"" if line.startswith(b"#") else line.partition(b" # ")[0]
    try:
        return line.decode().strip()
    except UnicodeError:
        raise ValueError("the line is not UTF-8; check the terminal's baud rate") from None


def _unwrap(text: str, reply: Reply) -> str:
    """Return the command in a JSON request, and give the request's id to the reply."""
    if text.count("[") + text.count("{") > _MOST_BRACKETS:
        raise ValueError("this has too many brackets" + _REQUEST_FORM)
    try:
        # MicroPython's parser stops at a NUL, and before 1.26 it accepts a cut-off object.
        request = json.loads(text) if text.endswith("}") and "\0" not in text else None
    except (ValueError, RuntimeError, TypeError):
        request = None
    if not isinstance(request, dict):
        raise ValueError("this is not valid JSON" + _REQUEST_FORM)
    request_id = request.get("id")
    is_ascii = isinstance(request_id, str) and not (request_id and max(request_id) > "~")
    if not (is_ascii or request_id is None or type(request_id) is int):
        raise ValueError("id is not a whole number or an ASCII string" + _REQUEST_FORM)
    reply.request_id = request_id
    reply.prepare()
    command = request.get("cmd")
    if not isinstance(command, str):
        raise ValueError("cmd is missing or not a string" + _REQUEST_FORM)
    text = command.strip()
    if "\n" in text or "\r" in text:
        raise ValueError("%s is several lines; send one at a time" % quote(command))
    return "" if text.startswith("#") else text


def _split(text: str) -> "list[str]":
    """The words in lower case, up to a comment. `a, b` and `rgb( 1, 2, 3 )` are one word each."""
    pieces = text.lower().split()
    # Most lines need no more, and each string that the loop makes takes 0.1 ms on a Pico.
    if not ("#" in text or "," in text or "(" in text or ")" in text):
        return pieces
    words: list[str] = []
    joins_next = False
    for word in pieces:
        if word == "#":
            break
        if joins_next or (words and word[0] in ",)"):
            words[-1] += word
        else:
            words.append(word)
        joins_next = word[-1] in ",("
    return words
