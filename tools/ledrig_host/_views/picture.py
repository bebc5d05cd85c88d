"""Draws every light as the chip models carry it, in a few rows of a terminal."""

import math

from rich.color import Color
from rich.style import Style
from rich.text import Text

from .._build.board import CheckedBoard
from ..sim.circuit import Circuit

_WHITE = (1.0, 0.93, 0.8)


def draw(board: CheckedBoard, circuit: Circuit, width: int, most_rows: int) -> list[Text]:
    """Lights go side by side, with less detail, if one column would be too tall."""
    names = list(circuit.lights)
    columns = math.ceil(len(names) / max(1, most_rows))
    rows = math.ceil(len(names) / columns)
    cell = width // columns
    name_width = min(max(map(len, names)), cell // 3)
    cells = [_light(name, board, circuit.ma(name), name_width, cell) for name in names]
    return [Text().join(cells[row::rows]) for row in range(rows)]


def _light(name: str, board: CheckedBoard, ma: list[float], name_width: int, width: int) -> Text:
    brightest = max(ma)
    figures = " ".join(f"{value:6.3g}" if value < 1 else f"{value:6.2f}" for value in ma) + " mA"
    if len(figures) > 24 or width < 60:
        figures = f"{brightest:6.2f} mA"
    bar_width = max(1, min(36, width - name_width - (27 if width >= 60 else 12)))
    lightness = _lightness(brightest / board.ranges_ma[name][1])
    filled = min(bar_width, math.ceil(lightness * bar_width))
    is_rgb = board.wiring["lights"][name]["balance"]
    hue = tuple(value / brightest for value in ma) if is_rgb and brightest else _WHITE
    # Never quite black, or a dim light could not be told from the background.
    red, green, blue = (255 * part ** (1 / 2.2) * (0.3 + 0.7 * min(1, lightness)) for part in hue)
    # Long names tend to differ at their ends.
    label = name if len(name) <= name_width else "…" + name[len(name) + 1 - name_width :]
    text = Text(f"{label:<{name_width}} ")
    text.append("█" * filled, Style(color=Color.from_rgb(red, green, blue)))
    text.append("·" * (bar_width - filled), "dim")
    text.append(" " + figures)
    text.truncate(width, pad=True)
    return text


def _lightness(share: float) -> float:
    return 1.16 * math.cbrt(share) - 0.16 if share > 0.008856 else 9.033 * share
