"""Keeps the LEDs' total current within each chip's budget and the board's, at every instant.

Scaling the wanted currents down until they fit is not enough. A PWM takes a lower duty only at
the end of its period, so if one light fell and another rose at the same moment, both would be
bright for a few ms. So falls are sent first, and a rise uses their room only once they have taken
effect. docs/architecture.md follows an example through. A channel has these currents:

    wanted     What its light asks for.
    reserved   What the chip may draw whatever it is told. No budget can take that away.
    share      The higher of those two, scaled to fit its chip's budget and then the board's. A
               budget scales all its channels by one factor, but none below what is reserved for
               it or below its dimmest current.
    cap        What it may draw now. The cap drops to the share at once, and rises to it as far
               as there is room. Where budget is left over it is a little higher than the share,
               so that the output can round up to its nearest code.
    requested  The cap that it last tried to rise to.
    given      The lower of `wanted` and `cap`. The output comes as near to this as it can.
    drawn      What the code that the output chose really gives.

A pass works out the shares of the chips that have changed, moves their caps, and calls their
outputs. A load is a current times a number of LEDs, in units of 16 nA so that any total is a small
integer. The invariant, for each chip and for the board, is

    what really flows <= committed load <= limit

A rise of a cap adds to the committed load before it is sent. A fall leaves that load as it is,
until every fall has taken effect and it is set back to the sum of the caps.

The invariant has two exceptions, both after a chip has failed. Probing a FAN5702 that has lost its
bus flashes its group A for 2 ms, and no room is made for that. And an NCP5623 can keep a dim light
above its cap by giving a bright light less. Its restart may give the bright light its whole cap
while the dim one is still above its own, so the two draw too much until the next pass.
"""

from array import array

import micropython
from micropython import const

from .._support import wait_until
from .._values import ratio, scale

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import TypeAlias

    from ..chips._pwm import PwmPin

    # It sends a channel its given current, and returns the µs that a fall may take.
    Send: TypeAlias = Callable[["Channel"], int]

    class ptr32:
        def __init__(self, target: "int | ptr32") -> None: ...
        def __getitem__(self, field: int) -> int: ...
        def __setitem__(self, field: int, value: int) -> None: ...

    def uint(row: ptr32) -> int: ...
    def ticks_us() -> int: ...  # the stubs hide that ticks are integers

else:
    from time import ticks_us

LONGEST_LAG_US = const(30_000)  # no fall takes longer to take effect
NEVER = const(0x3FFFFFFF)  # a current or a load that is never reached
_LOAD_SHIFT = const(4)
_MARGIN = const(64)  # 1 µA per LED is kept back from a full budget, for the rounding of PWMs
_MOST_SPARE = const(1 << 17)  # 2 mA per LED, which is more than any chip rounds up by

# The array holds the board's row, then a row for each chip, then one for each channel.
# The board and the chips each have a budget, so their rows begin alike.
_BUDGET_FIRST = const(0)  # the byte offset of its first channel
_BUDGET_END = const(1)  # the byte offset after its last channel
_BUDGET_LEDS = const(2)
_BUDGET_LIMIT = const(3)
_BUDGET_DEMAND = const(4)  # the load that a chip asks of the board, or all of them together
_BUDGET_SPARE = const(5)  # the load per LED that the shares leave; from _MOST_SPARE up, plenty
_BUDGET_CAPS = const(6)  # the load of its caps
_BUDGET_COMMITTED = const(7)
_BUDGET_CHANGED = const(8)  # something has changed since the last pass
_CHIP_HELD_BACK = const(9)  # one of its caps could not rise all the way in the last pass
_CHIP_ASLEEP = const(10)  # it asks for nothing, whatever its lights want
_CHIP_BYTES = const(4 * 11)
_BOARD_FOLLOW_UP_DUE = const(9)  # a further pass is due once the falls have taken effect
_BOARD_FALLING = const(10)  # they may not have yet
_BOARD_SETTLED_AT = const(11)  # the ticks_us by which they will have
_BOARD_IS_FOLLOW_UP = const(12)  # the pass that is being made is such a further one
_BOARD_TICKS_MASK = const(13)
_BOARD_BYTES = const(4 * 14)

