"""The line editor: turns received bytes into lines, and says what to echo.

A line that starts with `{` is a program's request. It is neither edited nor echoed.

For a typed line, keys change only the text and the cursor. `_draw` then compares the result with
what the terminal shows, and echoes the difference. It uses nothing but text and backspaces,
because miniterm passes no escape sequence on. A backspace cannot climb to the row above, so a
line that is too long for one row scrolls sideways once the cursor has been moved in it.
"""

from time import ticks_diff, ticks_ms

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

PROMPT = const(b"ledrig> ")
LONGEST_LINE = const(512)
_WIDTH = const(71)  # what a row of 80 columns has left after the prompt and the cursor
_HISTORY = const(8)

_NUL = const(0)
_CTRL_C = const(3)
_BEL = const(7)
_LF = const(10)
_CR = const(13)
_ESC = const(27)
_SPACE = const(32)
_BRACKET = const(91)
_BRACE = const(123)
_DEL = const(127)
_CONTINUATION = const(2)  # the top two bits of every byte of a UTF-8 character but its first

# A key's number is the control byte that does the same. The other keys are numbered from 256.
_HOME = const(1)  # Ctrl-A
_END = const(5)  # Ctrl-E
_BACKSPACE = const(8)
_TAB = const(9)
_ERASE_LINE = const(21)  # Ctrl-U
_ERASE_WORD = const(23)  # Ctrl-W
_CONTROL_KEYS = const((_HOME, _END, _BACKSPACE, _TAB, _ERASE_LINE, _ERASE_WORD))
_NO_KEY = const(256)
_UP = const(257)
_DOWN = const(258)
_RIGHT = const(259)
_LEFT = const(260)
_DELETE = const(261)

# How far an escape sequence has got.
_NO_SEQUENCE = const(0)
_AFTER_ESC = const(1)
_CSI = const(2)  # ESC [
_SS3 = const(3)  # ESC O
_LINUX_F_KEY = const(4)  # ESC [ [, which one more letter completes
_STRING = const(5)  # a terminal's report, which runs up to BEL or ESC \
_ALT_UTF8 = const(6)  # Alt with a character of several bytes

_LONGEST_PARAMETERS = const(8)  # no key has more
_PAUSE_MS = const(250)  # longer than a link delays a byte, shorter than a person's next key
_GIVE_UP_MS = const(1000)


