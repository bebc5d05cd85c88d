"""Watches the chip models for any current above a board file's limits."""

from ledrig_host.sim.models.fan5702 import CONFIG, GENERAL


def guard_limits(lab, document, excused=lambda: ()):
    """Returns a list that gets every excess, at the instant that it happens.

    `excused()` names the lights whose currents do not count at that instant.
    """
    excesses = []

    def check():
        currents = lab.all_ma() | {light: [0] for light in excused()}
        limits = [("board", document.get("budget_ma"), sum(map(sum, currents.values())))]
        for name, chip in document["chips"].items():
            own = [light for light, entry in document["lights"].items() if entry["chip"] == name]
            limits.append(
                (name, chip.get("budget_ma"), sum(sum(currents[light]) for light in own))
            )
        for name, light in document["lights"].items():
            limits.append((name, light.get("max_ma"), max(currents[name])))
        # A PWM's counter rounds each duty by up to half a count.
        excesses.extend(row for row in limits if row[1] and row[2] > row[1] * 1.001)

    for model in lab.chips.values():
        model.watchers.append(check)
    return excesses


def probed_lights(lab, document, chip):
    """Returns an `excused` function for the one excess that docs/chips/fan5702.md allows.

    A FAN5702 in PWM mode that has not answered is probed with EN high. If it has only lost its
    bus, that flashes group A at its peak current.
    """
    model, frames = lab.chips[chip], []
    en = lab.circuit.lines[document["chips"][chip]["en"]]

    def note_frame(frame):
        if frame.address == model.address:
            frames[:] = [*frames[-3:], frame]

    def excused():
        silent = not all(frame.acks[0] and (frame.reading or all(frame.acks)) for frame in frames)
        if not (silent and model.registers[GENERAL] & 0x80 and en.duty == 1):
            return []
        group_a = {1, 2} | {led for led in range(3, 7) if model.registers[CONFIG] >> (led - 1) & 1}
        lights = lab.circuit.lights.items()
        return [name for name, (owner, leds) in lights if owner is model and group_a & set(leds)]

    lab.bus.watchers.append(note_frame)
    return excused
