"""A lab that counts what costs a battery: ticks, frames, edges and the time that chips run."""

from lab import Lab, board, watch

# Typical figures of the datasheets, in µA. The FAN5776's gives none for a running chip.
SHUT_DOWN_UA = {"rgb": 0.8, "panel": 0.1, "keys": 0.1, "boost": 0.1}
RUNNING_UA = {"rgb": 350, "panel": 300}
CHIP_OF = {light: entry["chip"] for light, entry in board()["lights"].items()}


class PowerLab(Lab):
    def __init__(self, document=None, *, boot=True, **options):
        super().__init__(document, boot=False, **options)
        self.ticks, self.sent, self.edges = [], [], []
        rig_class = self.device.load("ledrig.rig").Rig
        tick = rig_class.tick

        def counted_tick(rig):
            self.ticks.append(self.now)
            return tick(rig)

        rig_class.tick = counted_tick
        for bus in self.circuit.buses.values():
            bus.watchers.append(self.sent.append)
        for gpio, line in self.circuit.lines.items():
            line.watchers.append(lambda gpio=gpio: self.edges.append(gpio))
        if boot:
            self.greeting = self.boot()

    def load(self):
        return self.device.load("ledrig.rig").Rig.load()

    def forget(self):
        for counted in (self.ticks, self.sent, self.edges):
            counted.clear()

    def is_quiet(self):
        """Whether nothing has been sent since `forget`, and no pin is pulsing."""
        return not (self.sent or self.edges or any(x.period for x in self.circuit.lines.values()))

    def supply_ua(self):
        return {name: chip.supply_ua() for name, chip in self.chips.items()}

    def health(self):
        return {name: chip["health"] for name, chip in self.ok("info")["chips"].items()}

    def watch_supply(self, chip):
        return watch(self.device, self.chips[chip], self.chips[chip].supply_ua)


def spans(history, is_on):
    """The start and end, in ms, of each whole stretch of a history in which `is_on` holds."""
    found, began = [], None
    for ms, value in history:
        if is_on(value) and began is None:
            began = ms
        elif began is not None and not is_on(value):
            found.append((began, ms))
            began = None
    return found
