"""The arithmetic of a tick, in viper, over one array of integers.

    clock -> glides -> WANT -> chip's budget -> board's budget -> GIVEN and CAP -> outputs

The array holds a header, and a row for each budget, channel and light. A row is known by its
index, and a field by its offset. Currents are in nA per LED, and fractions have ONE for 1.
No word is negative, because a 64-bit port would not read it back so. Viper has no type
for a list, so `calls` is an `object`.
"""

from array import array

import micropython
from micropython import const

from ._values.fixed import luminance, ratio, scale

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeAlias

    ptr32: TypeAlias = array[int]

    def ticks_ms() -> int: ...  # the stubs hide that ticks are integers
    def ticks_us() -> int: ...

else:
    from time import ticks_ms, ticks_us

_ONE = const(1 << 20)
_TICKS_MASK = const(0x3FFFFFFF)
_HALF_TICKS = const(0x20000000)
_LOAD_SHIFT = const(4)  # a load counts 16 nA, so that a board's total is a small integer
_MARGIN = const(64)  # 1 µA of load per LED, for the rounding of a PWM's counter
_MOST_SLACK = const(1 << 17)  # 2 mA of load per LED, more than any chip rounds up by
_LAST = const(1)  # ends a list; a LINK of 0 is in no list
NEVER = const(0x3FFFFFFF)
LONGEST_LAG_US = const(30_000)

# The header.
_LIGHTS = const(0)  # the list of lights to work out
_CHIPS = const(1)  # the list of chips to work out
WAITING = const(2)  # a rise waits for room that a fall has yet to make
SETTLED_AT = const(3)  # ticks_us when every fall will have taken effect
CHECKED_AT = const(4)  # ticks_ms of the last periodic check
CHECK_MS = const(5)
_SQUEEZED = const(6)  # the board's budget bites
_END_CHIP = const(7)
BOARD = const(8)  # the board's budget, which the chips' budgets follow

# Every row.
CALL = const(0)  # index of its function in `calls`

# A budget or a light.
_LINK = const(1)
FIRST = const(2)  # its channels' rows run from FIRST up to END
END = const(3)

# A budget: the board's, or a chip's. Its function checks the chips, or sends to the chip.
_LIMIT = const(4)
_ALL_LEDS = const(5)
ASLEEP = const(6)  # the chip asks for nothing
_LOAD = const(7)  # what a chip has within its own budget; the board's is their sum
_SLACK = const(8)  # spare load per LED, by which an output may round up
_CAPS = const(9)  # the load of all caps
_CARRIED = const(10)  # the same, with the falls that may not have taken effect
_AGAIN = const(11)  # touched since it was last sent to
_BUDGET_SIZE = const(12)

# A light. Its function aims it at the next glide.
CHIP = const(4)
LEAST_NA = const(5)
SPAN_NA = const(6)
LINEAR = const(7)
FLOOR_NA = const(8)  # the dimmest step that all of its channels have
MOVING = const(9)
START = const(10)  # ticks_ms
MS = const(11)
EASED = const(12)
FROM_LEVEL = const(13)
TO_LEVEL = const(14)
LEVEL = const(15)
TINTING = const(16)  # its colour has to be worked out
_PEAK = const(17)  # the brightest channel's part of white
_LIGHT_SIZE = const(18)

# A channel, as its light sets it. Its function writes a PWM's duty.
BALANCE = const(1)
FROM_PART = const(2)
TO_PART = const(3)
PART = const(4)  # its part of the light's colour
_TINT = const(5)  # its share of the brightest channel's current
WANT = const(6)
# As the budgets set it. Each of the first three is the one before, within a further budget.
_ASK = const(7)
_IN_CHIP = const(8)
_IN_BOARD = const(9)
_LEAST = const(10)  # what no budget can take from it
GIVEN = const(11)  # the output comes as near to this as it can,
CAP = const(12)  # but not above this
STALE = const(13)  # its code has to be chosen again
# As its output sets it.
_LEDS = const(14)
FLOOR = const(15)  # the dimmest step
_TOP = const(16)
HELD = const(17)  # what the chip may draw whatever it is told
CODE = const(18)  # the chip's setting; the low 16 bits are the duty, where there is one
LOW = const(19)  # CODE stands while GIVEN is at least LOW and CAP at least DRAW,
DRAW = const(20)
HIGH = const(21)  # and until GIVEN passes HIGH with a CAP of at least NEXT
NEXT = const(22)
FULL = const(23)  # if not 0, the current at full duty, and the duty follows GIVEN meanwhile
GRAIN = const(24)  # the step of duty that the PWM resolves
LAG_US = const(25)  # how long a fall in duty takes to show
_CHANNEL_SIZE = const(26)


