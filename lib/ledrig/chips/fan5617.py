"""FAN5617: three LEDs as one, in 32 codes over TinyWire.

from machine import Pin
from ledrig.chips.fan5617 import FAN5617
from ledrig.tinywire import TinyWire

chip = FAN5617(TinyWire(Pin(6)), en=Pin(7))
chip.set_code(15)  # half of full scale
"""

from micropython import const

from .._support import check

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from machine import Pin

    from ..tinywire import TinyWire


class FAN5617:
    """The chip starts dark, with EN low.

    TinyWire words can switch the chip on and off without EN. Keeping EN low means that the chip
    comes back dark after a brown-out, and not at full current.
    """

    def __init__(self, wire: "TinyWire", en: "Pin | None" = None) -> None:
        self._wire = wire
        self._en = en
        self._code = 0
        self._gated = False  # a falling EN has switched the chip off
        if en:
            en.init(en.OUT, value=0)
        # The chip's register powers up at 31, which is full current.
        wire.send(0)

    def set_code(self, code: int) -> None:
        """Set (code + 1) / 32 of full scale. 0 is off, and any other code lights the LEDs."""
        check("code", code, 0, 31)
        if code != self._code or self._gated:
            self._wire.send(code)
            self._code = code
            self._gated = False

    def enable(self, on: bool = True) -> None:
        """Use the EN pin to light the LEDs at the last code, or to switch them off."""
        en = self._en
        if not en:
            raise ValueError("enable needs the EN pin; use set_code")
        if on or not self._gated:
            # Send the code again first. A brown-out resets it to 31, and raising EN would then
            # light the LEDs at full current.
            self._wire.send(self._code)
            self._wire.flush()
            # Raise EN even to switch off, because the chip switches off only on a falling edge.
            en.value(1)
            en.value(on)
            self._gated = not on

    def refresh(self) -> None:
        """Send the code again: the chip cannot be read, and may have lost it."""
        if not self._gated:
            self._wire.send(self._code)

    def deinit(self) -> None:
        """Go dark and free the wire. DATA stays high and EN low."""
        self.set_code(0)
        self._wire.deinit()
        if self._en:
            self._en.value(0)
