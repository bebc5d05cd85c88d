"""What `info`, `scan` and `chip` say about the board."""

import gc
import sys
from collections import OrderedDict

from machine import unique_id
from micropython import const

from .. import __version__
from .._board.records import NO_LIMIT_MA
from .._outputs.output import ASLEEP, IDLE, RUNNING, STOPPED
from .._values import ONE, milliamps, unknown

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._board.records import ChipRecord
    from .._installation import Installation, Reply
    from .._lights import Light


class Status:
    def __init__(self, installation: "Installation") -> None:
        self._installation = installation

    def info(self) -> "Reply":
        installation = self._installation
        reply: Reply = OrderedDict()
        reply["version"] = __version__
        reply["mcu"] = installation.mcu
        reply["micropython"] = "%d.%d.%d" % sys.implementation.version[:3]
        reply["board_id"] = unique_id().hex()
        if installation.budget_ua is not None:
            reply["budget_ma"] = milliamps(installation.budget_ua * 1000)
        reply["chips"] = OrderedDict()
        for chip in installation.chips:
            reply["chips"][chip.name] = self._summary(chip)
        if installation.groups:
            groups = installation.groups.items()
            reply["groups"] = OrderedDict([(name, list(lights)) for name, lights in groups])
        if installation.keep:
            reply["restore"] = True
        if warning := installation.warning():
            reply["warning"] = warning
        gc.collect()
        reply["free_heap"] = gc.mem_free()
        return reply

    def scan(self) -> "Reply":
        installation = self._installation
        reply: Reply = OrderedDict()
        for output in installation.outputs.values():
            if output.state == IDLE and output.bus:  # a FAN5702 that is shut down does not answer
                output.start()
        for bus in installation.buses.values():
            entry: Reply = OrderedDict([("found", [])])
            try:
                bus.free()  # on a stuck bus a scan would take seconds, or find everything
                entry["found"] = ["0x%02x" % address for address in bus.i2c.scan()]
            except OSError as error:
                entry["error"] = error.args[-1]
            entry["expected"], entry["missing"] = OrderedDict(), []
            for chip in installation.chips:
                if chip.bus == bus.name:
                    entry["expected"][chip.name] = _address(chip)
                    if _address(chip) not in entry["found"]:
                        entry["missing"].append(chip.name)
            reply[bus.name] = entry
        return reply

    def find_chip(self, name: str) -> "ChipRecord":
        for chip in self._installation.chips:
            if chip.name == name.lower():
                return chip
        if "," in name or name.lower() == "all":
            raise KeyError("only sleep, wake and reset take several chips; name one, or use info")
        raise KeyError(unknown("chip", name, self._installation.outputs))

    def chip(self, chip: "ChipRecord", with_lights: bool) -> "Reply":
        """The reply to `chip`. These details would make `info` too long for the heap."""
        output = self._installation.outputs[chip.name]
        reply = self._summary(chip)
        if output.state == RUNNING:
            reply["registers"] = OrderedDict(output.registers())
            if output.is_manual():
                currents = [0] * max([leds[-1] for _, leds in output.controls])
                for channel in output.channels:
                    for led in channel.leds:
                        currents[led - 1] = output.led_na(channel, led)
                reply["ma"] = list(map(milliamps, currents))
        if with_lights:
            lights = self._installation.lights_of(output)
            reply["lights"] = OrderedDict([(light.name, self.describe(light)) for light in lights])
        return reply

    @staticmethod
    def describe(light: "Light") -> "Reply":
        reply: Reply = OrderedDict([("leds", list(light.leds))])
        if light.balance:
            reply["rgb"] = True
        if light.joined > 1:
            reply["joined"] = True
        floors_na = [channel.floor_na for channel in light.channels]
        least_na = max(floors_na + [light.nominal_na(1, (ONE,) * len(light.balance))])
        most_na = light.output.nearest_na(light.channels[0], light.channels[0].top_na)
        reply["min_ma"] = milliamps(least_na * light.joined)
        reply["max_ma"] = milliamps(most_na * light.joined)
        return reply

    def _summary(self, chip: "ChipRecord") -> "Reply":
        """Check the chip, and give what `info` and `chip` both say of it."""
        output, settings = self._installation.outputs[chip.name], dict(chip.settings)
        output.check()
        self._installation.budget.settle()
        reply: Reply = OrderedDict([("type", chip.type)])
        if chip.bus:
            reply["bus"] = chip.bus
            reply["address"] = _address(chip)
        pwm_hz = output.pwm_hz or settings.get("pwm_hz")  # the file may say "external"
        for key, value in (("backend", settings.get("backend")), ("pwm_hz", pwm_hz)):
            if value:
                reply[key] = value
        if output.state in (STOPPED, ASLEEP):
            reply["health"] = "asleep"
        elif output.state == IDLE:
            reply["health"] = IDLE
        elif output.state != RUNNING:
            reply["health"] = "failed"
            reply["error"] = output.problem()
        elif output.is_manual():
            reply["health"] = "manual"
        else:  # a chip without a bus has no way to answer, which is no fault
            reply["health"] = "ok" if chip.bus else "cannot answer"
        reply["retries"] = output.retries
        reply["restarts"] = output.restarts
        if output.note:
            reply["note"] = output.note
        if chip.budget_ua < NO_LIMIT_MA * 1000:
            reply["budget_ma"] = milliamps(chip.budget_ua * 1000)
        reply["pins"] = OrderedDict()
        wired = [key for key, gpio, _ in output.pins if gpio is not None]
        for key, setting in chip.settings:
            if key in wired:
                reply["pins"][key] = list(setting) if isinstance(setting, bytes) else setting
        return reply


def _address(chip: "ChipRecord") -> str:
    return "0x%02x" % int(dict(chip.settings)["address"] or 0)
