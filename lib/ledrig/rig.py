"""The lights of a board file, by name.

from ledrig.rig import Rig

rig = Rig.load("board.json")
rig["lcd"].fade(100, 2000)
while rig.tick():
    pass
"""

import gc
from collections import OrderedDict

from micropython import const

# Modules that load among a program's garbage end up scattered over the whole heap. If they are
# compiled from source, that can leave no block large enough for MicroPython's table of names.
gc.collect()

from . import _board
from ._commands import Lights, reports
from ._installation import Installation
from ._kernel.budgets import NEVER
from ._parts import TABLES, parts, value_parts

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from machine import I2C, SoftI2C

    from ._installation import Reply
    from ._parts.scenes import Scenes

_BALANCE_FILE = const("balance.jsonl")
_ENOENT = const(2)


class Rig:
    """Make one with `Rig.load`."""

    restored = False  # whether the board file's `restore` has brought a stored state back

    def __init__(self, path: str, *, i2c: "dict[str, I2C | SoftI2C] | None" = None) -> None:
        try:
            board, checked = _board.load(path)
            self._installation = Installation(board, i2c)
            if not checked:
                parts.limits.check_limits(self._installation, board)
        except ValueError as error:
            raise ValueError("%s: %s" % (path, error)) from None
        self._folder = path[: path.rfind("/") + 1]
        self._tick = self._installation.clock.tick
        self._lock = self._installation.lock
        if board.idle_ms is not None:
            parts.idle.Idler(self._installation, board.idle_ms)
        self._installation.start()
        for light in board.lights:
            if light.balance:
                _ = value_parts.colours  # reading it loads it
        # Most boards have no balance file, and looking for it saves them loading that code.
        if _exists(self._folder + _BALANCE_FILE):
            parts.balance.start(self._installation, self._folder + _BALANCE_FILE)
        if board.restore:
            keeper = parts.restore.Keeper(self._installation, self._folder + "restore.jsonl")
            self.restored = keeper.restored

    @classmethod
    def load(
        cls, path: str = "board.json", *, i2c: "dict[str, I2C | SoftI2C] | None" = None
    ) -> "Rig":
        """Check a board file, then start its chips, dark. Raises ValueError for a bad file.

        `i2c={"main": bus}` has the rig use your own object for the file's bus of that name.
        If the file has `restore`, the lights then go back to what they last did.
        """
        # A subclass may have a constructor that takes the path alone.
        return cls(path) if i2c is None else cls(path, i2c=i2c)

    def __getitem__(self, names: str) -> Lights:
        return Lights(self, self._installation, names)

    def __iter__(self) -> "Iterator[str]":
        return iter(self._installation.lights)

    def get(self, names: str = "all") -> "dict[str, Reply]":
        """The state of each of these lights, by its name."""
        with self._lock:
            return reports(self._installation, names)

    def groups(self) -> "dict[str, list[str]]":
        """Each group's name, with its lights."""
        groups = self._installation.groups
        return OrderedDict([(name, list(lights)) for name, lights in groups.items()])

    def tick(self) -> bool:
        """Move effects on and check the chips. Returns whether a light is still changing."""
        lock = self._lock  # not by `with`, whose two calls would double the time of an idle tick
        if lock.held:
            return True
        lock.held = True
        try:
            busy = self._tick()
            if busy < 0:
                self._installation.do_chores()
                busy = self._tick()  # a chip's start or stop leaves a pass to be made
            return busy != 0
        finally:
            lock.held = False

    def due_ms(self) -> "int | None":
        """The ms until `tick` is next needed, or None if never. A command can bring it forward."""
        due_ms = self._installation.due_ms()
        return None if due_ms == NEVER else due_ms if due_ms > 0 else 0

    def may_sleep(self) -> bool:
        """Whether the MCU's clocks may stop now, with every light staying as it is."""
        return parts.sleep.may_sleep(self._installation)

    async def run(self) -> None:
        """Tick for ever, whenever that is due."""
        await parts.sleep.run(self, self._lock)

    def save(self, scene: str = "boot") -> None:
        """Store all lights as a scene. The shell recalls "boot" at power-up."""
        with self._lock:
            self._scenes().save(str(scene))

    def recall(self, scene: str, time: "float | str" = 0) -> "str | None":
        """Returns a note if some of the scene's lights could not be restored."""
        with self._lock:
            return self._scenes().recall(str(scene), time)

    def scenes(self) -> "list[str]":
        """The names of the stored scenes."""
        with self._lock:
            return self._scenes().names()

    def forget(self, scene: str) -> None:
        """Delete a scene."""
        with self._lock:
            self._scenes().forget(str(scene))

    def balance(
        self, light: str, factors: "str | tuple[float, float, float] | list[float] | None" = None
    ) -> "Reply":
        """As `rig[light].balance`. This form can also reset a light that the board has lost."""
        with self._lock:
            path = self._folder + _BALANCE_FILE
            return parts.balance.command(self._installation, path, light, factors)

    def chips(self) -> "dict[str, str | None]":
        """Each chip's name, with why it cannot be driven, or None. Touches no bus."""
        outputs = self._installation.outputs
        return OrderedDict([(name, output.problem()) for name, output in outputs.items()])

    def warning(self) -> "str | None":
        """What is wrong with the file of `restore`, and then with the balance file, or None."""
        return self._installation.warning()

    def chip(
        self,
        name: str,
        action: "str | None" = None,
        value: "int | str | None" = None,
        *more: "float | str",
    ) -> "Reply":
        """A chip's state, after "sleep", "wake", "reset", "pwm_hz", N or "set", KEY, N.

        The first three also take "all" or "a,b", and then return each state under "chips".
        """
        with self._lock:
            status = parts.status.Status(self._installation)
            if action is None:
                return status.chip(status.find_chip(str(name)), True)
            values = () if value is None else (value,) + more
            return parts.chip_actions.act(self._installation, status, str(name), action, values)

    def scan(self) -> "Reply":
        """What answers on each I²C bus."""
        with self._lock:
            return parts.status.Status(self._installation).scan()

    def info(self) -> "Reply":
        """The versions, the board's id, and the chips and lights."""
        with self._lock:
            return parts.status.Status(self._installation).info()

    def deinit(self, *, hold: bool = False) -> None:
        """Go dark and put every pin at rest. A later command that lights a chip starts it again.

        With `hold`, the pins also keep those levels through a deep sleep.
        """
        with self._lock:
            if hold:
                parts.sleep.shut_down_and_hold(self._installation)
            else:
                self._installation.shut_down()

    def preload(self) -> None:
        """Load every optional part now, so that no later call has to import one."""
        for table in TABLES:
            table.preload()

    def _scenes(self) -> "Scenes":
        return parts.scenes.Scenes(self._installation, self._folder + "scenes.jsonl")


def _exists(path: str) -> bool:
    """A file that cannot be read exists too, and is then reported as damaged."""
    try:
        with open(path, "rb"):
            return True
    except OSError as error:
        return bool(error.args[0] != _ENOENT)
