"""Draws a recording's LED currents over time."""

from pathlib import Path

from matplotlib.figure import Figure

from ..sim.clock import SECOND
from .recording import Recording

_RGB = (("red", "#d62728"), ("green", "#2ca02c"), ("blue", "#1f77b4"))
_AMBER = "#d98a00"


def write_png(recording: Recording, path: Path) -> None:
    """A panel for each light that was ever lit; for all of them if none was."""
    lit = {name: history for name, history in recording.currents.items() if len(history) > 1}
    shown = lit or recording.currents
    figure = Figure(figsize=(9, 0.6 + 1.15 * len(shown)), layout="constrained")
    panels = figure.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
    for panel, (name, history) in zip(panels, shown.items(), strict=True):
        light = recording.board.wiring["lights"][name]
        seconds = [time / SECOND for time, _ in history] + [recording.end / SECOND]
        curves: dict[tuple[float, ...], list[int]] = {}
        for at, led in enumerate(light["leds"]):
            curve = tuple(ma[at] for _, ma in (*history, history[-1]))
            if light["balance"]:
                label, colour = _RGB[at]
                panel.step(
                    seconds, curve, where="post", color=colour, label=label, lw=2.2 - at / 2
                )
            else:
                curves.setdefault(curve, []).append(led)
        for curve, leds in curves.items():  # LEDs that carry the same current share a line
            label = "LED " + ", ".join(map(str, leds))
            panel.step(seconds, curve, where="post", color=_AMBER, label=label)
        panel.set_ylabel(f"{name}\nmA")
        panel.set_xlim(0, seconds[-1])
        panel.grid(alpha=0.25)
        panel.spines[["top", "right"]].set_visible(False)
        panel.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize="small")
    panels[-1].set_xlabel("seconds since power-up")
    figure.align_ylabels()
    figure.savefig(path, dpi=100, format="png")
