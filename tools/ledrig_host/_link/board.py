"""A connected board: reads its lights and changes them, for the panel and the MQTT bridge.

It keeps nothing between calls. Each change starts from a fresh reading, because the board's own
program may have changed a light since the last one.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..errors import CommandError
from .changes import Change, Order, orders_for
from .client import LightState, in_lines
from .facts import BoardFacts, Connection, Reply
from .layers import uncovered
from .light import Light, light_from


@dataclass
class Outcome:
    notes: list[str] = field(default_factory=list)
    refusals: dict[str, str] = field(default_factory=dict)  # by light


class Board:
    def __init__(self, connection: Connection, facts: BoardFacts) -> None:
        self.facts = facts
        self._connection = connection

    def send(self, command: str) -> Reply:
        return self._connection.send(command)

    def read(self, names: Sequence[str] = ()) -> dict[str, Light]:
        """The named lights, or else all of them."""
        states: dict[str, LightState] = {}
        for command in [f"get {','.join(some)}" for some in in_lines(names)] or ["get"]:
            states |= self.send(command)["lights"]
        layers_0 = uncovered(self.send, states)
        return {name: self._light(name, state) for name, state in layers_0.items()}

    def change(self, changes: Mapping[str, Change], group: str | None = None) -> Outcome:
        """Lights that need the same command get it together, and so start on the same tick.

        A command for all of them names `group`, if that is given. A light that the board refuses
        stays as it was, and does not keep the others from changing.
        """
        lights, outcome = self.read(list(changes)), Outcome()
        waiting = {name: self._orders(name, changes[name], lights[name]) for name in changes}
        while any(waiting.values()):
            batches = defaultdict(list)
            for name, orders in waiting.items():
                if orders:
                    batches[orders.pop(0)].append(name)
            for order, names in batches.items():
                whole = group if len(names) == len(changes) else None
                for some in [names] if whole else in_lines(names):
                    self._try(order, some, whole or ",".join(some), outcome)
            waiting = {name: waiting[name] for name in waiting if name not in outcome.refusals}
        return outcome

    def _try(self, order: Order, names: list[str], lights: str, outcome: Outcome) -> None:
        try:
            note = self._carry_out(order, names, lights)
        except CommandError as error:
            if len(names) == 1:
                outcome.refusals[names[0]] = str(error)
                return
            for name in names:
                self._try(order, [name], name, outcome)
        else:
            if note and note not in outcome.notes:
                outcome.notes.append(note)

    # The adapter for older firmware extends these three.

    def _light(self, _name: str, state: LightState, /) -> Light:
        return light_from(state)

    def _orders(self, _name: str, change: Change, light: Light, /) -> list[Order]:
        return orders_for(change, light)

    def _carry_out(self, order: Order, _names: list[str], lights: str, /) -> str | None:
        return self.send(order.line(lights)).get("note")
