"""One finding of the test. Its fields and their values are those of the JSON, so they stay."""

from dataclasses import dataclass
from typing import Literal

from .._chips.self_test import Chip, Fault, Lamp, Light

Result = Literal["passed", "failed", "not confirmed"]
PASSED: Result = "passed"
FAILED: Result = "failed"
UNCONFIRMED: Result = "not confirmed"
Kind = Literal[
    "bus", "chip", "wake", "enable", "dark", "led", "colours", "register", "transfers", "put back"
]


@dataclass(frozen=True)
class Check:
    check: Kind
    result: Result
    text: str
    chip: str | None = None
    light: str | None = None
    led: int | None = None  # the number that the meter was given
    outputs: tuple[int, ...] | None = None  # those of the chip that were lit
    fault: Fault | None = None
    measured_ma: float | None = None
    expected_ma: float | None = None
    low_ma: float | None = None
    high_ma: float | None = None
    limits_from: Literal["datasheet", "ledrig"] | None = None


def check_of(
    subject: Chip | Light | Lamp | None,
    kind: Kind,
    result: Result,
    text: str,
    fault: Fault | None = None,
) -> Check:
    lamp = subject if isinstance(subject, Lamp) else None
    light = subject.light if isinstance(subject, Lamp) else subject
    chip = light.chip if isinstance(light, Light) else light
    return Check(
        kind,
        result,
        text,
        chip=chip.name if chip else None,
        light=light.name if isinstance(light, Light) else None,
        outputs=lamp.leds if lamp else None,
        fault=fault,
    )
