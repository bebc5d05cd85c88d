"""Layer 0 of each light, which is what a bare name commands and what a scene holds."""

from collections.abc import Callable

from .client import LightState
from .facts import Reply

_AT_ONCE = 8  # a board holds the whole reply on its heap, and a request has at most 512 bytes


def uncovered(send: Callable[[str], Reply], shown: dict[str, LightState]) -> dict[str, LightState]:
    """The states from `get`, with layer 0 in place of any layer that covers it.

    `ma` is still what the LEDs carry, and `layer` still says which layer shows. A board without
    layers never reports one, so it is asked nothing.
    """
    states = dict(shown)
    covered = [name for name, state in shown.items() if "layer" in state]
    for at in range(0, len(covered), _AT_ONCE):
        names = covered[at : at + _AT_ONCE]
        beneath = send("get " + ",".join(f"{name}:0" for name in names))["lights"]
        for name in names:
            states[name] = beneath[name] | {"layer": shown[name]["layer"]}
    return states
