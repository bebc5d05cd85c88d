"""`ledrig trace`: simulated commands, as waveforms and a plot."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from .._views.plot import write_png
from .._views.progress import Progress
from .._views.recorder import Recorder
from .._views.recording import Recording
from .._views.waveforms import write_vcd
from ..errors import LedrigError
from ..sim.clock import SECOND
from .boards import check_and_warn
from .lines import command_lines
from .waits import Schedule, wait_ms


def run(arguments: Namespace) -> None:
    board = check_and_warn(arguments.board)
    stem = arguments.out.removesuffix(".vcd").removesuffix(".png")
    with Progress() as progress:
        recorder = Recorder(board, progress.stage("simulating"))
        cut = _play(recorder, arguments.commands)
        recording = recorder.finish()
        try:
            write_vcd(recording, Path(f"{stem}.vcd"), progress.stage("writing the waveforms"))
            progress.stage("drawing the plot")(0, recording.end)
            write_png(recording, Path(f"{stem}.png"))
        except OSError as error:
            raise LedrigError(
                f"cannot write {error.filename}: {error.strerror}; change --out"
            ) from None
    if cut:
        print(
            f"warning: a trace lasts at most 10 min, which cuts the effect on {', '.join(cut)};"
            " shorten it to see its end",
            file=sys.stderr,
        )
    for rule in recording.broken_rules:
        print(f"warning: a datasheet rule was broken: {rule}", file=sys.stderr)
    print(f"wrote {stem}.vcd and {stem}.png")
    print("\n".join(_average_current(recording)))


def _average_current(recording: Recording) -> Iterator[str]:
    end = recording.end
    leds = sum(curve.average_ma(end) for each in recording.currents.values() for curve in each)
    chips = sum(curve.average_ma(end) for curve in recording.supplies.values())
    yield (
        f"average current over {end / SECOND:.2f} s: {leds + chips:.4g} mA,"
        f" of which {leds:.4g} mA in the LEDs and {chips:.4g} mA in the chips"
    )
    yield "That is computed, not measured. It leaves out the MCU and any step-up of the voltage."
    for uncounted in sorted(recording.uncounted):
        yield f"It also leaves out {uncounted}."


def _play(recorder: Recorder, given: list[str]) -> list[str]:
    """Returns the lights whose effect did not fit."""
    schedule = Schedule(recorder.now_ms)
    ms = None
    for _, command in schedule.follow(command_lines(given)):
        if (ms := wait_ms(command)) is None:
            recorder.command(command)
        else:
            recorder.wait(schedule.left_ms(ms))
    return recorder.follow_effects() if ms is None else []
