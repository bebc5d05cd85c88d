"""The arithmetic of a tick, in viper, over one array of integers.

    clock -> glides -> WANT -> chip's budget -> board's budget -> GIVEN and CAP -> outputs

The array holds the board's row, and a row for each chip, channel and light. Rows refer to one
another by their offset in bytes. Currents are in nA per LED, and fractions have ONE for 1.
No word is negative, because a 64-bit port would not read it back so. Viper has no type for a
list, so `calls`, the functions that rows name by their index, is an `object`.

For the RP2040, a loop stays under 2 KB of code, and a constant fits 16 bits or is a byte
shifted, which is why the mask of ticks is in the array. Older MicroPythons refuse a longer jump,
and the freezer does not align code as either of the two would need.

No index is a bare variable. When MicroPython 1.26 or 1.27 compiles this on the board, `row[i]`
multiplies `i` itself by four. An index that is calculated, such as `row[FIELD + i]`, is safe.
"""

import micropython
from micropython import const

from ._values.fixed import ratio, scale

TYPE_CHECKING = const(False)
if TYPE_CHECKING:

    class ptr32:
        def __init__(self, address: int) -> None: ...
        def __getitem__(self, field: int) -> int: ...
        def __setitem__(self, field: int, value: int) -> None: ...

    def uint(row: ptr32) -> int: ...
    def ticks_ms() -> int: ...  # the stubs hide that ticks are integers
    def ticks_us() -> int: ...
    def ticks_diff(later: int, earlier: int) -> int: ...

else:
    from time import ticks_diff, ticks_ms, ticks_us

_ONE = const(1 << 20)
_LONGEST_LEAD_MS = const(0x8000)  # see `elapsed_ms`
_MARGIN = const(64)  # 1 µA of load per LED, for the rounding of a PWM's counter
_MOST_SLACK = const(1 << 17)  # 2 mA of load per LED, more than any chip rounds up by
LOAD_SHIFT = const(4)  # a load counts 16 nA, so that a board's total is a small integer
LONGEST_LAG_US = const(30_000)
NEVER = const(0x3FFFFFFF)

# Every row.
CALL = const(0)

# The board, a chip or a light.
_LINK = const(1)  # the next in its list, or 0 at the end; the board's starts the list of chips
_LISTED = const(2)
FIRST = const(3)  # its channels' rows run from FIRST up to END
END = const(4)

# A budget: the board's, whose function checks the chips, or a chip's, which sends to the chip.
LIMIT = const(5)
ALL_LEDS = const(6)
_LOAD = const(7)  # what a chip has within its own budget; the board's is their sum
_SLACK = const(8)  # spare load per LED, by which an output may round up
CAPS = const(9)  # the load of all caps
_CARRIED = const(10)  # the same, with the falls that may not have taken effect
# A chip.
ASLEEP = const(11)  # it asks for nothing
_AGAIN = const(12)  # it stays listed after this pass
CHIP_BYTES = const(4 * 13)
# The board.
_LIGHTS = const(11)  # starts the list of lights
_SHARE = const(12)  # the field of a channel that holds its share, counted from _IN_CHIP
WAITING = const(13)  # a rise waits for room that a fall has yet to make
SETTLED_AT = const(14)  # ticks_us when every fall will have taken effect
CHECKED_AT = const(15)  # ticks_ms of the last periodic check
CHECK_MS = const(16)
TICKS_MASK = const(17)
_TOUCHED = const(18)  # a chip has been, since the last pass began
_BEHIND = const(19)  # this pass follows one that left a rise waiting
_SHORT = const(20)  # this pass has cut a rise short
_FREEING = const(21)  # not 0 if a further pass would have more room
_FALLING = const(22)  # a fall may not have shown yet; while this is 0, `tick` ignores SETTLED_AT
BOARD_BYTES = const(4 * 23)

# A light. Its function aims it at the next glide.
CHIP = const(5)
LEAST_NA = const(6)
SPAN_NA = const(7)
LINEAR = const(8)
FLOOR_NA = const(9)  # the dimmest step that all of its channels have
MOVING = const(10)
START = const(11)  # ticks_ms
MS = const(12)
EASED = const(13)
FROM_LEVEL = const(14)
TO_LEVEL = const(15)
LEVEL = const(16)
_TINTING = const(17)  # its colour has to be worked out
_PEAK = const(18)  # the brightest channel's part of white
MIXING = const(19)  # its level and its colour both move
LIGHT_BYTES = const(4 * 20)

