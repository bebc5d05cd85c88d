"""Draws a recording's LED currents over time."""

from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from ..sim.clock import SECOND
from .eye import as_seen
from .recording import Curve, Recording

_RGB = (("red", "#d62728"), ("green", "#2ca02c"), ("blue", "#1f77b4"))
_AMBER = "#d98a00"


def write_png(recording: Recording, path: Path) -> None:
    """A panel for each light that was ever lit; for all of them if none was."""
    seen = {
        name: [as_seen(curve, recording.end) for curve in curves]
        for name, curves in recording.currents.items()
    }
    lit = {name: curves for name, curves in seen.items() if any(any(c.ma) for c in curves)}
    shown = lit or seen
    figure = Figure(figsize=(9, 0.6 + 1.15 * len(shown)), layout="constrained")
    panels = figure.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
    for panel, (name, curves) in zip(panels, shown.items(), strict=True):
        light = recording.board.wiring["lights"][name]
        if light["balance"]:
            for at, (curve, (label, colour)) in enumerate(zip(curves, _RGB, strict=True)):
                points = _points(curve, recording.end)
                panel.step(*points, where="post", color=colour, label=label, lw=2.2 - at / 2)
        elif light["joined"] > 1:
            label = "LED " + " + ".join(map(str, light["leds"]))
            panel.step(*_points(curves[0], recording.end), where="post", color=_AMBER, label=label)
        else:
            for curve, leds in _shared(curves, light["leds"]):
                label = "LED " + ", ".join(map(str, leds))
                panel.step(*_points(curve, recording.end), where="post", color=_AMBER, label=label)
        panel.set_ylabel(f"{name}\nmA")
        panel.set_xlim(0, recording.end / SECOND)
        panel.grid(alpha=0.25)
        panel.spines[["top", "right"]].set_visible(False)
        panel.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize="small")
    panels[-1].set_xlabel("seconds since power-up")
    figure.align_ylabels()
    with rc_context({"agg.path.chunksize": 2000}):  # a long, dense line is costly in one piece
        figure.savefig(path, dpi=100, format="png")


def _points(curve: Curve, end: int) -> tuple[list[float], list[float]]:
    return [time / SECOND for time in (*curve.times, end)], [*curve.ma, curve.ma[-1]]


def _shared(curves: list[Curve], leds: list[int]) -> list[tuple[Curve, list[int]]]:
    """LEDs that carry the same current share a line."""
    lines: dict[tuple[bytes, bytes], tuple[Curve, list[int]]] = {}
    for curve, led in zip(curves, leds, strict=True):
        lines.setdefault((bytes(curve.times), bytes(curve.ma)), (curve, []))[1].append(led)
    return list(lines.values())