# The list `calls` has the channel's handle at this index, and its PWM's `write` at the next.
_CHANNEL_CALLS = const(0)
_CHANNEL_LEDS = const(1)
_CHANNEL_FLOOR = const(2)  # its dimmest current
_CHANNEL_TOP = const(3)
_CHANNEL_WANTED = const(4)
_CHANNEL_RESERVED = const(5)
_CHANNEL_SHARE = const(6)
_CHANNEL_CAP = const(7)
_CHANNEL_REQUESTED = const(8)
_CHANNEL_GIVEN = const(9)
# The rest says what the chip was last told, and for how long that stays right.
_CHANNEL_CODE = const(10)  # where the channel has a PWM, the low 16 bits are its duty
_CHANNEL_DRAWN = const(11)  # the current at that code, or 0 while the pin is lent
_CHANNEL_VALID_FROM = const(12)  # below this given current, a lower code is nearer
_CHANNEL_VALID_TO = const(13)  # above this one the next code is nearer,
_CHANNEL_NEXT_DRAWN = const(14)  # but is of use only if the cap allows its current
_CHANNEL_INVALID = const(15)  # the output has to choose a code again
_CHANNEL_LENT_FULL_NA = const(16)  # the current at full duty while the pin is lent, or else 0
_CHANNEL_GRAIN = const(17)  # the smallest change of duty that the PWM resolves
_CHANNEL_LAG_US = const(18)  # how long a lower duty takes to take effect
_CHANNEL_BYTES = const(4 * 19)


