"""Shows from the chip models' currents that the measured work was really done."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ledrig_host.sim.clock import MS

from ..emulated.pico import Pico
from .boards import BoardFile, budgets

Sample = dict[str, list[float]]  # the mA in each LED of each light

_SAMPLE_MS = 20
# The share of the samples that must pass a check. A few may fail harmlessly, because a sample can
# fall between the two bus frames of one change, or before a PWM's period has ended.
_SHARE = 0.9
_TOLERANCE = 1.02


class BenchError(Exception):
    """The run did not do what its table row describes, so the figure would be misleading."""


@dataclass(frozen=True)
class Currents:
    board: BoardFile
    samples: list[Sample]

    def totals(self, lights: list[str]) -> list[float]:
        return [sum(sum(sample[light]) for light in lights) for sample in self.samples]


def sample(pico: Pico) -> Sample:
    if pico.circuit.broken_rules:
        raise BenchError("; ".join(pico.circuit.broken_rules))
    return {light: pico.circuit.ma(light) for light in pico.circuit.lights}


@contextmanager
def sampling(pico: Pico) -> Iterator[dict[int, Sample]]:
    """Sample the currents periodically during the block, into a dict keyed by time in ns.

    Sampling uses none of the Pico's cycles, so it does not affect the measurement.
    """
    samples: dict[int, Sample] = {}

    def take() -> None:
        samples[pico.clock.now] = sample(pico)
        alarm.schedule(_SAMPLE_MS * MS)

    alarm = pico.mcu.clock.create_alarm(take)
    take()
    try:
        yield samples
    finally:
        alarm.cancel()


def check_moved(samples: list[Sample], lights: Iterable[str]) -> None:
    for light in lights:
        pairs = zip(samples[0][light], samples[-1][light], strict=True)
        if all(max(pair) <= min(pair) * _TOLERANCE for pair in pairs):
            raise BenchError(f"{light} did not move from {samples[0][light]} mA")


def check_lit(samples: list[Sample]) -> None:
    for light in samples[0]:
        if not _mostly([any(sample[light]) for sample in samples]):
            raise BenchError(f"{light} was dark")


def check_bites(held: Currents, free: Currents) -> None:
    """Check that each budget really limited its lights.

    `free` is the work run without budgets, and must exceed each limit. `held` is the same work
    with the budgets, and must draw between half of each limit and the limit itself.
    """
    for owner, ma, lights in budgets(held.board):
        asked, drawn = free.totals(lights), held.totals(lights)
        if not _mostly([total > ma * _TOLERANCE for total in asked]):
            raise BenchError(f"the {ma} mA of {owner} did not bite: {_span(asked)} was asked")
        if not _mostly([ma / 2 <= total <= ma * _TOLERANCE for total in drawn]):
            raise BenchError(f"{owner} was not held to {ma} mA: it drew {_span(drawn)}")


def _mostly(results: list[bool]) -> bool:
    return bool(results) and sum(results) >= _SHARE * len(results)


def _span(totals: list[float]) -> str:
    return f"{min(totals):.1f} to {max(totals):.1f} mA"