# A channel, as its light sets it. Its function writes a PWM's duty.
BALANCE = const(1)
FROM_PART = const(2)
TO_PART = const(3)
PART = const(4)  # its part of the light's colour
_TINT = const(5)  # its share of the brightest channel's current
WANT = const(6)
# As the budgets set it.
_ASK = const(7)
_IN_CHIP = const(8)  # _ASK, within the chip's budget; the next word is that within the board's
_LEAST = const(10)  # what no budget can take from it
GIVEN = const(11)  # the output comes as near to this as it can,
CAP = const(12)  # but not above this
_AIM = const(13)  # the CAP that it last tried to rise to
STALE = const(14)  # its code has to be chosen again
# As its output sets it.
LEDS = const(15)
FLOOR = const(16)  # the dimmest step
TOP = const(17)
HELD = const(18)  # what the chip may draw whatever it is told
CODE = const(19)  # the chip's setting; the low 16 bits are the duty, where there is one
LOW = const(20)  # CODE stands while GIVEN is at least LOW and CAP at least _DRAW,
_DRAW = const(21)
_HIGH = const(22)  # and until GIVEN passes _HIGH with a CAP of at least _NEXT
_NEXT = const(23)
FULL = const(24)  # if not 0, the current at full duty, and the duty follows GIVEN meanwhile
GRAIN = const(25)  # the step of duty that the PWM resolves
LAG_US = const(26)  # how long a fall in duty takes to show
CHANNEL_BYTES = const(4 * 27)


def elapsed_ms(now: int, start: int) -> int:
    """The time since a start that may be long past, or a few seconds ahead.

    `ticks_diff` takes anything older than 6.2 days for the future. But an effect is only ever
    put off until a chip's ramp ends, so nearly all of the ticks' 12.4 days can count as past.
    """
    elapsed = ticks_diff(now, start)
    return elapsed if elapsed >= -_LONGEST_LEAD_MS else elapsed & 0x3FFFFFFF


@micropython.viper
def tick(board: ptr32, calls: object) -> bool:
    """Returns whether anything is left for the next tick, or a fall has yet to show."""
    now = int(ticks_ms())
    if board[_LIGHTS]:
        glide(board, calls, now)
    if board[_LINK]:
        deliver(board, calls)
    if (now - board[CHECKED_AT]) & board[TICKS_MASK] >= board[CHECK_MS]:
        calls[board[CALL]](now)  # type: ignore[index]
    if board[_LIGHTS] | board[_TOUCHED] | board[WAITING]:
        return True
    if board[_FALLING]:
        left_us = (board[SETTLED_AT] - int(ticks_us())) & board[TICKS_MASK]
        if left_us <= LONGEST_LAG_US:
            return True
        board[_FALLING] = 0
    return False


@micropython.viper
def stir(board: ptr32, at: int):
    """Have `glide` work out a light that has been aimed anew."""
    light = ptr32(uint(board) + at)
    light[_TINTING] = 1
    if not light[_LISTED]:
        light[_LISTED] = 1
        light[_LINK] = board[_LIGHTS]
        board[_LIGHTS] = at


@micropython.viper
def touch(board: ptr32, at: int):
    """Have `deliver` work a chip out."""
    chip = ptr32(uint(board) + at)
    chip[_AGAIN] = board[_TOUCHED] = 1
    if not chip[_LISTED]:
        chip[_LISTED] = 1
        chip[_LINK] = board[_LINK]
        board[_LINK] = at


@micropython.viper
def stand(channel: ptr32, code: int, below: int, na: int, above: int):
    """The chip has a code that gives `na`, and whose neighbours give `below` and `above`."""
    channel[CODE] = code
    channel[LOW] = (below + na + 1) >> 1
    channel[_DRAW] = na
    channel[_HIGH] = (na + above) >> 1
    channel[_NEXT] = above
    channel[FULL] = 0
    channel[STALE] = 0


@micropython.viper
def nearest_step(na: int, cap: int, full: int, steps: int) -> int:
    """Of even steps up to `full`, the nearest to `na` that is not above `cap`."""
    step = (na * steps + (full >> 1)) // full
    most = (cap * steps + steps - 1) // full
    most = most if most < steps else steps
    return step if step < most else most


