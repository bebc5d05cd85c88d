"""What only the host needs to know of each chip type, so that it costs the device no heap."""

from dataclasses import dataclass

from .._device_code.records import Dimming


@dataclass(frozen=True)
class ChipFacts:
    dimming: Dimming
    least_ma: float = 0  # per LED; the datasheet specifies nothing below it
    guaranteed_ma: float | None = None  # for the sum of its LEDs' peaks
    rset_volts: float = 0  # Rset times an LED's top current; needed with guaranteed_ma
    full_range_rset: int = 0  # below it the top step is never used


_NCP5623 = ChipFacts(
    Dimming([step << 16 | 31 for step in range(1, 31)], shared_current=True),
    guaranteed_ma=75,
    rset_volts=1440,
    full_range_rset=48_000,
)

CHIP_FACTS = {
    "FAN5617": ChipFacts(Dimming(range(1, 32)), least_ma=2),
    "FAN5702": ChipFacts(Dimming([code << 16 | 0xFFFF for code in range(64)], pwm_leds=(1, 2))),
    "FAN5776": ChipFacts(Dimming([0xFFFF]), guaranteed_ma=100, rset_volts=500),
    "GPIO": ChipFacts(Dimming([0xFFFF])),
    "NCP5623B": _NCP5623,
    "NCP5623C": _NCP5623,
}