class Table:
    """The array and its functions. Rows are added chip by chip, each with its channels."""

    def __init__(self, chips: int, channels: int, lights: int) -> None:
        first = BOARD + (1 + chips) * _BUDGET_SIZE
        self._next_light = first + channels * _CHANNEL_SIZE
        self.words = words = array("i", bytes(4 * (self._next_light + lights * _LIGHT_SIZE)))
        self.calls: list[Callable[[int], int | None]] = []
        words[_LIGHTS] = words[_CHIPS] = _LAST
        words[_END_CHIP] = BOARD + _BUDGET_SIZE
        words[BOARD + FIRST] = words[BOARD + END] = first

    def bind(self, row: int, call: "Callable[[int], int | None]") -> None:
        self.words[row + CALL] = len(self.calls)
        self.calls.append(call)

    def add_chip(self) -> int:
        words = self.words
        chip = words[_END_CHIP]
        words[_END_CHIP] += _BUDGET_SIZE
        words[chip + FIRST] = words[chip + END] = words[BOARD + END]
        return chip

    def add_channel(self, chip: int, leds: int, top_na: int) -> int:
        words = self.words
        channel = words[BOARD + END]
        words[channel + _LEDS] = leds
        words[channel + _TOP] = top_na
        for budget in (chip, BOARD):
            words[budget + END] += _CHANNEL_SIZE
            words[budget + _ALL_LEDS] += leds
        return channel

    def add_light(self, first_channel: int, channels: int) -> int:
        light = self._next_light
        self._next_light += _LIGHT_SIZE
        self.words[light + FIRST] = first_channel
        self.words[light + END] = first_channel + channels * _CHANNEL_SIZE
        return light

    def limit(self, budget: int, ua: "int | None") -> None:
        """Set a budget, once it has its channels. One that they cannot reach is no limit."""
        words = self.words
        channels = range(words[budget + FIRST], words[budget + END], _CHANNEL_SIZE)
        most = sum((words[row + _TOP] >> _LOAD_SHIFT) * words[row + _LEDS] for row in channels)
        limit = NEVER if ua is None else ua * 1000 >> _LOAD_SHIFT
        words[budget + _LIMIT] = limit if limit < most else NEVER


@micropython.viper
def tick(table: ptr32, calls: object) -> bool:
    """Returns whether anything is left for the next tick."""
    now = int(ticks_ms())
    if table[_LIGHTS] != _LAST:
        glide(table, calls, now)
    if table[_CHIPS] != _LAST:
        deliver(table, calls)
    if (now - table[CHECKED_AT]) & _TICKS_MASK >= table[CHECK_MS]:
        calls[table[BOARD + CALL]](now)  # type: ignore[index]
    return table[_LIGHTS] != _LAST or table[_CHIPS] != _LAST


@micropython.viper
def stir(table: ptr32, light: int):
    """Have `glide` work this light out."""
    if not table[light + _LINK]:
        table[light + _LINK] = table[_LIGHTS]
        table[_LIGHTS] = light


@micropython.viper
def touch(table: ptr32, chip: int):
    """Have `deliver` work this chip out."""
    table[chip + _AGAIN] = 1
    if not table[chip + _LINK]:
        table[chip + _LINK] = table[_CHIPS]
        table[_CHIPS] = chip


@micropython.viper
def white_na(table: ptr32, light: int, level: int) -> int:
    """The current of a lit level, before any colour."""
    if not table[light + LINEAR]:
        level = int(luminance(level))
    return table[light + LEAST_NA] + int(scale(table[light + SPAN_NA], level))


@micropython.viper
def glide(table: ptr32, calls: object, now: int):
    """Bring each listed light's WANTs up to the clock."""
    link = _LIGHTS
    while table[link] != _LAST:
        light = table[link]
        elapsed = ((now - table[light + START] + _HALF_TICKS) & _TICKS_MASK) - _HALF_TICKS
        if table[light + MOVING] and elapsed >= table[light + MS]:
            calls[table[light + CALL]](now)  # type: ignore[index]
            continue
        part = int(ratio(elapsed, table[light + MS])) if elapsed > 0 else 0
        if table[light + EASED]:
            part = int(scale(scale(3 * _ONE - 2 * part, part), part))
        level = table[light + FROM_LEVEL]
        level += int(scale(table[light + TO_LEVEL] - level, part))
        if table[light + TINTING]:
            _tint(table, light, part)
            _shine(table, light, level)
        elif level != table[light + LEVEL]:
            _shine(table, light, level)
        if table[light + MOVING]:
            link = light + _LINK
        else:
            table[link] = table[light + _LINK]
            table[light + _LINK] = 0


