"""The table of commands, and the dispatcher that runs a line by it.

Help, advice and completion work from the same table. A new command needs a row here, and its
example and summary in `_help`, where they cost no heap until somebody asks for them.
"""

import json
from collections import namedtuple

from micropython import const

from ledrig._values import quote, unknown

from ._editor import LONGEST_LINE
from ._replies import LightByLight, Reply

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import NamedTuple, TypeAlias

    from ledrig.rig import Rig

    Explain: TypeAlias = Callable[[str | None, bool], object]
    Advise: TypeAlias = Callable[[list[str], str, Rig], str]
    Call: TypeAlias = tuple[Callable[..., object], list[str], dict[str, object]]

    class Command(NamedTuple):
        name: str  # also the name of the method that it calls
        arguments: str  # their kinds as the usage shows them, the optional ones in brackets
        flags: int
        key: str | None  # of its result in the reply, or None if the result has its own keys

else:
    Command = namedtuple("Command", "name arguments flags key")

COUNT = const(1)  # it may end in xN
MORE = const(2)  # it takes any number of further words
_ON_LIGHTS = const(4)  # it is a method of the lights in its first argument, by default all
_ON_SHELL = const(8)  # it is a method of the Dispatcher; with neither flag, it is one of the rig
_QUERY = const(16)  # given at most one argument, it only reports, and so changes nothing

COMMANDS = (
    Command("set", "LIGHTS VALUE", _ON_LIGHTS, "note"),
    Command("on", "LIGHTS [TIME]", _ON_LIGHTS, "note"),
    Command("off", "[LIGHTS [TIME]]", _ON_LIGHTS, "note"),
    Command("toggle", "LIGHTS [TIME]", _ON_LIGHTS, "note"),
    Command("dim", "LIGHTS LEVEL", _ON_LIGHTS, "note"),
    Command("get", "[LIGHTS]", _ON_SHELL | _QUERY, "lights"),
    Command("fade", "LIGHTS VALUE TIME", _ON_LIGHTS, "note"),
    Command("blink", "LIGHTS [VALUE [ON [OFF]]]", _ON_LIGHTS | COUNT, "note"),
    Command("flash", "LIGHTS [VALUE [ON [OFF]]]", _ON_LIGHTS | COUNT, "note"),
    Command("breathe", "LIGHTS [VALUE [PERIOD]]", _ON_LIGHTS | COUNT, "note"),
    Command("pattern", "LIGHTS VALUE TIME", _ON_LIGHTS | COUNT | MORE, "note"),
    Command("ramp", "LIGHT VALUE TIME", _ON_LIGHTS, None),
    Command("stop", "LIGHTS", _ON_LIGHTS, "note"),
    Command("candle", "LIGHTS [VALUE]", _ON_LIGHTS, "note"),
    Command("rainbow", "LIGHTS [LEVEL [PERIOD]]", _ON_LIGHTS, "note"),
    Command("hold", "LIGHTS VALUE TIME [FADE]", _ON_LIGHTS, "note"),
    Command("clear", "LIGHTS [TIME]", _ON_LIGHTS, "note"),
    Command("gain", "LIGHTS PERCENT", _ON_LIGHTS, "note"),
    Command("preset", "LIGHTS VALUE", _ON_LIGHTS, "note"),
    Command("save", "[SCENE]", 0, None),
    Command("recall", "SCENE [TIME]", 0, "note"),
    Command("scenes", "", _QUERY, "scenes"),
    Command("forget", "SCENE", 0, None),
    Command("chip", "NAME [ACTION [N]]", MORE | _QUERY, "chip"),
    Command("scan", "", _QUERY, "buses"),
    Command("info", "", _QUERY, None),
    Command("help", "[COMMAND]", _ON_SHELL | _QUERY, "help"),
    Command("exit", "", _ON_SHELL, None),
)

_MOST_READ_AT_ONCE = const(8)  # lights; the state of each takes several hundred bytes of heap
_MOST_BRACKETS = const(32)  # the JSON parser takes heap for each before it can refuse a request
_REQUEST_FORM = const('; send {"id": 7, "cmd": "get lcd"}')


def names() -> "list[str]":
    return [command.name for command in COMMANDS]


def find(name: str, *other_choices: str) -> Command:
    for command in COMMANDS:
        if command.name == name:
            return command
    raise ValueError(unknown("command", name, ["help"] + names() + list(other_choices)))


def kinds_of(command: Command) -> "list[str]":
    """The kind of each argument, such as LIGHTS or TIME, whether it is optional or not."""
    return command.arguments.replace("[", "").replace("]", "").split()


def usage(command: Command) -> str:
    text = (command.name + " " + command.arguments).strip()
    return text + " ..." * (command.flags & MORE > 0) + " [xN]" * (command.flags & COUNT)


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
                command = find(words[0])
                method, arguments, options = self._bind(command, words[1:])
                result = method(*arguments, **options)
            except (ValueError, KeyError) as error:
                raise ValueError(self._with_advice(words, error_text(error))) from None
            took_effect = not (command.flags & _QUERY and len(words) <= 2)
            # An action on several chips has keys of its own, as `info` has.
            several = command.key == "chip" and isinstance(result, dict) and "chips" in result
            if result is not None and command.key and not several:
                result = {command.key: result}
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
        # A small board need not look the names up twice, and a list of names loses their layers.
        if self._many_lights and ":" not in lights:
            named = list(rig[lights])
            if len(named) > _MOST_READ_AT_ONCE:
                return LightByLight(rig, named)
        return rig.get(lights)

    def help(self, topic: "str | None" = None) -> object:
        return self._load_help()(topic, self._reply.typed)

    def exit(self) -> None:
        self.running = False

    def _loaded_rig(self) -> "Rig":
        if self._rig is None:
            raise ValueError(self._problem)
        return self._rig

    def _bind(self, command: Command, arguments: "list[str]") -> "Call":
        name, kinds, flags, _ = command
        options: dict[str, object] = {}
        if flags & COUNT and len(arguments) > 1 and arguments[-1].startswith("x"):
            count = arguments.pop()[1:]  # if it is no number, the method refuses it
            options["times"] = count if count.strip("0123456789") else int("0" + count)
        most = kinds.count(" ") + 1 if kinds else 0
        least = most - kinds.count("[")
        if len(arguments) < least or (len(arguments) > most and not flags & MORE):
            raise ValueError("usage: " + usage(command))
        owner: object
        if flags & _ON_LIGHTS:
            owner = self._loaded_rig()[arguments.pop(0) if arguments else "all"]
        else:
            owner = self if flags & _ON_SHELL else self._loaded_rig()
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
