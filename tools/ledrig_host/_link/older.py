"""The adapter for releases 0.1.0 and 0.2.0, which do not say what a light was asked to do.

Their `get` has no `target` or `on`, and they have no `preset`, `candle` or `rainbow`. Release
0.1.0 also lacks `dim`, and a time for `on` and `off`. The adapter makes up for these from the
commands that it has sent and the levels that it has seen. All of that is lost with the connection.
"""

from collections import defaultdict
from dataclasses import dataclass, replace

from .board import Board
from .changes import Change, On, Order, orders_for, value_word
from .client import LightState
from .facts import BoardFacts, Connection, Reply
from .light import FADES, OF_ONE_COLOUR, PATTERN, RAINBOW, Light, Value, light_from, value_of

_HUES = "#ff0000", "#ffff00", "#00ff00", "#00ffff", "#0000ff", "#ff00ff"
# Parts of the level, and ms. They are uneven, so that the eye finds no beat.
_FLICKERS = (1, 230), (0.78, 110), (0.93, 310), (0.7, 90), (0.97, 420), (0.84, 170), (0.9, 260)


@dataclass
class _Memory:
    """What the adapter knows of one light, in place of the board's `target` and `on`."""

    running: str | None = None  # the board's name for the effect
    ordered: str | None = None  # our name for it, if it was started from here
    target: Value = Value(0, None)
    on: Value = Value(0, None)  # its level is 0 while only the board knows it
    preset: bool = False  # the board's own `on` would not return to `on`

    def see(self, running: str | None, now: Value) -> None:
        if running == "flash":  # the light will go on with what it did
            return
        if running is None or running != self.running:
            self.running, self.ordered, self.target = running, None, now
        elif not self.ordered and (running in FADES or now.level > self.target.level):
            self.target = now
        if running is None and now.level:
            self.on, self.preset = now, False
        elif not (self.on.level or self.preset):
            self.on = Value(0, self.target.colour)

    def obey(self, order: Order, running: str) -> None:
        """Record an order that the board has carried out.

        `running` is the command that was really sent, such as `pattern` for a candle.
        """
        value = Value(order.level or 0, order.colour or self.target.colour)
        if order.verb == "preset":
            self.on, self.preset = value, True
        elif order.verb == "dim":
            self.target, self.ordered = value, self.ordered or self.running
        elif order.verb != "flash":
            # After `off` has ended a pattern, the `on` of release 0.1.0 returns to that pattern's
            # last step. So the remembered value is sent in place of `on`, as after a preset.
            self.preset |= order.verb == "off" and bool(self.ordered and self.on.level)
            running = "fade" if order.verb == "off" else running
            # An order without a level has a target that only the board knows.
            known = value.level or order.verb == "off"
            self.running, self.ordered = running, order.verb if known else None
            self.target = value
            if order.verb in ("set", "fade") and value.level:
                self.on, self.preset = value, False


class OlderBoard(Board):
    def __init__(self, connection: Connection, facts: BoardFacts) -> None:
        super().__init__(connection, facts)
        self._memories: dict[str, _Memory] = defaultdict(_Memory)
        self._is_first_release = "dim" not in facts.commands

    def send(self, command: str) -> Reply:
        reply = super().send(command)
        if command.startswith("recall "):  # it may start other effects of the same names
            for memory in self._memories.values():
                memory.running, memory.preset = None, False
        return reply

    def _light(self, name: str, state: LightState, /) -> Light:
        memory = self._memories[name]
        memory.see(state["effect"], value_of(state))
        effect = memory.running
        if effect == PATTERN and memory.ordered:
            effect = memory.ordered
        # The highest level seen of someone else's effect may be far from its peak. With `on` the
        # same as that, switching off presets nothing, and the board's own `on` decides.
        on = memory.target if effect and not memory.ordered else memory.on
        told: Reply = {"effect": effect, "target": _as_state(memory.target), "on": _as_state(on)}
        light = light_from(state | told)  # type: ignore[arg-type]  # these are LightState's keys
        # A preset never reaches this board, so its commands always have to name the colour.
        return replace(light, keeps_colour=False)

    def _orders(self, name: str, change: Change, light: Light, /) -> list[Order]:
        memory = self._memories[name]
        orders = orders_for(change, light)
        if not orders and isinstance(change, On) and light.fading and not memory.ordered:
            # The end of someone else's fade is unknown. It may be dark, so `on` has to be sent.
            return [Order("on")]
        return [self._substitute(order, light, memory) for order in orders]

    def _substitute(self, order: Order, light: Light, memory: _Memory) -> Order:
        """The order itself, or the nearest that the board can carry out as it was meant."""
        on = memory.on
        if order.verb in ("set", "fade") and not (order.level or order.colour):
            order = Order("on", ms=order.ms)  # no level of the effect that it ends has been seen
        if order.verb == "on" and (memory.preset or (order.ms and on.level)):
            return Order("fade" if order.ms else "set", on.level, on.colour, order.ms)
        if order.verb == "on" and order.ms and self._is_first_release:
            return Order("fade", 100, ms=order.ms)
        if order.verb == "dim" and self._is_first_release:  # start it again at the new level
            if light.effect not in (*OF_ONE_COLOUR, RAINBOW):
                return Order("set", order.level)  # a pattern's steps are unknown
            restart = On(order.level, effect=light.effect)
            return orders_for(restart, replace(light, effect=None))[0]
        if order.verb in (*OF_ONE_COLOUR, RAINBOW):
            return replace(order, level=order.level or 100)
        return order

    def _carry_out(self, order: Order, names: list[str], lights: str, /) -> str | None:
        sent, note = self._in_old_words(order), None
        if order.verb != "preset":
            note = super()._carry_out(sent, names, lights)
        for name in names:
            self._memories[name].obey(order, sent.verb)
        return note

    def _in_old_words(self, order: Order) -> Order:
        level = order.level or 0
        if order.verb == "candle":
            steps = [f"{value_word(level * part, order.colour)} {ms}" for part, ms in _FLICKERS]
        elif order.verb == RAINBOW:
            steps = [f"{value_word(level, hue)} {order.ms // len(_HUES)}" for hue in _HUES]
        elif order.verb == "off" and order.ms and self._is_first_release:
            return Order("fade", more=f"0 {order.ms}ms")
        else:
            return order
        return Order(PATTERN, more=" ".join(steps))


def _as_state(value: Value) -> Reply:
    return {"level": value.level} | ({"colour": value.colour} if value.colour else {})
