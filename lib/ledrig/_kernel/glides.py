"""Works out from the clock what current each light wants, and runs the tick.

A glide is a move from one level and colour to another in a given time. The kernel knows only the
glide that a light is on, and calls the light when that one is over. Lights that are on a glide are
linked in a list, so those at rest cost no time.
"""

from array import array

import micropython
from micropython import const

from .._values import Shade, ratio, scale
from .budgets import NEVER, deliver, row_of

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from .._support import Ticks
    from .._values import Colour
    from .budgets import BoardBudget, Budget, Channel, ptr32, uint

    def ticks_ms() -> int: ...  # the stubs hide that ticks are integers
    def ticks_diff(later: int, earlier: int) -> int: ...

else:
    from time import ticks_diff, ticks_ms

TICK_MS = const(10)  # between two ticks, while a current changes
_ONE = const(1 << 20)
_LONGEST_LEAD_MS = const(0x8000)  # see `elapsed_ms`

# The array holds the clock's row, then each light's row followed by one for each of its channels.
_CLOCK_FIRST_LIGHT = const(0)  # the byte offset of the first light in the list, or 0
_CLOCK_CHANGED_WORD = const(1)  # the word of the budgets' array that marks the board as changed
_CLOCK_CHECKED_AT = const(2)  # the ticks_ms at which the last periodic check was due
_CLOCK_CHECK_MS = const(3)  # the time between two checks, or 0 for none
_CLOCK_TICKS_MASK = const(4)
_CLOCK_GLIDED_AT = const(5)  # the ticks_ms at which the listed lights were last worked out
_CLOCK_STEADY_MS = const(6)  # how long all of them stay as they were then: 0 if one is changing
_CLOCK_ALARM_FROM = const(7)  # in ticks_ms
_CLOCK_ALARM_MS = const(8)  # how long after that the alarm rings, or NEVER
_CLOCK_WORDS = const(9)

_LIGHT_NEXT = const(0)  # at the index of _CLOCK_FIRST_LIGHT, so that the clock can head the list
_LIGHT_LISTED = const(1)
_LIGHT_CALL = const(2)  # where `calls` has the function for the end of its glide
_LIGHT_CHANGED_WORD = const(3)  # the word of the budgets' array that marks its chip as changed
_LIGHT_END = const(4)  # the index after its last channel's row, counted from its own
_LIGHT_MIN_NA = const(5)
_LIGHT_SPAN_NA = const(6)  # from that to its top current
_LIGHT_LINEAR = const(7)
_LIGHT_FLOOR_NA = const(8)  # the dimmest current that all of its channels can make
_LIGHT_MOVING = const(9)
_LIGHT_START = const(10)  # in ticks_ms
_LIGHT_MS = const(11)
_LIGHT_EASED = const(12)
_LIGHT_FROM_LEVEL = const(13)
_LIGHT_TO_LEVEL = const(14)
_LIGHT_CROSSFADE = const(15)  # its level and its colour both move
_LIGHT_RECOLOUR = const(16)  # its colour has to be worked out again
_LIGHT_LEVEL = const(17)
_LIGHT_PEAK = const(18)  # its brightest channel's current, as a fraction of that in white
_LIGHT_GAIN = const(19)  # it is part of that fraction, so it adds nothing to a tick
_LIGHT_WORDS = const(20)

# Each channel has a row that says how much of it the light's colour needs: how much red, for
# example. In a light without colours, all of these fractions are ONE.
_PART_WANTED_WORD = const(0)  # the word of the budgets' array that takes its wanted current
_PART_BALANCE = const(1)
_PART_FROM = const(2)
_PART_TO = const(3)
_PART_NOW = const(4)
_PART_OF_PEAK = const(5)  # its current, as a fraction of the brightest channel's
_PART_WORDS = const(6)


def elapsed_ms(now: int, start: int) -> int:
    """The time since a start that may be long past, or a few seconds ahead.

    `ticks_diff` takes anything older than 6.2 days for the future. But an effect is only ever
    put off until a chip's ramp ends, so nearly all of the ticks' 12.4 days can count as past.
    """
    elapsed = ticks_diff(now, start)
    return elapsed if elapsed >= -_LONGEST_LEAD_MS else elapsed & 0x3FFFFFFF


def _set_parts(row: "ptr32", field: int, colour: "Colour") -> None:
    for part in range(3):
        row[_LIGHT_WORDS + field + part * _PART_WORDS] = colour[part]


