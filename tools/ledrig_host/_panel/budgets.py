"""How much of each budget is asked for and given, and which budgets hold a light back."""

from dataclasses import dataclass
from math import inf

from .._link.facts import BoardFacts
from .._link.follower import Snapshot
from .._link.light import Shown


@dataclass
class Use:
    budget_ma: float | None
    given_ma: float
    reserved_ma: float  # for failed chips, whose lights report 0 mA
    asked_ma: float  # with what is reserved
    limits: bool = False


def uses(snapshot: Snapshot, facts: BoardFacts) -> tuple[Use, dict[str, Use]]:
    """The use of the board's budget, and that of each chip's.

    The board says which lights are held back, but not by which budget. A light has two, its chip's
    and the board's. Each of them that is asked for more than it has counts as limiting. If neither
    is, the light lacks only the room to round up to its next current, and the fuller one counts.
    """
    shown = {name: light.shown for name, light in snapshot.lights.items()}
    board = _use(facts.budget_ma, list(shown.values()))
    chips = {
        chip: _use(
            state.get("budget_ma"),
            [shown[name] for name, light in facts.lights.items() if light.chip == chip],
        )
        for chip, state in snapshot.chips.items()
    }
    # The chips' budgets come first, so the board's is asked only for what they let through.
    cut_ma = sum(max(0, use.asked_ma - (use.budget_ma or inf)) for use in chips.values())
    board_load = (board.asked_ma - cut_ma) / (board.budget_ma or inf)
    for name, light in facts.lights.items():
        if shown[name].wanted_ma and light.chip in chips:
            chip = chips[light.chip]
            chip_load = chip.asked_ma / (chip.budget_ma or inf)
            chip.limits |= chip_load > 1 or chip_load >= board_load
            board.limits |= board_load > 1 or board_load > chip_load
    return board, chips


def _use(budget_ma: float | None, lights: list[Shown]) -> Use:
    reserved_ma = sum(sum(light.reserved_ma or ()) for light in lights)
    asked_ma = sum(sum(light.wanted_ma or light.ma) for light in lights) + reserved_ma
    return Use(budget_ma, sum(sum(light.ma) for light in lights), reserved_ma, asked_ma)