@micropython.viper
def _tint(table: ptr32, light: int, part: int):
    table[light + TINTING] = 0  # once is enough for a colour that stays
    peak = 0
    channel = table[light + FIRST]
    while channel < table[light + END]:
        mixed = table[channel + FROM_PART]
        if mixed != table[channel + TO_PART]:
            mixed += int(scale(table[channel + TO_PART] - mixed, part))
            table[light + TINTING] = 1
        table[channel + PART] = mixed
        table[channel + _TINT] = int(scale(mixed, table[channel + BALANCE]))
        if table[channel + _TINT] > peak:
            peak = table[channel + _TINT]
        channel += _CHANNEL_SIZE
    table[light + _PEAK] = peak
    while channel > table[light + FIRST]:
        channel -= _CHANNEL_SIZE
        table[channel + _TINT] = int(ratio(table[channel + _TINT], peak))


@micropython.viper
def _shine(table: ptr32, light: int, level: int):
    table[light + LEVEL] = level
    na = 0
    if level:
        na = int(white_na(table, light, level))
        if table[light + _PEAK] < _ONE:
            na = int(scale(na, table[light + _PEAK]))
        if na < table[light + FLOOR_NA]:  # all channels rise, so that a dim colour keeps its hue
            na = table[light + FLOOR_NA]
    channel = table[light + FIRST]
    while channel < table[light + END]:
        tint = table[channel + _TINT]
        table[channel + WANT] = na if tint == _ONE else int(scale(na, tint))
        channel += _CHANNEL_SIZE
    touch(table, table[light + CHIP])


@micropython.viper
def deliver(table: ptr32, calls: object):
    """Share the budgets out, and send what changed. It never waits: see WAITING.

    A fall shows up to a PWM period late, so its room goes to a rise only once it has settled.
    """
    while True:
        left_us = (table[SETTLED_AT] - int(ticks_us())) & _TICKS_MASK
        if left_us > LONGEST_LAG_US:
            left_us = 0
        if left_us and table[WAITING]:
            return  # further falls would put the wait off for ever
        table[WAITING] = 0
        _share(table)
        lag_us = int(_send(table, calls, left_us))
        if lag_us:
            lag_us = lag_us if lag_us > left_us else left_us
            table[SETTLED_AT] = (int(ticks_us()) + lag_us) & _TICKS_MASK
        if lag_us or not table[WAITING]:
            return


@micropython.viper
def _share(table: ptr32):
    """Fit each listed chip's channels to its budget, then all of them to the board's."""
    chip = table[_CHIPS]
    while chip != _LAST:
        load = 0
        channel = table[chip + FIRST]
        while channel < table[chip + END]:
            ask = 0 if table[chip + ASLEEP] else table[channel + WANT]
            least = table[channel + FLOOR] if ask >= table[channel + FLOOR] else 0
            if table[channel + HELD] > least:
                least = table[channel + HELD]
                ask = ask if ask > least else least
            table[channel + _LEAST] = least
            table[channel + _ASK] = ask
            table[channel + _IN_CHIP] = ask
            load += (ask >> _LOAD_SHIFT) * table[channel + _LEDS]
            channel += _CHANNEL_SIZE
        table[chip + _SLACK] = 0
        if load > table[chip + _LIMIT]:
            load = int(_squeeze(table, chip, _ASK, load))
        elif load:
            table[chip + _SLACK] = (table[chip + _LIMIT] - load) // table[chip + _ALL_LEDS]
        table[BOARD + _LOAD] += load - table[chip + _LOAD]
        table[chip + _LOAD] = load
        chip = table[chip + _LINK]
    spare = table[BOARD + _LIMIT] - table[BOARD + _LOAD]
    slack = 0
    if spare < 0:
        _squeeze(table, BOARD, _IN_CHIP, table[BOARD + _LOAD])
    else:
        slack = spare // table[BOARD + _ALL_LEDS]
        slack = slack if slack < _MOST_SLACK else _MOST_SLACK
    if spare < 0 or table[_SQUEEZED] or slack != table[BOARD + _SLACK]:
        table[_SQUEEZED] = int(spare < 0)
        table[BOARD + _SLACK] = slack
        chip = BOARD + _BUDGET_SIZE
        while chip < table[_END_CHIP]:
            if not table[chip + _LINK]:
                table[chip + _LINK] = table[_CHIPS]
                table[_CHIPS] = chip
            chip += _BUDGET_SIZE