class Glider:
    """A handle to one light's row."""

    def __init__(self, row: "ptr32", offset: int, clock: "ptr32") -> None:
        self._row = row
        self._offset = offset
        self._clock = clock

    def set_floor(self, na: int) -> None:
        self._row[_LIGHT_FLOOR_NA] = na

    def set_gain(self, gain: int) -> None:
        self._row[_LIGHT_GAIN] = gain

    def set_balance(self, balance: "Colour") -> None:
        _set_parts(self._row, _PART_BALANCE, balance)

    def set_timing(self, start: "Ticks | None", ms: int = 0, eased: bool = False) -> None:
        """Time the next glide. With no `start`, it is worked out once and the light then rests."""
        row = self._row
        row[_LIGHT_MOVING] = start is not None
        row[_LIGHT_START] = start or 0
        row[_LIGHT_MS] = ms
        row[_LIGHT_EASED] = eased

    def aim(self, source: Shade, target: Shade) -> None:
        """Put the light on a glide, whose timing has just been set."""
        row = self._row
        row[_LIGHT_FROM_LEVEL], first = source
        row[_LIGHT_TO_LEVEL], last = target
        if first:
            # Darkness has no hue, so a glide from or to it keeps the hue of its lit end.
            first = first if source.level else last
            last = last if target.level else first
            row[_LIGHT_CROSSFADE] = first != last and source.level != target.level
            _set_parts(row, _PART_FROM, first)
            _set_parts(row, _PART_TO, last)
        row[_LIGHT_RECOLOUR] = 1
        if not row[_LIGHT_LISTED]:
            row[_LIGHT_NEXT] = self._clock[_CLOCK_FIRST_LIGHT]
            self._clock[_CLOCK_FIRST_LIGHT], row[_LIGHT_LISTED] = self._offset, 1

    def preview(
        self, source: Shade, target: Shade, elapsed: int = 0, ms: int = 0, eased: bool = False
    ) -> "tuple[Shade, list[int]]":
        """The shade so far along a glide, and what it wants of each channel. This changes nothing.

        A copy of the row is worked out under a clock of its own. In place of the budgets' array,
        it writes to one that has a word for the marks of change, and then one for each channel.
        """
        end = self._row[_LIGHT_END]
        words = array("i", bytes(4 * (_CLOCK_WORDS + end)))
        clock, row = row_of(words), row_of(words, 4 * _CLOCK_WORDS)
        row[:end] = self._row[:end]  # type: ignore[index]  # they are memoryviews
        row[_LIGHT_LISTED] = row[_LIGHT_CHANGED_WORD] = 0
        clock[_CLOCK_TICKS_MASK] = 0x3FFFFFFF
        results = array("i", [0])
        for at in range(_LIGHT_WORDS, end, _PART_WORDS):
            row[at + _PART_WANTED_WORD] = len(results)
            results.append(0)
        copy = Glider(row, 4 * _CLOCK_WORDS, clock)
        copy.set_timing(None, ms, eased)
        copy.aim(source, target)
        _glide(clock, row_of(results), None, max(0, elapsed))
        return copy.shade(source.colour != ()), list(results[1:])

    def shade(self, coloured: bool) -> Shade:
        """How far the glide had got when it was last worked out."""
        row, at = self._row, _LIGHT_WORDS + _PART_NOW
        colour = (row[at], row[at + _PART_WORDS], row[at + 2 * _PART_WORDS]) if coloured else ()
        return Shade(row[_LIGHT_LEVEL], colour)

    def white_na(self, level: int) -> int:
        return _white_na(self._row, level)


