"""A JSON parser for board files that accepts comments and the encodings that editors use.

MicroPython's json gives no line for an error, loses the order of keys, hides a repeated
one and may accept a cut-off file. Here every scalar comes back as text, and null as None.
"""

from collections import OrderedDict

from micropython import const

from .._values import quote
from . import MOST_BYTES

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import TypeAlias

    Node: TypeAlias = dict[str, "Node"] | list["Node"] | str | None

_MOST_DEPTH = const(5)
_MOST_ITEMS = const(16)
_STOP = const(b' \t\r\n,:[]{}"/')


def parse(data: bytes) -> "Node":
    if len(data) > MOST_BYTES:
        raise ValueError("larger than 16 KB; shorten it")
    return _Parser(_as_utf8(data)).document()


def _as_utf8(data: bytes) -> bytes:
    if data[:2] in (b"\xff\xfe", b"\xfe\xff") or b"\0" in data[:2]:
        low = int(data[0] in (0xFE, 0))
        narrow = bytearray()
        for at in range(0, len(data) - 1, 2):
            unit = data[at + low] | data[at + 1 - low] << 8
            narrow.extend(b"?" if 0xD800 <= unit < 0xE000 else chr(unit).encode())
        data = bytes(narrow)
    return data[3:] if data[:3] == b"\xef\xbb\xbf" else data


def _text(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeError:
        # The file is probably in a Windows code page. The only non-ASCII character that matters is
        # the ohm sign, so it is enough to take each byte as one character.
        return "".join(chr(byte) for byte in data)


class _Parser:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = 0

    def document(self) -> "Node":
        value = self._value(0)
        if self._peek() >= 0:
            raise self._expected("the end of the file (is there a } too many?)")
        return value

    def _peek(self) -> int:
        """Skip spaces and comments. Returns the next byte, or -1 at the end."""
        data, at = self._data, self._at
        size = len(data)
        while at < size:
            byte = data[at]
            if byte == 32 or byte == 10 or byte == 13 or byte == 9:
                at += 1
            elif byte == 47 and data[at + 1 : at + 2] == b"/":
                while at < size and data[at] not in (10, 13):
                    at += 1
            elif byte == 47 and data[at + 1 : at + 2] == b"*":
                end = data.find(b"*/", at + 2)
                at = size if end < 0 else end + 2
            elif byte == 0xC2 and data[at + 1 : at + 2] == b"\xa0":
                # A no-break space, as found in text that was pasted from a web page.
                at += 2
            else:
                self._at = at
                return byte
        self._at = size
        return -1

    def _value(self, depth: int) -> "Node":
        byte = self._peek()
        if byte == 34:
            return self._string()
        if byte != 123 and byte != 91:
            return self._word()
        if depth == _MOST_DEPTH:
            raise self._error("nested too deeply; compare it with an example board")
        self._at += 1
        end = byte + 2  # in ASCII, each closing bracket is two after its opening one
        items: dict[str, Node] | list[Node] = OrderedDict() if byte == 123 else []
        while self._peek() != end:
            if not isinstance(items, list):
                key = self._key(items)
                items[key] = self._value(depth + 1)
            elif len(items) < _MOST_ITEMS:
                items.append(self._value(depth + 1))
            else:
                raise self._error("a list has at most 16 items; shorten it")
            following = self._peek()
            if following == 44:
                self._at += 1
            elif following != end:
                raise self._expected("a comma or " + chr(end))
        self._at += 1
        return items

    def _key(self, seen: "dict[str, Node]") -> str:
        if self._data[self._at : self._at + 1] != b'"':
            raise self._expected("a key in straight double quotes")
        key = self._string().lower()
        if key in seen:
            raise self._error("the key %s is repeated; remove or rename one" % quote(key))
        if self._peek() != 58:
            raise self._expected("a colon")
        self._at += 1
        return key

    def _string(self) -> str:
        start = self._at + 1
        end = self._data.find(b'"', start)
        if end < 0:
            self._at = len(self._data)
            raise self._expected("a closing quote")
        text = _text(self._data[start:end])
        if "\n" in text:
            raise self._error("a closing quote is missing; add it")
        if "\\" in text:
            text = self._unescape(text)
        self._at = end + 1
        return text.strip()

    def _unescape(self, text: str) -> str:
        parts = text.split("\\")
        for part in parts[1:]:
            if len(part) < 5 or part[0] != "u" or part[1:5].lower().strip("0123456789abcdef"):
                raise self._error("a backslash in %s; remove it" % quote(text))
        return parts[0] + "".join(chr(int(part[1:5], 16)) + part[5:] for part in parts[1:])

    def _word(self) -> "str | None":
        data, start = self._data, self._at
        end = start
        # At the end of the data the slice is empty. That counts as being in _STOP, so the loop
        # ends there too.
        while data[end : end + 1] not in _STOP:
            end += 1
        word = data[start:end]
        if not (word in (b"null", b"true", b"false") or (word and word[:1] in b"0123456789-.")):
            raise self._expected("a number, or text in straight double quotes")
        self._at = end
        return None if word == b"null" else _text(word)

    def _expected(self, what: str) -> ValueError:
        rest = _text(self._data[self._at : self._at + 12]).split()
        if not rest:
            return self._error("the file is cut off where %s should follow; complete it" % what)
        return self._error("expected %s, not %s" % (what, quote(rest[0])))

    def _error(self, message: str) -> ValueError:
        before = self._data[: self._at]
        line = 1 + (before.count(b"\n") or before.count(b"\r"))
        return ValueError("line %d: %s" % (line, message))