@micropython.viper
def white_na(light: ptr32, level: int) -> int:
    """The current of a lit level, before any colour."""
    if not light[LINEAR]:  # the inverse of CIE 1976 lightness: a line up to 8 %, then a cube
        if level * 25 <= 2 * _ONE:
            level = level * 14510 >> 17
        else:
            root = (level * 25 + 4 * _ONE + 28) // 29
            square = (root * (root >> 10) + (root * (root & 1023) >> 10)) >> 10
            level = (square * (root >> 10) + (square * (root & 1023) >> 10) + 1023) >> 10
    return light[LEAST_NA] + int(scale(light[SPAN_NA], level))


@micropython.viper
def glide(board: ptr32, calls: object, now: int):
    """Bring each listed light's WANTs up to the clock."""
    link = ptr32(uint(board) + 4 * (_LIGHTS - _LINK))
    while link[_LINK]:
        light = ptr32(uint(board) + link[_LINK])
        # This is `elapsed_ms`, without the cost of a call.
        elapsed = ((now - light[START] + _LONGEST_LEAD_MS) & board[TICKS_MASK]) - _LONGEST_LEAD_MS
        if light[MOVING] and elapsed >= light[MS]:
            calls[light[CALL]](now)  # type: ignore[index]
            continue
        part = int(ratio(elapsed, light[MS])) if elapsed > 0 else 0
        if light[EASED]:
            part = int(scale(scale(3 * _ONE - 2 * part, part), part))
        level = light[FROM_LEVEL] + int(scale(light[TO_LEVEL] - light[FROM_LEVEL], part))
        if light[_TINTING] or level != light[LEVEL]:
            if light[_TINTING]:
                _tint(board, light, level, part)
            light[LEVEL] = level
            na = 0
            if level:
                na = int(white_na(light, level))
                if light[_PEAK] < _ONE:
                    na = int(scale(na, light[_PEAK]))
                if na < light[FLOOR_NA]:  # all channels rise, so that the hue stays
                    na = light[FLOOR_NA]
            at = light[FIRST]
            while at < light[END]:
                channel = ptr32(uint(board) + at)
                channel[WANT] = na if channel[_TINT] == _ONE else int(scale(na, channel[_TINT]))
                at += CHANNEL_BYTES
            chip = ptr32(uint(board) + light[CHIP])
            if not chip[_LISTED]:  # as `touch`, whose call would add 5 µs for each light
                chip[_LISTED] = 1
                chip[_LINK] = board[_LINK]
                board[_LINK] = light[CHIP]
        if light[MOVING]:
            link = light
        else:
            link[_LINK] = light[_LINK]
            light[_LISTED] = 0


@micropython.viper
def _mixture(light: ptr32, level: int, part: int) -> int:
    """The new colour's part, if each LED is to go straight from its old current to its new."""
    first = int(white_na(light, light[FROM_LEVEL]))
    last = int(white_na(light, light[TO_LEVEL]))
    now = int(white_na(light, level))
    if first < last:
        part = int(ratio(now - first, last - first))
    elif first > last:
        part = int(ratio(first - now, first - last))
    new = int(scale(last, part))
    return int(ratio(new, new + int(scale(first, _ONE - part)))) if new else 0


@micropython.viper
def _tint(board: ptr32, light: ptr32, level: int, part: int):
    if light[MIXING]:
        part = int(_mixture(light, level, part))
    light[_TINTING] = 0  # once is enough for a colour that stays
    light[_PEAK] = 0
    at = light[FIRST]
    while at < light[END]:
        channel = ptr32(uint(board) + at)
        channel[PART] = channel[FROM_PART]
        if channel[PART] != channel[TO_PART]:
            channel[PART] += int(scale(channel[TO_PART] - channel[PART], part))
            light[_TINTING] = 1
        channel[_TINT] = int(scale(channel[PART], channel[BALANCE]))
        if channel[_TINT] > light[_PEAK]:
            light[_PEAK] = channel[_TINT]
        at += CHANNEL_BYTES
    while at > light[FIRST]:
        at -= CHANNEL_BYTES
        channel = ptr32(uint(board) + at)
        channel[_TINT] = int(ratio(channel[_TINT], light[_PEAK]))


