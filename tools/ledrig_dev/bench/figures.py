"""A measured figure, and the Markdown that it is printed as."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ledrig_host.sim.clock import MS

from .evidence import Currents


@dataclass(frozen=True)
class Figure:
    what: str
    text: str
    # The currents sampled during the work. Set only if the runner must check that the budgets were
    # limiting them.
    currents: Currents | None = None


def kb(size: int) -> str:
    return f"{size / 1024:.1f} KB"


def ms(ns: float, decimals: int = 1) -> str:
    return f"{ns / MS:.{decimals}f} ms"


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