class Clock:
    """Owns the array, and drives the whole tick: periodic checks, glides and budgets."""

    def __init__(self, budget: "BoardBudget", lights: int, channels: int) -> None:
        size = _CLOCK_WORDS + lights * _LIGHT_WORDS + channels * _PART_WORDS
        self._words = array("i", bytes(4 * size))
        self._row = row = row_of(self._words)
        self._end = 4 * _CLOCK_WORDS
        self._board = budget.board
        self._calls = budget.calls
        self._check: Callable[[int], object] = int
        row[_CLOCK_CHANGED_WORD] = budget.changed_word
        row[_CLOCK_TICKS_MASK] = row[_CLOCK_STEADY_MS] = row[_CLOCK_ALARM_MS] = NEVER

    def add_light(
        self,
        chip: "Budget",
        channels: "Sequence[Channel]",
        balance: "Colour",
        min_na: int,
        linear: bool,
        at_end: "Callable[[int], None]",
    ) -> Glider:
        """`at_end(now)` is called when a glide is over, and must aim the light again."""
        offset = self._end
        row = row_of(self._words, offset)
        row[_LIGHT_CALL] = len(self._calls)
        row[_LIGHT_CHANGED_WORD] = chip.changed_word
        row[_LIGHT_MIN_NA] = min_na
        row[_LIGHT_SPAN_NA] = channels[0].top_na - min_na
        row[_LIGHT_LINEAR] = linear
        row[_LIGHT_GAIN] = _ONE
        at = _LIGHT_WORDS
        for part, channel in enumerate(channels):
            row[at + _PART_WANTED_WORD] = channel.wanted_word
            row[at + _PART_BALANCE] = balance[part] if balance else _ONE
            row[at + _PART_FROM] = row[at + _PART_TO] = row[at + _PART_NOW] = _ONE
            at += _PART_WORDS
        row[_LIGHT_END] = at
        self._end += 4 * at
        self._calls.append(at_end)
        return Glider(row, offset, self._row)

    def call_every(self, ms: int, check: "Callable[[int], object]") -> None:
        """From now on, ticks call `check` with the number of such periods that have ended."""
        self._check = check
        self._row[_CLOCK_CHECKED_AT] = ticks_ms()
        self._row[_CLOCK_CHECK_MS] = ms

    def set_alarm(self, ms: int = 0, now: int = 0) -> None:
        """Have ticks report the alarm from `ms` after `now` on. By default that is at once."""
        self._row[_CLOCK_ALARM_FROM] = now
        self._row[_CLOCK_ALARM_MS] = ms

    def update(self, now: int) -> None:
        """Work out the lights that have just been aimed."""
        _glide(self._row, self._board, self._calls, now)

    def due_ms(self, checks: int) -> int:
        """The ms until a light, a budget or the alarm needs a tick: below 0 if late, or NEVER.

        If `checks` is not 0, a tick is also needed once that many periodic checks are due.
        """
        row, due_ms = self._row, NEVER
        if self._board[row[_CLOCK_CHANGED_WORD]] or not row[_CLOCK_STEADY_MS]:
            # These ticks fall on multiples of TICK_MS, so a late one does not delay the rest.
            due_ms = TICK_MS - row[_CLOCK_GLIDED_AT] % TICK_MS
        elif row[_CLOCK_FIRST_LIGHT]:
            due_ms = row[_CLOCK_STEADY_MS]
        if due_ms != NEVER:
            due_ms -= elapsed_ms(ticks_ms(), row[_CLOCK_GLIDED_AT])
        if row[_CLOCK_ALARM_MS] != NEVER:
            alarm_ms = row[_CLOCK_ALARM_MS]
            alarm_ms = alarm_ms and alarm_ms - elapsed_ms(ticks_ms(), row[_CLOCK_ALARM_FROM])
            due_ms = due_ms if due_ms < alarm_ms else alarm_ms
        if not (checks and row[_CLOCK_CHECK_MS]):
            return due_ms
        check_ms = checks * row[_CLOCK_CHECK_MS] - elapsed_ms(ticks_ms(), row[_CLOCK_CHECKED_AT])
        return due_ms if due_ms < check_ms else check_ms

    @micropython.viper
    def tick(self) -> int:
        """Returns -1 if the alarm rings, and else 1 if anything is left to do. It never waits."""
        clock = ptr32(self._row)
        board = ptr32(self._board)
        now = int(ticks_ms())
        if clock[_CLOCK_FIRST_LIGHT] | board[clock[_CLOCK_CHANGED_WORD]]:
            calls = self._calls
            _glide(clock, board, calls, now)
            if board[clock[_CLOCK_CHANGED_WORD]]:
                deliver(board, calls)
        elapsed = (now - clock[_CLOCK_CHECKED_AT]) & clock[_CLOCK_TICKS_MASK]
        if clock[_CLOCK_CHECK_MS] and elapsed >= clock[_CLOCK_CHECK_MS]:
            periods = elapsed // clock[_CLOCK_CHECK_MS]
            elapsed -= periods * clock[_CLOCK_CHECK_MS]
            clock[_CLOCK_CHECKED_AT] = (now - elapsed) & clock[_CLOCK_TICKS_MASK]
            self._check(periods)
        if (now - clock[_CLOCK_ALARM_FROM]) & clock[_CLOCK_TICKS_MASK] >= clock[_CLOCK_ALARM_MS]:
            return -1
        return 1 if clock[_CLOCK_FIRST_LIGHT] | board[clock[_CLOCK_CHANGED_WORD]] else 0