@micropython.viper
def _squeeze(table: ptr32, budget: int, field: int, scalable: int) -> int:
    """Scale a field of a budget's channels into the next by one factor. Returns their load."""
    room = table[budget + _LIMIT] - _MARGIN * table[budget + _ALL_LEDS]
    fixed = 0
    while True:
        factor = int(ratio(room - fixed, scalable)) >> 4 if room > fixed else 0
        fixed = scalable = scaled = 0
        channel = table[budget + FIRST]
        end = table[budget + END]
        while channel < end:
            ask = table[channel + field]
            na = ((ask >> 11) * factor >> 5) + ((ask & 2047) * factor >> 16)
            if na > table[channel + _LEAST]:
                scalable += (ask >> _LOAD_SHIFT) * table[channel + _LEDS]
                scaled += (na >> _LOAD_SHIFT) * table[channel + _LEDS]
            else:  # it cannot give its share, so the rest will have to give more
                na = table[channel + _LEAST]
                fixed += (na >> _LOAD_SHIFT) * table[channel + _LEDS]
            table[channel + field + 1] = na
            channel += _CHANNEL_SIZE
        if fixed + scaled <= table[budget + _LIMIT] or not factor:
            return fixed + scaled


@micropython.viper
def _send(table: ptr32, calls: object, left_us: int) -> int:
    """Move each listed chip's caps to their shares. Returns how long the falls take, in µs."""
    if not left_us:
        table[BOARD + _CARRIED] = table[BOARD + _CAPS]
    share = _IN_BOARD if table[_SQUEEZED] else _IN_CHIP
    lag_us = 0
    short = False
    falling = left_us > 0
    link = _CHIPS
    while table[link] != _LAST:
        chip = table[link]
        table[chip + _AGAIN] = 0
        if not left_us:
            table[chip + _CARRIED] = table[chip + _CAPS]
        room = table[chip + _LIMIT] - table[chip + _CARRIED]
        if room > table[BOARD + _LIMIT] - table[BOARD + _CARRIED]:
            room = table[BOARD + _LIMIT] - table[BOARD + _CARRIED]
        slack = table[BOARD + _SLACK]
        if slack > table[chip + _SLACK]:
            slack = table[chip + _SLACK]
        rise = fall = stale = 0
        channel = table[chip + FIRST]
        end = table[chip + END]
        while channel < end:
            given = cap = table[channel + share]
            if slack and given:
                cap += slack << _LOAD_SHIFT
                cap = cap if cap < table[channel + _TOP] else table[channel + _TOP]
            change = (cap >> _LOAD_SHIFT) - (table[channel + CAP] >> _LOAD_SHIFT)
            if change > 0:
                if change * table[channel + _LEDS] > room - rise:
                    change = (room - rise) // table[channel + _LEDS]
                    cap = table[channel + CAP] + (change << _LOAD_SHIFT)
                    given = given if given < cap else cap
                    table[chip + _AGAIN] = 1
                    short = True
                rise += change * table[channel + _LEDS]
            else:
                fall -= change * table[channel + _LEDS]
            if given > table[channel + WANT]:  # the rest is only held for it
                given = table[channel + WANT]
            if cap != table[channel + CAP] or given != table[channel + GIVEN]:
                table[channel + GIVEN] = given
                table[channel + CAP] = cap
                if (
                    given < table[channel + LOW]
                    or cap < table[channel + DRAW]
                    or (given > table[channel + HIGH] and cap >= table[channel + NEXT])
                ):
                    table[channel + STALE] = 1
                elif table[channel + FULL]:
                    duty = int(ratio(given, table[channel + FULL])) >> 4
                    duty = 0xFFFF if duty > 0xFFFF else duty & (0 - table[channel + GRAIN])
                    change = duty - (table[channel + CODE] & 0xFFFF)
                    if change:
                        table[channel + CODE] += change
                        calls[table[channel + CALL]](duty)  # type: ignore[index]
                        if change < 0 and table[channel + LAG_US] > lag_us:
                            lag_us = table[channel + LAG_US]
            stale |= table[channel + STALE]
            channel += _CHANNEL_SIZE
        table[chip + _CAPS] += rise - fall
        table[BOARD + _CAPS] += rise - fall
        table[chip + _CARRIED] += rise
        table[BOARD + _CARRIED] += rise
        if fall:
            falling = True
        if stale:
            lag_us = int(calls[table[chip + CALL]](lag_us))  # type: ignore[index]
        # Only now, so that a Ctrl-C within an output leaves the list whole.
        if table[chip + _AGAIN]:
            link = chip + _LINK
        else:
            table[link] = table[chip + _LINK]
            table[chip + _LINK] = 0
    if short and falling:
        table[WAITING] = 1
    return lag_us