@micropython.viper
def deliver(board: ptr32, calls: object):
    """Share the budgets out, and send what changed. It never waits: see WAITING.

    A fall shows up to a PWM period late, so its room goes to a rise only once it has settled.
    """
    while True:
        left_us = (board[SETTLED_AT] - int(ticks_us())) & board[TICKS_MASK]
        if left_us > LONGEST_LAG_US:
            left_us = 0
        if left_us and board[WAITING]:
            return  # further falls would put the wait off for ever
        _share(board)
        board[_BEHIND] = board[WAITING]
        board[_FREEING] = left_us
        board[WAITING] = board[_TOUCHED] = board[_SHORT] = 0
        if not left_us:
            board[_CARRIED] = board[CAPS]
        lag_us = int(_send(board, calls, left_us))
        if board[_SHORT] and board[_FREEING]:
            board[WAITING] = 1
        if lag_us:
            lag_us = lag_us if lag_us > left_us else left_us
            board[SETTLED_AT] = (int(ticks_us()) + lag_us) & board[TICKS_MASK]
            board[_FALLING] = 1
        if lag_us or not board[WAITING]:
            return


@micropython.viper
def _share(board: ptr32):
    """Fit each listed chip's channels to its budget, then all of them to the board's."""
    channel = chip = board  # viper keeps its first three locals in registers
    while chip[_LINK]:
        chip = ptr32(uint(board) + chip[_LINK])
        load = 0
        at = chip[FIRST]
        while at < chip[END]:
            channel = ptr32(uint(board) + at)
            ask = 0 if chip[ASLEEP] else channel[WANT]
            channel[_LEAST] = channel[FLOOR] if ask >= channel[FLOOR] else 0
            if channel[HELD] > channel[_LEAST]:
                channel[_LEAST] = channel[HELD]
                ask = ask if ask > channel[HELD] else channel[HELD]
            channel[_ASK] = channel[_IN_CHIP] = ask
            load += (ask >> LOAD_SHIFT) * channel[LEDS]
            at += CHANNEL_BYTES
        chip[_SLACK] = 0
        if load > chip[LIMIT]:
            load = int(_squeeze(board, chip, 0, load))
        elif load:
            chip[_SLACK] = (chip[LIMIT] - load) // chip[ALL_LEDS]
        board[_LOAD] += load - chip[_LOAD]
        chip[_LOAD] = load
    slack = share = 0
    if board[_LOAD] > board[LIMIT]:
        _squeeze(board, board, 1, board[_LOAD])
        share = 1
    else:
        slack = (board[LIMIT] - board[_LOAD]) // board[ALL_LEDS]
        slack = slack if slack < _MOST_SLACK else _MOST_SLACK
    if share or board[_SHARE] or slack != board[_SLACK]:  # every chip's share has moved
        board[_SHARE] = share
        board[_SLACK] = slack
        at = BOARD_BYTES
        while at < board[FIRST]:
            chip = ptr32(uint(board) + at)
            chip[_LISTED] = 1
            at += CHIP_BYTES
            chip[_LINK] = at
        chip[_LINK] = 0
        board[_LINK] = BOARD_BYTES


@micropython.viper
def _squeeze(board: ptr32, budget: ptr32, stage: int, scalable: int) -> int:
    """Scale a budget's channels by one factor. Returns their load.

    Stage 0 is a chip's budget, from _ASK to _IN_CHIP. Stage 1 is the board's, one word further on.
    """
    room = budget[LIMIT] - _MARGIN * budget[ALL_LEDS]
    fixed = 0
    while True:
        factor = int(ratio(room - fixed, scalable)) >> 4 if room > fixed else 0
        fixed = scalable = scaled = 0
        at = budget[FIRST]
        while at < budget[END]:
            channel = ptr32(uint(board) + at)
            ask = channel[_ASK + stage]
            na = ((ask >> 11) * factor >> 5) + ((ask & 2047) * factor >> 16)
            if na > channel[_LEAST]:
                scalable += (ask >> LOAD_SHIFT) * channel[LEDS]
                scaled += (na >> LOAD_SHIFT) * channel[LEDS]
            else:  # it cannot give its share, so the rest will have to give more
                na = channel[_LEAST]
                fixed += (na >> LOAD_SHIFT) * channel[LEDS]
            channel[_IN_CHIP + stage] = na
            at += CHANNEL_BYTES
        if fixed + scaled <= budget[LIMIT] or not factor:
            return fixed + scaled