def row_of(words: "array[int]", offset: int = 0) -> "ptr32":
    """A view of an array from this byte offset on, which viper takes as a pointer."""
    return memoryview(words)[offset // 4 :]  # type: ignore[return-value]


class Budget:
    """A handle to the budget of one chip, or of the board."""

    def __init__(self, row: "ptr32", offset: int, board: "ptr32") -> None:
        self.channels: list[Channel] = []
        self.changed_word = offset // 4 + _BUDGET_CHANGED  # for `glides`, which sets it to 1
        self._row = row
        self._board = board

    def set_limit(self, ua: "int | None") -> None:
        """A budget that the lights cannot reach is no limit, and never stops a rounding up."""
        top_ua = sum([channel.load_ua(channel.top_na) for channel in self.channels])
        self._row[_BUDGET_LIMIT] = (
            NEVER if ua is None or ua >= top_ua else ua * 1000 >> _LOAD_SHIFT
        )

    def can_limit(self) -> bool:
        return self._row[_BUDGET_LIMIT] < NEVER

    def set_asleep(self, asleep: bool) -> None:
        """A chip that is asleep leaves its share of the board's budget to the others."""
        self._row[_CHIP_ASLEEP] = asleep
        self._row[_BUDGET_CHANGED] = self._board[_BUDGET_CHANGED] = 1


class Channel:
    """A handle to the row of some LEDs that a chip dims as one.

    After each write, the output says for which currents the new code stays right. The kernel
    calls it again only when the given current leaves that range, which most ticks do not.
    """

    def __init__(
        self,
        row: "ptr32",
        chip: "ptr32",
        owner: "BoardBudget",
        leds: "tuple[int, ...]",
        wanted_word: int,
        send: "Send",
    ) -> None:
        self.leds = leds
        self.floor_na = 0
        self.top_na = row[_CHANNEL_TOP]
        self.wanted_word = wanted_word  # for `glides`, which writes the wanted current there
        self.send = send
        self._pin: PwmPin | None = None  # the last that was lent to the kernel
        self._row = row
        self._chip = chip
        self._owner = owner

    def load_ua(self, na: int) -> int:
        return (na + 999) // 1000 * len(self.leds)

    def set_floor(self, na: int) -> None:
        """No budget scales a channel below its dimmest current, to make room for others."""
        self.floor_na = self._row[_CHANNEL_FLOOR] = na

    def wanted_na(self) -> int:
        return self._row[_CHANNEL_WANTED]

    def reserved_na(self) -> int:
        return self._row[_CHANNEL_RESERVED]

    def given_na(self) -> int:
        return self._row[_CHANNEL_GIVEN]

    def cap_na(self) -> int:
        return self._row[_CHANNEL_CAP]

    def code(self) -> int:
        return self._row[_CHANNEL_CODE]

    def drawn_na(self) -> int:
        """The current at the code that the chip last accepted."""
        row = self._row
        if full_na := row[_CHANNEL_LENT_FULL_NA]:
            duty = row[_CHANNEL_CODE] & 0xFFFF
            return full_na if duty == 0xFFFF else scale(full_na, duty << 4)
        return row[_CHANNEL_DRAWN]

    def lent_lag_us(self) -> int:
        """How long a new duty takes to reach the channel's pin, or 0 unless that is lent."""
        return self._row[_CHANNEL_LENT_FULL_NA] and self._row[_CHANNEL_LAG_US]

    def may_be_limited(self) -> bool:
        """False if the budgets allow so much that the output has a free choice of code."""
        row = self._row
        wanted, cap = row[_CHANNEL_WANTED], row[_CHANNEL_CAP]
        return wanted > 0 and cap < self.top_na and cap < wanted + (_MOST_SPARE << _LOAD_SHIFT)

    def is_invalid(self) -> bool:
        return self._row[_CHANNEL_INVALID] > 0

    @micropython.viper
    def set_valid_range(self, code: int, na: int, below_na: int, above_na: int):
        """The chip has a code that gives `na`, and the codes beside it give the other two.

        The code stays right for given currents up to half way to either of those.
        """
        channel = ptr32(self._row)
        channel[_CHANNEL_CODE] = code
        channel[_CHANNEL_DRAWN] = na
        channel[_CHANNEL_VALID_FROM] = (below_na + na + 1) >> 1
        channel[_CHANNEL_VALID_TO] = (na + above_na) >> 1
        channel[_CHANNEL_NEXT_DRAWN] = above_na
        channel[_CHANNEL_INVALID] = channel[_CHANNEL_LENT_FULL_NA] = 0

    def set_code(self, code: int, na: int) -> None:
        """The chip has a code that gives `na`, and that is to be chosen again at any change."""
        self.set_valid_range(code, na, NEVER, 0)  # these neighbours make the range empty

    def lend_pin(self, code: int, pin: "PwmPin", least_na: int, full_na: int) -> None:
        """The output lets the kernel write this pin's duty itself, which saves calls.

        That lasts while the given current is at least `least_na`, as the duty alone sets it there.
        """
        # A range ends half way to each neighbouring current, so this one starts at `least_na`.
        self.set_valid_range(code, 0, 2 * least_na, NEVER)
        self._pin = pin
        self._owner.calls[self._row[_CHANNEL_CALLS] + 1] = pin.write
        self._row[_CHANNEL_LENT_FULL_NA] = full_na
        self._row[_CHANNEL_GRAIN] = pin.grain
        self._row[_CHANNEL_LAG_US] = pin.latch_us

    def return_pin(self) -> None:
        """The kernel gives a lent pin back to its output, and tells it the last duty."""
        row = self._row
        if row[_CHANNEL_LENT_FULL_NA] and self._pin is not None:
            self._pin.reclaim(row[_CHANNEL_CODE] & 0xFFFF)
            row[_CHANNEL_DRAWN] = self.drawn_na()
            row[_CHANNEL_LENT_FULL_NA] = 0

    def invalidate(self) -> None:
        """Have the next pass call the output for this channel, even if no current changes."""
        row = self._row
        if row[_CHANNEL_LENT_FULL_NA]:
            self.return_pin()
        row[_CHANNEL_INVALID] = 1
        self._chip[_BUDGET_CHANGED] = self._owner.board[_BUDGET_CHANGED] = 1

    def reserve(self, na: int, flowing_na: int) -> None:
        """Keep `na` for this channel, of which `flowing_na` may be flowing already.

        The cap goes back up to `flowing_na` at once. That undoes a fall which never reached the
        chip, before its room can be given to another channel.
        """
        row, chip, board = self._row, self._chip, self._owner.board
        if flowing_na > row[_CHANNEL_CAP]:
            rise = (flowing_na >> _LOAD_SHIFT) - (row[_CHANNEL_CAP] >> _LOAD_SHIFT)
            load = rise * row[_CHANNEL_LEDS]
            row[_CHANNEL_CAP] = flowing_na
            chip[_BUDGET_CAPS] += load
            board[_BUDGET_CAPS] += load
        if na != row[_CHANNEL_RESERVED]:
            row[_CHANNEL_RESERVED] = na
            chip[_BUDGET_CHANGED] = board[_BUDGET_CHANGED] = board[_BOARD_FOLLOW_UP_DUE] = 1


class BoardBudget(Budget):
    """Owns the array. Add each chip, and then its channels before the next chip."""

    def __init__(self, chips: int, channels: int) -> None:
        first = _BOARD_BYTES + chips * _CHIP_BYTES
        self._words = array("i", bytes(first + channels * _CHANNEL_BYTES))
        self.board = board = row_of(self._words)  # for `glides`, to write the words it is given
        super().__init__(board, 0, board)
        self._chips: list[Budget] = []
        # An array cannot hold objects, so a row names what it has to call by an index into this.
        self.calls: list[object] = []
        board[_BUDGET_FIRST] = board[_BUDGET_END] = first
        board[_BOARD_TICKS_MASK] = 0x3FFFFFFF

    def add_chip(self) -> Budget:
        offset = _BOARD_BYTES + len(self._chips) * _CHIP_BYTES
        self._last_chip = row = row_of(self._words, offset)
        row[_BUDGET_FIRST] = row[_BUDGET_END] = self.board[_BUDGET_END]
        self._chips.append(Budget(row, offset, self.board))
        return self._chips[-1]

    def add_channel(self, leds: "tuple[int, ...]", top_na: int, send: "Send") -> Channel:
        chip = self._last_chip
        offset = chip[_BUDGET_END]
        row = row_of(self._words, offset)
        row[_CHANNEL_CALLS] = len(self.calls)
        row[_CHANNEL_LEDS] = len(leds)
        row[_CHANNEL_TOP] = top_na
        for budget in (chip, self.board):
            budget[_BUDGET_END] += _CHANNEL_BYTES
            budget[_BUDGET_LEDS] += len(leds)
        channel = Channel(row, chip, self, leds, offset // 4 + _CHANNEL_WANTED, send)
        self.calls += channel, None
        self.channels.append(channel)
        self._chips[-1].channels.append(channel)
        return channel

    def predict_caps(
        self, wanted: "dict[Channel, int]", undriven: "Sequence[Channel]" = ()
    ) -> "dict[Channel, int]":
        """The cap that every channel would come to, if some channels wanted other currents.

        Those channels count as having nothing reserved, and their chips as awake, unless they are
        `undriven`. This changes nothing: it shares the budgets out on a copy of the array.
        """
        words = self._words[:]
        board = row_of(words)
        offsets = range(_BOARD_BYTES, board[_BUDGET_FIRST], _CHIP_BYTES)
        chips = list(zip([row_of(words, offset) for offset in offsets], self._chips))
        for chip, handle in chips:
            chip[_BUDGET_CHANGED] = 1
            for channel in handle.channels:
                if channel in wanted:
                    at = channel.wanted_word - _CHANNEL_WANTED  # the start of its row
                    words[at + _CHANNEL_WANTED] = wanted[channel]
                    if channel not in undriven:
                        words[at + _CHANNEL_RESERVED] = chip[_CHIP_ASLEEP] = 0
        # If even the dimmest currents do not fit beside what is reserved, no cap can rise.
        stuck = _share(board) > board[_BUDGET_LIMIT]
        caps = {}
        for chip, handle in chips:
            spare_na = min(chip[_BUDGET_SPARE], board[_BUDGET_SPARE]) << _LOAD_SHIFT
            for channel in handle.channels:
                share = words[channel.wanted_word - _CHANNEL_WANTED + _CHANNEL_SHARE]
                most = channel.cap_na() if stuck else channel.top_na
                caps[channel] = min(share and share + spare_na, most)
        return caps

    def is_settled(self) -> bool:
        """Whether everything has been sent, and has taken effect."""
        return not self.board[_BUDGET_CHANGED]

    def settle(self) -> None:
        """Send all that is due. Unlike a tick, this waits if a rise needs the room of a fall."""
        board = self.board
        deliver(board, self.calls)
        while board[_BOARD_FOLLOW_UP_DUE]:
            wait_until(board[_BOARD_SETTLED_AT], LONGEST_LAG_US)
            deliver(board, self.calls)


@micropython.viper
def deliver(board: ptr32, calls: object):
    """Make the passes that are possible now. While work is left, the board stays marked."""
    left_us = 0
    if board[_BOARD_FALLING]:
        left_us = (board[_BOARD_SETTLED_AT] - int(ticks_us())) & board[_BOARD_TICKS_MASK]
        if left_us > LONGEST_LAG_US:  # that time has passed
            board[_BOARD_FALLING] = left_us = 0
    # While a rise waits for the falls, no pass is made. Each one could send further falls,
    # and those would put the rise off for ever.
    while not (left_us and board[_BOARD_FOLLOW_UP_DUE]):
        board[_BOARD_IS_FOLLOW_UP] = board[_BOARD_FOLLOW_UP_DUE]
        board[_BUDGET_CHANGED] = board[_BOARD_FOLLOW_UP_DUE] = 0
        _share(board)
        lag_us = int(_move_caps(board, calls))
        if lag_us:
            left_us = lag_us if lag_us > left_us else left_us
            board[_BOARD_SETTLED_AT] = (int(ticks_us()) + left_us) & board[_BOARD_TICKS_MASK]
            board[_BOARD_FALLING] = 1
        if not board[_BOARD_FOLLOW_UP_DUE]:
            break
    board[_BUDGET_CHANGED] |= board[_BOARD_FOLLOW_UP_DUE] | board[_BOARD_FALLING]


@micropython.viper
def _move_caps(board: ptr32, calls: object) -> int:
    """Move the caps of each changed chip towards their shares, and send what has to change.

    Returns how long the falls will take, in µs.
    """
    channel = board  # viper keeps its first three variables in registers
    lag_us = held_back = 0
    chip_at = _BOARD_BYTES
    while chip_at < board[_BUDGET_FIRST]:
        chip = ptr32(uint(board) + chip_at)
        chip_at += _CHIP_BYTES
        if not chip[_BUDGET_CHANGED]:
            continue
        chip[_BUDGET_CHANGED] = chip[_CHIP_HELD_BACK] = change = invalid = 0
        spare = chip[_BUDGET_SPARE]
        spare = (spare if spare < board[_BUDGET_SPARE] else board[_BUDGET_SPARE]) << _LOAD_SHIFT
        at = chip[_BUDGET_FIRST]
        while at < chip[_BUDGET_END]:
            channel = ptr32(uint(board) + at)
            at += _CHANNEL_BYTES
            cap = channel[_CHANNEL_SHARE]
            if spare and cap:
                cap += spare
                cap = cap if cap < channel[_CHANNEL_TOP] else channel[_CHANNEL_TOP]
            if cap > channel[_CHANNEL_CAP]:
                cap = int(_commit_rise(board, chip, channel, cap))
            given = cap if cap < channel[_CHANNEL_WANTED] else channel[_CHANNEL_WANTED]
            if cap != channel[_CHANNEL_CAP] or given != channel[_CHANNEL_GIVEN]:
                rise = (cap >> _LOAD_SHIFT) - (channel[_CHANNEL_CAP] >> _LOAD_SHIFT)
                change += rise * channel[_CHANNEL_LEDS]
                channel[_CHANNEL_CAP] = cap
                channel[_CHANNEL_GIVEN] = given
                if (
                    given < channel[_CHANNEL_VALID_FROM]
                    or cap < channel[_CHANNEL_DRAWN]
                    or (given > channel[_CHANNEL_VALID_TO] and cap >= channel[_CHANNEL_NEXT_DRAWN])
                ):
                    channel[_CHANNEL_INVALID] = 1
                elif channel[_CHANNEL_LENT_FULL_NA]:
                    # This is given / full in 16 bits, by two divisions that each fit a word.
                    full = channel[_CHANNEL_LENT_FULL_NA]
                    duty = (given << 6) // full
                    duty = duty << 10 | ((given << 6) - duty * full << 6) // ((full >> 4) + 1)
                    duty = 0xFFFF if duty > 0xFFFF else duty & (0 - channel[_CHANNEL_GRAIN])
                    rise = duty - (channel[_CHANNEL_CODE] & 0xFFFF)
                    if rise:
                        channel[_CHANNEL_CODE] += rise
                        calls[channel[_CHANNEL_CALLS] + 1](duty)  # type: ignore[index]
                        if rise < 0 and channel[_CHANNEL_LAG_US] > lag_us:
                            lag_us = channel[_CHANNEL_LAG_US]
            invalid |= channel[_CHANNEL_INVALID]
        chip[_BUDGET_CAPS] += change
        board[_BUDGET_CAPS] += change
        held_back |= chip[_CHIP_HELD_BACK]
        if invalid:
            lag_us = int(_call_output(board, chip, calls, lag_us))
    # A rise is worth waiting for only if falls are about to make room. Without any, the room
    # is all reserved, and the rise is tried again in whichever pass comes next.
    if held_back and board[_BUDGET_COMMITTED] > board[_BUDGET_CAPS]:
        board[_BOARD_FOLLOW_UP_DUE] = 1
    return lag_us


@micropython.viper
def _call_output(board: ptr32, chip: ptr32, calls: object, lag_us: int) -> int:
    """Send each invalid channel of a chip. Returns the longest lag, counting `lag_us`."""
    at = chip[_BUDGET_FIRST]
    while at < chip[_BUDGET_END]:
        channel = ptr32(uint(board) + at)
        at += _CHANNEL_BYTES
        if channel[_CHANNEL_INVALID]:
            handle = calls[channel[_CHANNEL_CALLS]]  # type: ignore[index]
            if channel[_CHANNEL_LENT_FULL_NA]:
                handle.return_pin()
            own_us = int(handle.send(handle))
            lag_us = own_us if own_us > lag_us else lag_us
    return lag_us


@micropython.viper
def _share(board: ptr32) -> int:
    """Fit the channels into each chip's budget, then into the board's. Returns their load.

    Each chip whose caps may have to move is left marked as changed. Once every fall has taken
    effect, the committed loads are set back to those of the caps.
    """
    channel = chip = board  # viper keeps its first three variables in registers
    # The board's budget scales the shares in place, so after that all must be worked out afresh.
    scaled = board[_BUDGET_DEMAND] > board[_BUDGET_LIMIT]
    chip_at = _BOARD_BYTES
    while chip_at < board[_BUDGET_FIRST]:
        chip = ptr32(uint(board) + chip_at)
        chip_at += _CHIP_BYTES
        if not board[_BOARD_FALLING]:
            chip[_BUDGET_COMMITTED] = chip[_BUDGET_CAPS]
        if not (scaled or chip[_BUDGET_CHANGED] | chip[_CHIP_HELD_BACK]):
            continue
        chip[_BUDGET_CHANGED] = 1
        load = 0
        at = chip[_BUDGET_FIRST]
        while at < chip[_BUDGET_END]:
            channel = ptr32(uint(board) + at)
            at += _CHANNEL_BYTES
            na = 0 if chip[_CHIP_ASLEEP] else channel[_CHANNEL_WANTED]
            na = na if na > channel[_CHANNEL_RESERVED] else channel[_CHANNEL_RESERVED]
            channel[_CHANNEL_SHARE] = na
            load += (na >> _LOAD_SHIFT) * channel[_CHANNEL_LEDS]
        spare = chip[_BUDGET_LIMIT] - load
        if spare < 0:
            load = int(_scale_to_fit(board, chip, load))
            spare = 0
        elif spare < _MOST_SPARE * chip[_BUDGET_LEDS]:  # this saves most boards a slow division
            spare //= chip[_BUDGET_LEDS]
        chip[_BUDGET_SPARE] = spare
        board[_BUDGET_DEMAND] += load - chip[_BUDGET_DEMAND]
        chip[_BUDGET_DEMAND] = load
    if not board[_BOARD_FALLING]:
        board[_BUDGET_COMMITTED] = board[_BUDGET_CAPS]
    load = board[_BUDGET_DEMAND]
    spare = board[_BUDGET_LIMIT] - load
    if spare < 0:
        load = int(_scale_to_fit(board, board, load))
        spare = 0
    elif spare < _MOST_SPARE * board[_BUDGET_LEDS]:
        spare //= board[_BUDGET_LEDS]
    else:
        spare = _MOST_SPARE
    if load != board[_BUDGET_DEMAND] or spare != board[_BUDGET_SPARE]:  # that moves every cap
        board[_BUDGET_SPARE] = spare
        while chip_at > _BOARD_BYTES:
            chip_at -= _CHIP_BYTES
            ptr32(uint(board) + chip_at)[_BUDGET_CHANGED] = 1
    return load


@micropython.viper
def _scale_to_fit(board: ptr32, budget: ptr32, scalable: int) -> int:
    """Scale a budget's shares, whose load is `scalable`, by one factor. Returns their new load.

    A share stops at the channel's dimmest current, or at what is reserved for it. The others
    then have to give up more, so they are scaled again until the load fits.
    """
    room = budget[_BUDGET_LIMIT] - _MARGIN * budget[_BUDGET_LEDS]
    fixed = 0
    while True:
        factor = int(ratio(room - fixed, scalable)) >> 4 if room > fixed else 0
        fixed = scalable = 0
        at = budget[_BUDGET_FIRST]
        while at < budget[_BUDGET_END]:
            channel = ptr32(uint(board) + at)
            at += _CHANNEL_BYTES
            na = channel[_CHANNEL_SHARE]
            least = channel[_CHANNEL_FLOOR] if na >= channel[_CHANNEL_FLOOR] else 0
            least = least if least > channel[_CHANNEL_RESERVED] else channel[_CHANNEL_RESERVED]
            na = ((na >> 11) * factor >> 5) + ((na & 2047) * factor >> 16)
            if na > least:
                scalable += (na >> _LOAD_SHIFT) * channel[_CHANNEL_LEDS]
            else:
                na = least
                fixed += (na >> _LOAD_SHIFT) * channel[_CHANNEL_LEDS]
            channel[_CHANNEL_SHARE] = na
        if fixed + scalable <= budget[_BUDGET_LIMIT] or not factor:
            return fixed + scalable


@micropython.viper
def _commit_rise(board: ptr32, chip: ptr32, channel: ptr32, cap: int) -> int:
    """Commit as much of a rise to `cap` as both budgets have room for. Returns the new cap."""
    room = chip[_BUDGET_LIMIT] - chip[_BUDGET_COMMITTED]
    if room > board[_BUDGET_LIMIT] - board[_BUDGET_COMMITTED]:
        room = board[_BUDGET_LIMIT] - board[_BUDGET_COMMITTED]
    old, new = channel[_CHANNEL_CAP], cap
    # If rises were waiting, the room that is free now was released for what they requested in the
    # previous pass. Limit each channel to that. Otherwise the first channels would use all of the
    # room for their newer, higher requests, and the last ones would never rise.
    if board[_BOARD_IS_FOLLOW_UP] and channel[_CHANNEL_REQUESTED] < cap:
        new = channel[_CHANNEL_REQUESTED]
        board[_BOARD_FOLLOW_UP_DUE] = 1
    channel[_CHANNEL_REQUESTED] = cap
    if ((new >> _LOAD_SHIFT) - (old >> _LOAD_SHIFT)) * channel[_CHANNEL_LEDS] > room:
        new = old + (room // channel[_CHANNEL_LEDS] << _LOAD_SHIFT)
    if new < cap:
        chip[_CHIP_HELD_BACK] = 1
        # A dark channel waits until it can have half of its share. An extra write of a much
        # dimmer code would only delay the right one.
        if new < old or (not old and new < cap >> 1):
            new = old
    load = ((new >> _LOAD_SHIFT) - (old >> _LOAD_SHIFT)) * channel[_CHANNEL_LEDS]
    chip[_BUDGET_COMMITTED] += load
    board[_BUDGET_COMMITTED] += load
    return new
