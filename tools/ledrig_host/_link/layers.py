"""Layer 0 of each light, which is what a bare name commands and what a scene holds."""

from collections.abc import Callable

from .client import LightState, in_lines
from .facts import Reply

_AT_ONCE = 8  # a board holds the whole reply on its heap


def uncovered(send: Callable[[str], Reply], shown: dict[str, LightState]) -> dict[str, LightState]:
    """The states from `get`, with layer 0 in place of any layer that covers it.

    `ma` is still what the LEDs carry, and `layer` still says which layer shows. A board without
    layers never reports one, so it is asked nothing.
    """
    states = dict(shown)
    covered = [f"{name}:0" for name, state in shown.items() if "layer" in state]
    for names in in_lines(covered, _AT_ONCE):
        for name, state in send(f"get {','.join(names)}")["lights"].items():
            states[name] = state | {"layer": shown[name]["layer"]}
    return states
