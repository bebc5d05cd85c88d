"""Renders replies, as text for a person or as one line of JSON for a program.

A reply must end properly and tell the truth even if the heap runs out half way. So `Reply` keeps
track of what it has sent, and `end` can finish from any point with constants alone.

That is also why JSON which is sent in pieces has its "ok" last. If the third light does not fit:

    {"id": 7, "lights": {"a": {...}, "b": {...}}, "ok": false, "error": "out of memory"}
"""

import json
from collections import OrderedDict

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Mapping

    from ledrig.rig import Rig

_WITHOUT_ID = const(b'{"id": null')
# The keys of a light's state that are shown at the end of its typed line, in this order.
_LAST_KEYS = const(("left_ms", "target", "on", "wanted_ma"))


class LightByLight:
    """Stands in for `rig.get(names)`, but reads each light only when it is about to be sent."""

    def __init__(self, rig: "Rig", names: "list[str]", layer: str) -> None:
        self._layer = layer  # like ":2", or empty
        self._rig = rig
        self._names = names

    def items(self) -> "Iterator[tuple[str, object]]":
        for name in self._names:
            yield name, self._rig[name + self._layer].get()


class Reply:
    """The reply that is being made. One object serves every line, so `begin` needs no heap."""

    def __init__(self, write: "Callable[[bytes], None]") -> None:
        self._write = write
        self.begin(True)

    def begin(self, typed: bool) -> None:
        self.typed = typed
        self.request_id: int | str | None = None
        self._opening = b"" if typed else _WITHOUT_ID  # emptied once it has been sent
        self._depth = 0  # how many JSON objects are open inside the outermost

    def prepare(self) -> None:
        """Render the request's id, so that `end` can send it however full the heap is by then."""
        if self._opening == _WITHOUT_ID and self.request_id is not None:
            self._opening = ('{"id": ' + json.dumps(self.request_id)).encode()

    def send_result(self, fields: "Mapping[str, object]", may_split: bool) -> None:
        """Send a whole `ok` reply. If this raises, `send_error` or `end` must finish it.

        JSON goes in one piece if it fits the heap, and otherwise in several if it `may_split`.
        The pieces come from a generator, because the lights are ticked during each write, and a
        tick needs the stack that a recursive rendering would still be holding.
        """
        if not (self.typed or isinstance(fields.get("lights"), LightByLight)):
            try:
                whole: dict[str, object] = OrderedDict([("id", self.request_id), ("ok", True)])
                whole.update(fields)
                return self._write((json.dumps(whole) + "\r\n").encode())
            except MemoryError:
                if not may_split:
                    raise
        for text in _typed_reply(fields) if self.typed else self._json_reply(fields):
            self._write(self._encoded(text))
        return None

    def send_error(self, message: str) -> None:
        """If this raises, it has sent nothing."""
        if self.typed:
            text = "error: %s\r\n" % message
        else:
            self.prepare()
            text = "}" * self._depth + ', "ok": false, "error": %s}\r\n' % json.dumps(message)
        self._write(self._encoded(text))

    def end(self, ok: bool) -> None:
        """Finish the reply with a bare `ok`, or as out of memory. This allocates nothing."""
        write = self._write
        if self.typed:
            write(b"ok\r\n" if ok else b"error: out of memory\r\n")
            return
        write(self._opening)
        for _ in range(self._depth):
            write(b"}")
        write(b', "ok": true}\r\n' if ok else b', "ok": false, "error": "out of memory"}\r\n')

    def _encoded(self, text: str) -> bytes:
        """The bytes to write next. The first piece of a JSON reply has the opening before it."""
        data, self._opening = self._opening + text.encode(), b""
        return data

    def _json_reply(self, fields: "Mapping[str, object]") -> "Iterator[str]":
        yield from self._members(fields, ", ")
        yield ', "ok": true}\r\n'

    def _members(
        self, members: "Mapping[str, object] | LightByLight", comma: str
    ) -> "Iterator[str]":
        """An object's members one by one, down to a single light, chip or group."""
        for name, value in members.items():
            start = "%s%s: " % (comma, json.dumps(name))
            comma = ", "
            if isinstance(value, (dict, LightByLight)) and (not self._depth or _is_table(value)):
                yield start + "{"
                self._depth += 1
                yield from self._members(value, "")
                yield "}"
                self._depth -= 1
            else:
                yield start + json.dumps(value)


def _typed_reply(fields: "Mapping[str, object]") -> "Iterator[str]":
    for key, value in fields.items():
        if key != "note":
            yield from _lines(key, value)
    yield "ok: %s\r\n" % fields["note"] if "note" in fields else "ok\r\n"


def _lines(key: str, value: object) -> "Iterator[str]":
    """The lines are indented, so that only a reply's last one can start with ok or error."""
    if isinstance(value, tuple):  # lines of prose
        for line in value:
            yield "  %s\r\n" % line
    elif isinstance(value, (dict, LightByLight)):
        for name, detail in value.items():
            if _is_table(detail):
                yield from _lines(name, detail)
            else:
                yield "  %s: %s\r\n" % (name, _as_text(detail, key == "lights"))
    else:
        yield "  %s: %s\r\n" % (key, _as_text(value))


def _is_table(value: object) -> bool:
    """Whether it is a dict of dicts, such as a chip's lights, and so has a line for each."""
    if not isinstance(value, dict):
        return False
    for row in value.values():
        if not isinstance(row, dict):
            return False
    return bool(value)


def _as_text(value: object, is_light: bool = False) -> str:
    if isinstance(value, list):
        return " ".join(["%s"] * len(value)) % tuple(value) or "none"
    if not isinstance(value, dict):
        return str(value)
    last_keys = _LAST_KEYS if is_light else ()
    parts = []
    for key, item in value.items():
        if item is not None and key not in last_keys:
            if isinstance(item, (list, dict)):
                item = _as_text(item)
            parts.append("%s mA" % item if key == "ma" else "%s %s" % (key, item))
    for key in last_keys:
        if key in value:
            item = value[key]
            if key == "wanted_ma":
                parts.append("limited by the budget (wants %s mA)" % _as_text(item))
            elif key == "left_ms":
                parts.append("left_ms %s" % item)
            else:  # a level and perhaps a colour, written as `set` takes them
                colour = item["colour"] + "@" if "colour" in item else ""
                parts.append("%s %s%s" % (key, colour, item["level"]))
    return ", ".join(parts) or "none"
