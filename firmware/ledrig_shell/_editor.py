"""Turns bytes into lines, and edits at their end. The other keys load when one is pressed."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledrig.rig import Rig

    from ._cursor import Cursor
    from ._keys import Keys

LONGEST_LINE = const(512)
_HISTORY = const(8)
_COLUMNS = const(80)  # the least that a terminal is taken to have
_NUL = const(0)
_CTRL_A = const(1)
_CTRL_C = const(3)
_CTRL_E = const(5)
_BACKSPACE = const(8)
_TAB = const(9)
_LF = const(10)
_CR = const(13)
_CTRL_U = const(21)
_CTRL_W = const(23)
_ESC = const(27)
_SPACE = const(32)
_BRACE = const(123)
_DELETE = const(127)


class Editor:
    def __init__(self, prompt: bytes, rig: "Rig | None") -> None:
        self.echo = b""  # not a bytearray, so that emptying it needs no heap
        self.needs_drawing = False  # put off, so that a paste in mid-line is drawn once
        self.typed = True  # the line that has just ended was a person's
        self._prompt = prompt
        self._room = _COLUMNS - 1 - len(prompt)
        self._rig = rig
        self._line = bytearray(LONGEST_LINE + 1)  # one more shows that it was too long
        self._length = 0
        self._after_cr = False
        self._wrapped = False  # it was erased from a length that may have taken two rows
        self._keys: Keys | None = None
        self._cursor: Cursor | None = None  # has the line, while plain echo would not do
        self._editing = False  # there is a cursor, or an escape sequence has begun
        self._history: list[bytes] = []
        self._recalled = 0

    def feed(self, byte: int) -> bool:
        """Returns whether this byte ends a line."""
        after_cr, self._after_cr = self._after_cr, byte == _CR
        if byte < _SPACE or byte == _DELETE or self._editing:
            typed = not self._length or self._line[0] != _BRACE
            if byte == _CTRL_C:  # it came while the firmware was starting
                raise KeyboardInterrupt
            if after_cr and byte in (_NUL, _LF):  # Telnet ends a line with CR NUL
                return False
            if byte in (_CR, _LF):
                self._end_line(typed)
                return True
            if typed and self._edit(byte):
                return False
        length = self._length
        if length <= LONGEST_LINE and (length or byte != _SPACE):
            self._line[length] = byte
            self._length = length + 1
            if self._line[0] != _BRACE and byte >> 6 != 2:  # one mark for a UTF-8 character
                self.echo += bytes((byte,)) if _SPACE <= byte < _DELETE else b"?"
        return False

    def take_line(self) -> bytes:
        line = bytes(self._line[: self._length])
        if len(line) <= LONGEST_LINE:
            line = line.lstrip(b" ")
            if line and line[0] != _BRACE and [line] != self._history[-1:]:
                self._history = self._history[1 - _HISTORY :] + [line]
        self._length = self._recalled = 0
        return line

    def drop_line(self) -> None:
        """Forget a line that there was no room to finish. This allocates nothing."""
        self._length = self._recalled = 0
        self._keys = self._cursor = None
        self._editing = self._wrapped = False

    def take_echo(self) -> bytes:
        if self._cursor and self.needs_drawing:
            self.echo += self._cursor.draw()
        self.needs_drawing = False
        echo, self.echo = self.echo, b""
        return echo

    def _end_line(self, typed: bool) -> None:
        self.typed = typed
        if self._cursor:
            self._drop_cursor(self._cursor)
        if self._editing:
            self._keys = None  # and with it any broken sequence
        self._editing = self._wrapped = False
        self.echo += b"\r\n" if typed else b""

    def _edit(self, byte: int) -> bool:
        """Returns whether the byte was used up. Other control bytes stay, and spoil the line."""
        if self._editing or byte in (_ESC, _CTRL_A, _CTRL_E, _CTRL_W):
            return self._edit_anywhere(byte)
        return self._edit_end(byte)

    def _edit_end(self, byte: int) -> bool:
        if byte == _CTRL_U:
            while self._length:
                self._erase()
        elif self._length > LONGEST_LINE:
            pass  # bytes have been lost, so no edit can mend the line
        elif byte == _TAB:
            line = bytes(self._line[: self._length])
            addition, choices = self._complete(line)
            for added in addition:
                self.feed(added)
            if choices:
                self.echo += b"\r\n  " + choices + b"\r\n" + self._prompt + line
        elif byte in (_BACKSPACE, _DELETE):
            self._erase()
        else:
            return False
        return True

    def _erase(self) -> None:
        self._wrapped = self._wrapped or self._length > self._room
        while self._length:
            self._length -= 1
            if self._line[self._length] >> 6 != 2:
                self.echo += b"\b \b"
                return

    def _complete(self, line: bytes) -> "tuple[bytes, bytes]":
        from ._completion import complete  # noqa: PLC0415

        return complete(line.lstrip(b" "), self._rig)

    def _edit_anywhere(self, byte: int) -> bool:
        from ._keys import DOWN, NOTHING, UP, Keys  # noqa: PLC0415

        keys = self._keys = self._keys or Keys()
        key = keys.decode(byte, not (self._length or self._cursor))
        if key in (UP, DOWN):
            self._recall(self._recalled + (1 if key == UP else -1))
        elif key != NOTHING:
            if not self._cursor and key < NOTHING and key not in (_CTRL_A, _CTRL_E, _CTRL_W):
                self._editing = False
                return self._edit_end(key)
            self._press(key)
        self._editing = keys.in_sequence() or self._cursor is not None
        return True

    def _recall(self, age: int) -> None:
        if 0 <= age <= len(self._history):
            self._recalled = age
            cursor = self._take_cursor()
            cursor.replace(self._history[-age] if age else b"")
            self._drop_cursor(cursor)

    def _press(self, key: int) -> None:
        cursor = self._cursor
        length = len(cursor.before) + len(cursor.after) if cursor else self._length
        if length > LONGEST_LINE and key != _CTRL_U:
            return
        cursor = self._take_cursor()
        if key == _TAB:
            addition, choices = self._complete(cursor.before)
            cursor.insert_word(addition, LONGEST_LINE + 1)
            if choices:
                self.echo += cursor.draw_below(b"  " + choices)
        else:
            cursor.press(key)
        self.needs_drawing = True
        length = len(cursor.before) + len(cursor.after)
        # A line that was edited to start with { must not fall silent, as a program's does.
        plain = not cursor.after and length <= self._room and cursor.before[:1] != b"{"
        if plain:
            self._drop_cursor(cursor)

    def _take_cursor(self) -> "Cursor":
        if not self._cursor:
            from ._cursor import Cursor  # noqa: PLC0415

            line = bytes(self._line[: self._length])
            self._cursor = Cursor(self._prompt, self._room, line, self._wrapped)
            self._length, self._wrapped = 0, False
        return self._cursor

    def _drop_cursor(self, cursor: "Cursor") -> None:
        self.echo += cursor.draw_whole()
        line = cursor.before + cursor.after
        self._length = len(line)
        self._line[: len(line)] = line
        self._cursor = None