@micropython.viper
def _glide(clock: ptr32, board: ptr32, calls: object, now: int):
    """Bring the listed lights' wanted currents up to the clock. One at rest is unlisted."""
    previous = clock
    clock[_CLOCK_GLIDED_AT] = now
    clock[_CLOCK_STEADY_MS] = 0  # if an exception ends this early, the next tick is due soon
    steady_ms = clock[_CLOCK_TICKS_MASK]
    while previous[_LIGHT_NEXT]:
        light = ptr32(uint(clock) + previous[_LIGHT_NEXT])
        # This is `elapsed_ms`, without the cost of a call.
        elapsed = (now - light[_LIGHT_START] + _LONGEST_LEAD_MS) & clock[_CLOCK_TICKS_MASK]
        elapsed -= _LONGEST_LEAD_MS
        if light[_LIGHT_MOVING] and elapsed >= light[_LIGHT_MS]:
            calls[light[_LIGHT_CALL]](now)  # type: ignore[index]
            continue
        progress = int(ratio(elapsed, light[_LIGHT_MS])) if elapsed > 0 else 0
        if light[_LIGHT_EASED]:
            progress = int(scale(scale(3 * _ONE - 2 * progress, progress), progress))
        way = light[_LIGHT_TO_LEVEL] - light[_LIGHT_FROM_LEVEL]
        level = (way * (progress >> 10) + (way * (progress & 1023) >> 10)) >> 10
        level += light[_LIGHT_FROM_LEVEL]
        if light[_LIGHT_RECOLOUR] or level != light[_LIGHT_LEVEL]:
            if light[_LIGHT_RECOLOUR]:
                _recolour(light, level, progress)
            light[_LIGHT_LEVEL] = level
            na = 0  # of the brightest channel
            if level:
                na = int(_white_na(light, level))
                if light[_LIGHT_PEAK] < _ONE:
                    na = int(scale(na, light[_LIGHT_PEAK]))
                if na < light[_LIGHT_FLOOR_NA]:  # the others rise with it, so the hue stays
                    na = light[_LIGHT_FLOOR_NA]
            at = _LIGHT_WORDS
            while at < light[_LIGHT_END]:
                part = light[at + _PART_OF_PEAK]
                board[light[at + _PART_WANTED_WORD]] = na if part == _ONE else int(scale(na, part))
                at += _PART_WORDS
            board[light[_LIGHT_CHANGED_WORD]] = 1
            board[clock[_CLOCK_CHANGED_WORD]] = 1
        if light[_LIGHT_MOVING]:
            previous = light
            left = 0 if way | light[_LIGHT_RECOLOUR] else light[_LIGHT_MS] - elapsed
            steady_ms = left if left < steady_ms else steady_ms
        else:
            previous[_LIGHT_NEXT] = light[_LIGHT_NEXT]
            light[_LIGHT_LISTED] = 0
    clock[_CLOCK_STEADY_MS] = steady_ms


@micropython.viper
def _white_na(light: ptr32, level: int) -> int:
    """The current of a level above zero, before a colour takes its part of that."""
    if not light[_LIGHT_LINEAR]:
        # This is the inverse of CIE 1976 lightness: a straight line up to 8 %, and then a cube.
        if level * 25 <= 2 * _ONE:
            level = level * 14510 >> 17
        else:
            root = (level * 25 + 4 * _ONE + 28) // 29
            square = (root * (root >> 10) + (root * (root & 1023) >> 10)) >> 10
            level = (square * (root >> 10) + (square * (root & 1023) >> 10) + 1023) >> 10
    # This is `scale`, without the cost of a call.
    high, low = light[_LIGHT_SPAN_NA] >> 10, light[_LIGHT_SPAN_NA] & 1023
    rest = high * (level & 1023) + (low * level >> 10)
    return light[_LIGHT_MIN_NA] + high * (level >> 10) + (rest >> 10)


@micropython.viper
def _recolour(light: ptr32, level: int, progress: int):
    """Find the colour's parts at this point of the glide, and each one's ratio to the largest."""
    if light[_LIGHT_CROSSFADE]:
        # Each LED is to go straight from its old current to its new one. So the two colours are
        # mixed by the currents that they contribute, and the brighter end counts for more.
        first = int(_white_na(light, light[_LIGHT_FROM_LEVEL]))
        last = int(_white_na(light, light[_LIGHT_TO_LEVEL]))
        now = int(_white_na(light, level))
        if first < last:
            progress = int(ratio(now - first, last - first))
        elif first > last:
            progress = int(ratio(first - now, first - last))
        new = int(scale(last, progress))
        progress = int(ratio(new, new + int(scale(first, _ONE - progress)))) if new else 0
    light[_LIGHT_RECOLOUR] = peak = 0  # once is enough, unless a part turns out to move
    at = _LIGHT_WORDS
    while at < light[_LIGHT_END]:
        part = light[at + _PART_FROM]
        if part != light[at + _PART_TO]:
            part += int(scale(light[at + _PART_TO] - part, progress))
            light[_LIGHT_RECOLOUR] = 1
        light[at + _PART_NOW] = part
        part = int(scale(part, light[at + _PART_BALANCE]))
        light[at + _PART_OF_PEAK] = part
        peak = part if part > peak else peak
        at += _PART_WORDS
    light[_LIGHT_PEAK] = int(scale(peak, light[_LIGHT_GAIN]))
    while at > _LIGHT_WORDS:
        at -= _PART_WORDS
        light[at + _PART_OF_PEAK] = int(ratio(light[at + _PART_OF_PEAK], peak))
