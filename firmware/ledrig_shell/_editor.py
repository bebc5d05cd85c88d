"""Turns bytes into lines, with backspace, Ctrl-U, Tab, Up and Down."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledrig.rig import Rig

LONGEST_LINE = const(512)
_HISTORY = const(8)
_NUL = const(0)
_CTRL_C = const(3)
_BACKSPACE = const(8)
_TAB = const(9)
_LF = const(10)
_CR = const(13)
_CTRL_U = const(21)
_ESC = const(27)
_SPACE = const(32)
_BRACE = const(123)
_DELETE = const(127)


class Editor:
    def __init__(self, prompt: bytes, rig: "Rig | None") -> None:
        self.echo = bytearray()
        self._prompt = prompt
        self._rig = rig
        self._line = bytearray(LONGEST_LINE + 1)  # one more shows that it was too long
        self._length = 0
        self._after_cr = False
        self._escape = 0  # bytes into an escape sequence
        self._history: list[bytes] = []
        self._recalled = 0

    def feed(self, byte: int) -> bool:
        """Returns whether this byte ends a line."""
        after_cr, self._after_cr = self._after_cr, byte == _CR
        length = self._length
        if byte < _SPACE or byte == _DELETE or self._escape:
            typed = not length or self._line[0] != _BRACE
            if byte == _CTRL_C:  # it came while the firmware was starting
                raise KeyboardInterrupt
            if after_cr and byte == _NUL:  # as Telnet ends a line
                return False
            if byte == _CR or (byte == _LF and not after_cr):
                self._escape = 0
                self.echo.extend(b"\r\n" if typed else b"")
                return True
            if byte == _LF or (typed and self._edit(byte)):
                return False
        if length <= LONGEST_LINE and (length or byte != _SPACE):
            self._line[length] = byte
            self._length = length + 1
            if self._line[0] != _BRACE and byte >> 6 != 2:  # one mark for a UTF-8 character
                self.echo.append(byte if _SPACE <= byte < _DELETE else 63)
        return False

    def take_line(self) -> bytes:
        line = bytes(self._line[: self._length])
        if 0 < len(line) <= LONGEST_LINE and line[0] != _BRACE and [line] != self._history[-1:]:
            self._history = self._history[1 - _HISTORY :] + [line]
        self._length = self._recalled = 0
        return line

    def take_echo(self) -> bytes:
        echo, self.echo = self.echo, bytearray()
        return bytes(echo)

    def _edit(self, byte: int) -> bool:
        """Returns whether the byte was a key. Other control bytes stay, and spoil the line."""
        if byte == _ESC:
            self._escape = 1
        elif self._escape:
            return self._continue_escape(byte)
        elif byte == _CTRL_U:
            self._replace(b"")
        elif self._length > LONGEST_LINE:
            pass  # bytes have been lost, so no edit can mend the line
        elif byte == _TAB:
            self._complete()
        elif byte in (_BACKSPACE, _DELETE):
            self._erase()
        else:
            return False
        return True

    def _continue_escape(self, byte: int) -> bool:
        if self._escape == 1:
            self._escape = 2 if byte in (91, 79) else 0  # [ or O
            return self._escape > 0 or ((byte < _SPACE or byte == _DELETE) and self._edit(byte))
        if not _SPACE <= byte < 64:
            self._escape = 0
            recalled = self._recalled + (byte == 65) - (byte == 66)  # Up is A, and Down B
            if recalled != self._recalled and 0 <= recalled <= len(self._history):
                self._recalled = recalled
                self._replace(self._history[-recalled] if recalled else b"")
        return True

    def _erase(self) -> None:
        while self._length:
            self._length -= 1
            if self._line[self._length] >> 6 != 2:
                self.echo.extend(b"\b \b")
                return

    def _replace(self, line: bytes) -> None:
        while self._length:
            self._erase()
        self._type(line)

    def _type(self, text: bytes) -> None:
        for byte in text:
            self.feed(byte)

    def _complete(self) -> None:
        from ._completion import complete  # noqa: PLC0415

        line = bytes(self._line[: self._length])
        addition, choices = complete(line, self._rig)
        self._type(addition)
        if choices:
            self.echo.extend(b"\r\n  " + choices + b"\r\n" + self._prompt + line)