@micropython.viper
def _reach(board: ptr32, chip: ptr32, channel: ptr32, cap: int) -> int:
    """As much of a rise to `cap` as there is room for now."""
    room = chip[LIMIT] - chip[_CARRIED]
    if room > board[LIMIT] - board[_CARRIED]:
        room = board[LIMIT] - board[_CARRIED]
    most = cap
    # Room that has come free was made for the last aims, and the first channel to take more of
    # it would leave the last ones standing.
    if board[_BEHIND] and channel[_AIM] < cap:
        most = channel[_AIM]
        board[_FREEING] = 1
    channel[_AIM] = cap
    if (most >> LOAD_SHIFT) - (channel[CAP] >> LOAD_SHIFT) > room // channel[LEDS]:
        most = channel[CAP] + (room // channel[LEDS] << LOAD_SHIFT)
    if most < cap:
        board[_SHORT] = chip[_AGAIN] = 1
        # From dark, a stop at a far dimmer code would only delay it.
        if most < channel[CAP] or (not channel[CAP] and most < cap >> 1):
            most = channel[CAP]
    load = ((most >> LOAD_SHIFT) - (channel[CAP] >> LOAD_SHIFT)) * channel[LEDS]
    chip[_CARRIED] += load
    board[_CARRIED] += load
    return most


@micropython.viper
def _send(board: ptr32, calls: object, left_us: int) -> int:
    """Move each listed chip's caps to their shares. Returns how long the falls take, in µs."""
    share = board[_SHARE]
    lag_us = 0
    link = board
    while link[_LINK]:
        chip = ptr32(uint(board) + link[_LINK])
        chip[_AGAIN] = change = stale = 0
        if not left_us:
            chip[_CARRIED] = chip[CAPS]
        slack = (chip[_SLACK] if chip[_SLACK] < board[_SLACK] else board[_SLACK]) << LOAD_SHIFT
        at = chip[FIRST]
        while at < chip[END]:
            channel = ptr32(uint(board) + at)
            given = cap = channel[_IN_CHIP + share]
            if slack and given:
                cap = cap + slack if cap + slack < channel[TOP] else channel[TOP]
            if cap > channel[CAP]:
                cap = int(_reach(board, chip, channel, cap))
                given = given if given < cap else cap
            elif cap < channel[CAP]:
                board[_FREEING] = 1
            if given > channel[WANT]:  # the rest is only held for it
                given = channel[WANT]
            if cap != channel[CAP] or given != channel[GIVEN]:
                change += ((cap >> LOAD_SHIFT) - (channel[CAP] >> LOAD_SHIFT)) * channel[LEDS]
                channel[GIVEN] = given
                channel[CAP] = cap
                if (
                    given < channel[LOW]
                    or cap < channel[_DRAW]
                    or (given > channel[_HIGH] and cap >= channel[_NEXT])
                ):
                    channel[STALE] = 1
                elif channel[FULL]:  # given / FULL, in two steps that each fit a word
                    duty = (given << 6) // channel[FULL]
                    given = (given << 6) - duty * channel[FULL]
                    duty = duty << 10 | (given << 6) // ((channel[FULL] >> 4) + 1)
                    duty = 0xFFFF if duty > 0xFFFF else duty & (0 - channel[GRAIN])
                    step = duty - (channel[CODE] & 0xFFFF)
                    if step:
                        channel[CODE] += step
                        calls[channel[CALL]](duty)  # type: ignore[index]
                        if step < 0 and channel[LAG_US] > lag_us:
                            lag_us = channel[LAG_US]
            stale |= channel[STALE]
            at += CHANNEL_BYTES
        chip[CAPS] += change
        board[CAPS] += change
        if stale:
            lag_us = int(calls[chip[CALL]](lag_us))  # type: ignore[index]
        # Only now, so that a Ctrl-C within an output leaves the list whole.
        if chip[_AGAIN]:
            link = chip
        else:
            link[_LINK] = chip[_LINK]
            chip[_LISTED] = 0
    return lag_us
