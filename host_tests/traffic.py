"""Records what the MCU sends: I²C frames, and changes of a pin, which TinyWire's words are too."""

from contextlib import contextmanager

from lab import SETTLE_MS, Lab


class TappedLab(Lab):
    """A lab that can tell a command's own traffic from that of effects and periodic checks."""

    def __init__(self, document=None, **options):
        super().__init__(document, boot=False, **options)
        self.rig = None
        self._ticking = True
        self._traffic = None
        rig_class = self.device.load("ledrig.rig").Rig
        due_ms = rig_class.due_ms

        def due_unless_paused(rig):
            self.rig = rig
            return due_ms(rig) if self._ticking else 10

        rig_class.due_ms = due_unless_paused
        self.greeting = self.boot()
        self.bus.watchers.append(self._record)
        bus_lines = self.bus.sda, self.bus.scl
        for gpio, line in self.circuit.lines.items():
            if line not in bus_lines:
                self._tap(gpio, line)

    @contextmanager
    def without_ticks(self):
        """Yields a list that gets each `Frame`, and the GPIO number of each pin that changes."""
        self._ticking = False
        self.wait(2 * SETTLE_MS)  # an ESP32's PWM may take up the last duty two periods late
        self._traffic = []
        try:
            yield self._traffic
            self.wait(SETTLE_MS)
        finally:
            self._ticking, self._traffic = True, None

    def _record(self, event):
        if self._traffic is not None:
            self._traffic.append(event)

    def _tap(self, gpio, line):
        def signal():
            return (line.period, line.pulse) if line.period else line.level

        def on_change():
            nonlocal last
            if signal() != last:
                last = signal()
                self._record(gpio)

        last = signal()
        line.watchers.append(on_change)
