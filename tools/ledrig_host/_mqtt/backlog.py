"""Commands that wait for a board, cut down to a few that end the same way."""

from dataclasses import dataclass, replace
from functools import reduce

from .._link.changes import NO_EFFECT, Flash, Off, On
from .._link.light import RAINBOW
from .commands import Command


@dataclass(frozen=True)
class Recall:
    scene: str


@dataclass(frozen=True)
class Commands:
    light: str
    commands: tuple[Command, ...]


class Backlog:
    """Its length is bounded by the board's lights and scenes, whatever arrives."""

    def __init__(self) -> None:
        self._waiting: list[Recall | Commands] = []

    def add(self, entry: Recall | Commands) -> None:
        if isinstance(entry, Commands):
            self._add_change(entry)
            return
        # A recall overwrites all that an earlier one of the same scene did.
        earlier, self._waiting = self._waiting, []
        for kept in earlier:
            if isinstance(kept, Commands):
                self._add_change(kept)
            elif kept != entry:
                self._waiting.append(kept)
        self._waiting.append(entry)

    def take(self) -> Recall | dict[str, tuple[Command, ...]] | None:
        """The next recall, or else each light's commands up to that."""
        if self._waiting and isinstance(first := self._waiting[0], Recall):
            del self._waiting[0]
            return first
        taken = {}
        while self._waiting and isinstance(entry := self._waiting[0], Commands):
            taken[entry.light] = entry.commands
            del self._waiting[0]
        return taken or None

    def clear(self) -> None:
        self._waiting.clear()

    def _add_change(self, change: Commands) -> None:
        for at, earlier in reversed(list(enumerate(self._waiting))):
            if isinstance(earlier, Recall):
                break
            if earlier.light == change.light:
                commands = reduce(_followed_by, change.commands, earlier.commands)
                self._waiting[at] = Commands(change.light, commands)
                return
        self._waiting.append(change)


def _followed_by(earlier: tuple[Command, ...], new: Command) -> tuple[Command, ...]:
    """At most On, Off, On, On with a transition, Flash."""
    steady = tuple(command for command in earlier if not isinstance(command, Flash))
    if isinstance(new, Flash):
        return *steady, new
    if isinstance(new, Off):
        # A light remembers its last level and colour for the next On, so those have to go out.
        for command in reversed(steady):
            new = Off(new.level or command.level, new.colour or command.colour, new.ms)
        last = reduce(_merged, (command for command in steady if isinstance(command, On)), On())
        return (replace(last, effect=NO_EFFECT), new) if last.level or last.colour else (new,)
    if new.level or new.colour or new.effect:
        return _absorbed(steady, new)
    already_on = steady and isinstance(steady[-1], On)
    return earlier if already_on else (*steady, new, *earlier[len(steady) :])


def _absorbed(steady: tuple[Command, ...], new: On) -> tuple[Command, ...]:
    """Merges it with the Ons before it, but for one that gives its transition a start."""
    while steady and isinstance(last := steady[-1], On) and (last.ms or not new.ms):
        steady, new = steady[:-1], _merged(last, new)
    return *steady, new


def _merged(old: On, new: On) -> On:
    if not (new.level or new.colour or new.effect):
        return old
    kept_effect = NO_EFFECT if new.colour and old.effect == RAINBOW else old.effect
    return On(new.level or old.level, new.colour or old.colour, new.effect or kept_effect, new.ms)
