"""Keeps the lights that are changing, and moves them on. Loaded with the first effect."""

from time import ticks_add

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ._budget import Budget
    from ._light import Light
    from ._support import Ticks


class Player:
    def __init__(self, budget: "Budget | None") -> None:
        self._budget = budget
        self._first: Light | None = None  # a linked list, because a list would allocate

    def add(self, light: "Light", now: "Ticks") -> None:
        effect = light.effect
        if effect:
            if effect.start < 0:
                effect.start = ticks_add(now, light.port.wait_ms())
            effect.advance(light, now)
        listed = self._first
        while listed is not None and listed is not light:
            listed = listed.next
        if listed is None:
            light.next = self._first
            self._first = light

    @micropython.native
    def tick(self, now: "Ticks") -> bool:
        """Every light moves before any is sent, because lights may share a current step."""
        light = self._first
        while light is not None:
            effect = light.effect
            if effect is not None:
                effect.advance(light, now)
            light = light.next
        budget = self._budget
        last = None
        light = self._first
        while light is not None:
            port = light.port
            if light.changed or port.ramp is not None:
                light.changed = False
                if budget is None:
                    port.show(light)
                else:
                    port.changed = True
            if light.effect is not None or port.ramp is not None:
                last = light
            elif last is None:
                self._first = light.next
            else:
                last.next = light.next
            light = light.next
        if budget is not None:
            budget.show()
        return last is not None