class Editor:
    """Feed it bytes until a line ends, then call `take_line` and `clear`.

    `complete(text)` returns what Tab adds to the text, and the choices to list.
    """

    def __init__(self, complete: "Callable[[bytes], tuple[bytes, bytes]]") -> None:
        self._complete = complete
        # The text left of the cursor is `_buffer[:_cursor]`, so that storing a byte needs no
        # heap. The buffer has room for one byte too many, which marks a line as too long.
        self._buffer = bytearray(LONGEST_LINE + 1)
        self._history: list[bytes] = []
        self._echo = b""
        self._after_cr = False
        self._parameters = ""
        self._sequence_ms = ticks_ms()  # when the last byte of an escape sequence came
        self.clear()

    def clear(self) -> None:
        """Start a new line. This allocates nothing."""
        self.typed = True  # False for a program's request
        self._cursor = 0
        self._right = b""  # the text right of the cursor
        self._age = 0  # how many lines back in the history this one is
        self._sequence = _NO_SEQUENCE
        self._shown = b""  # what the terminal shows after the prompt
        self._column = 0  # where the terminal's cursor is in that
        self._needs_drawing = False
        self._wrapped = False  # what is shown has at some time run over into a second row
        self._scrolls = False  # the line is being kept within one row
        self._scroll = 0  # how many characters are hidden on the left

    def feed(self, byte: int) -> bool:
        """Take one byte, and return whether it ends the line. Plain text allocates nothing."""
        after_cr, self._after_cr = self._after_cr, byte == _CR
        if byte < _SPACE or byte == _DEL or self._sequence:
            if byte == _CTRL_C:  # it came while the firmware was starting
                raise KeyboardInterrupt
            if after_cr and byte in (_NUL, _LF):  # Telnet ends a line with CR NUL
                return False
            if byte in (_CR, _LF):
                if self.typed:
                    self._leave_line()
                return True
            if self.typed and self._take_key(byte):
                return False
        length = self._cursor + len(self._right)
        if not length:
            if byte == _SPACE:
                return False
            self.typed = byte != _BRACE
        if length <= LONGEST_LINE:
            self._buffer[self._cursor] = byte
            self._cursor += 1
            self._needs_drawing = self.typed  # put off, so that a paste is drawn only once
        return False

    def take_line(self) -> bytes:
        """The line that has just ended. A typed one also goes into the history."""
        line = self._left() + self._right
        if self.typed and len(line) <= LONGEST_LINE:
            line = line.lstrip(b" ")
            history = self._history
            if line and line[0] != _BRACE and not (history and history[-1] == line):
                history.append(line)
                if len(history) > _HISTORY:
                    history.pop(0)
        return line

    def take_echo(self) -> bytes:
        """What has to be sent to bring the terminal up to date. A full heap raises nothing."""
        if self._needs_drawing:
            self._draw()
        echo, self._echo = self._echo, b""
        return echo

    def _left(self) -> bytes:
        return bytes(self._buffer[: self._cursor])

    def _leave_line(self) -> None:
        """Show all of the line that is about to run, and go to the next row."""
        if self._needs_drawing or self._scrolls:
            self._scrolls = False
            self._draw()
        try:
            self._echo += b"\r\n"
        except MemoryError:
            self._echo = b"\r\n"

    def _take_key(self, byte: int) -> bool:
        """Act on a byte that may be a key or part of one. Returns False if it is text.

        A control byte that is no key counts as text, so that line noise gets the line refused.
        """
        try:
            key = self._decode(byte)
            if key == _NO_KEY:
                return True
            if key < _NO_KEY and key not in _CONTROL_KEYS:
                return False
            if self._needs_drawing:
                self._draw()
            self._press(key)
            if not self._right and self._cursor <= _WIDTH:
                self._scrolls = False
            self._draw()
        except MemoryError:  # the line stays as it was
            self._echo = self._echo + b"\a" if self._echo else b"\a"
        return True

    def _press(self, key: int) -> None:
        if key == _ERASE_LINE:  # both sides of the cursor: programs send it to drop a stray line
            self._cursor, self._right = 0, b""
        elif key in (_UP, _DOWN):
            self._recall(self._age + (1 if key == _UP else -1))
        elif self._cursor + len(self._right) > LONGEST_LINE:
            pass  # bytes have been lost, so no edit can mend the line
        elif key == _TAB:
            self._press_tab()
        elif key == _BACKSPACE:
            self._cursor = self._previous_character()
        else:
            self._keep_to_one_row()
            left, right = self._left(), self._right
            size = 1  # of the character under the cursor
            while size < len(right) and right[size] >> 6 == _CONTINUATION:
                size += 1
            if key == _DELETE:
                self._right = right[size:]
            elif key == _ERASE_WORD:
                self._cursor = left.rstrip(b" ").rfind(b" ") + 1
            elif key == _LEFT:
                self._set_line(left + right, self._previous_character())
            else:
                cursor = 0 if key == _HOME else len(left) + size if key == _RIGHT else LONGEST_LINE
                self._set_line(left + right, cursor)

    def _previous_character(self) -> int:
        """Where the character left of the cursor starts."""
        start = max(0, self._cursor - 1)
        while start and self._buffer[start] >> 6 == _CONTINUATION:
            start -= 1
        return start

    def _set_line(self, line: bytes, cursor: int) -> None:
        """A cursor beyond the line goes to its end."""
        self._cursor, self._right = min(cursor, len(line)), line[cursor:]
        self._buffer[: len(line)] = line

    def _recall(self, age: int) -> None:
        if 0 <= age <= len(self._history):
            self._keep_to_one_row()
            self._set_line(self._history[-age] if age else b"", LONGEST_LINE)
            self._age, self._scrolls = age, False  # it is shown whole, as if just typed

    def _press_tab(self) -> None:
        addition, choices = self._complete(self._left().lstrip(b" "))
        if addition[-1:] == self._right[:1] == b" ":  # do not double a space that is there
            self._right = self._right[1:]
        for byte in addition:
            self.feed(byte)
        if choices:
            self._start_row(b"\r\n  " + choices)

    def _keep_to_one_row(self) -> None:
        if self._wrapped:  # backspaces cannot reach the start of the line any more
            self._start_row(b"")
        self._scrolls = True

    def _start_row(self, text: bytes) -> None:
        """Echo the text, and then a fresh prompt on the next row."""
        self._echo += text + b"\r\n" + PROMPT
        self._shown, self._column, self._wrapped = b"", 0, False

    def _draw(self) -> None:
        """Echo what has changed. On a full heap it rings the bell, and a later call catches up."""
        self._needs_drawing = False
        try:
            view = _printable(self._left())
            column = len(view)
            if self._right:
                view += _printable(self._right)
            if not self._scrolls:
                column, self._scroll = len(view), 0
            elif len(view) <= _WIDTH:
                self._scroll = 0
            else:
                if not self._scroll < column < self._scroll + _WIDTH - 1:
                    self._scroll = max(0, column - _WIDTH // 2)  # far, so that it seldom moves
                column -= self._scroll
                if self._scroll:
                    view = b"<" + view[self._scroll + 1 :]
                if len(view) > _WIDTH:
                    view = view[: _WIDTH - 1] + b">"
            self._echo += _difference(self._shown, self._column, view, column)
            self._shown, self._column = view, column
            self._wrapped = self._wrapped or len(view) > _WIDTH
        except MemoryError:
            self._echo = self._echo or b"\a"

    def _decode(self, byte: int) -> int:
        """Follow escape sequences. Returns a key, `_NO_KEY`, or the byte if it is in none."""
        state, self._sequence = self._sequence, _NO_SEQUENCE
        # Only time tells Esc and then s from Alt-s, or a broken sequence from a slow one. Commands
        # start with a small letter or {, while sequences end in a capital or ~, so after a pause
        # the former end a sequence sooner. No command has a [, so ESC [ may take any time.
        pause_ms, self._sequence_ms = ticks_diff(ticks_ms(), self._sequence_ms), ticks_ms()
        limit_ms = _PAUSE_MS if state == _AFTER_ESC or ord("a") <= byte <= _BRACE else _GIVE_UP_MS
        if not (0 <= pause_ms <= limit_ms or (state == _AFTER_ESC and byte == _BRACKET)):
            state = _NO_SEQUENCE
        if byte == _ESC:  # also the start of the ESC \ that ends a string
            self._sequence, self._parameters = _AFTER_ESC, ""
        elif state == _STRING and byte == _BEL:
            pass
        elif (state == _STRING and byte >= _SPACE) or (
            state == _ALT_UTF8 and byte >> 6 == _CONTINUATION
        ):
            self._sequence = state
        elif byte == _DEL:
            return _BACKSPACE
        elif (
            state in (_NO_SEQUENCE, _ALT_UTF8)
            or byte < _SPACE  # Ctrl-U and a program's request get through a broken sequence
            or (byte == _BRACE and not (self._cursor or self._right))
        ):
            return byte
        elif byte > _DEL:
            if state != _AFTER_ESC:
                return byte
            self._sequence = _ALT_UTF8
        elif state == _AFTER_ESC:  # any other character is Alt and a key, which is complete
            if byte == _BRACKET:
                self._sequence = _CSI
            elif byte == ord("O"):
                self._sequence = _SS3
            elif chr(byte) in "]PX^_":
                self._sequence = _STRING
        elif state != _LINUX_F_KEY:
            return self._continue_sequence(state, chr(byte))
        return _NO_KEY

    def _continue_sequence(self, state: int, char: str) -> int:
        """Take the next character after ESC [ or ESC O."""
        parameters = self._parameters
        if state == _CSI and char == "[" and not parameters:
            self._sequence = _LINUX_F_KEY
        elif char == "$" and parameters.isdigit():
            pass  # rxvt ends a shifted key with $, which otherwise would not end a sequence
        elif char < "@":
            self._sequence, self._parameters = state, (parameters + char)[:_LONGEST_PARAMETERS]
        elif state == _SS3 and char == "w":  # PuTTY, with its Home and End set to rxvt
            return _END
        elif not parameters.strip("0123456789;"):
            number = parameters.split(";")[0]  # the rest says Shift, Alt or Ctrl
            # `find` gives -1 for any other key, which picks `_NO_KEY`. 7 and 8 are rxvt's.
            if char == "~" and len(number) == 1:
                return (_HOME, _DELETE, _END, _HOME, _END, _NO_KEY)["13478".find(number)]
            if number in ("", "1"):
                return (_UP, _DOWN, _RIGHT, _LEFT, _HOME, _END, _NO_KEY)["ABCDHF".find(char)]
        return _NO_KEY


def _printable(text: bytes) -> bytes:
    """The text as it is echoed, with one ? for each control byte or UTF-8 character."""
    if not text or _SPACE <= min(text) <= max(text) < _DEL:
        return text
    return bytes(
        byte if _SPACE <= byte < _DEL else ord("?") for byte in text if byte >> 6 != _CONTINUATION
    )


def _difference(old: bytes, at: int, new: bytes, column: int) -> bytes:
    """What turns the row `old`, with its cursor `at`, into `new` with its cursor at `column`."""
    output = b""
    if at == len(old) and old.startswith(new):
        output, at = b"\b \b" * (at - len(new)), len(new)
    elif new != old:
        same = len(old) if new.startswith(old) else 0
        while same < min(len(old), len(new)) and old[same] == new[same]:
            same += 1
        output = _move(old, at, same) + new[same:] + b" " * (len(old) - len(new))
        at = max(len(old), len(new))
    return output + _move(new, at, column)


def _move(row: bytes, start: int, end: int) -> bytes:
    """The cursor goes left by backspaces, and right by writing again what is there."""
    return b"\b" * (start - end) if end < start else row[start:end]
