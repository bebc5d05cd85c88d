"""The commands that look after a board: chip, scan and info. Loaded with the first one."""

import gc
import sys
from collections import OrderedDict

from machine import unique_id
from micropython import const

from .. import __version__
from .._mcu import check_pwm
from .._outputs.catalogue import NO_LIMIT_MA, kind_of
from .._outputs.output import TO_DARKEN
from .._values.amounts import milliamps
from .._values.fixed import ONE
from .._values.words import quote, unknown
from .assembly import check_budgets, tune
from .installation import in_manual, refusal

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._board.records import ChipRecord
    from .._engine.light import Light
    from .._outputs.output import Output
    from .installation import Installation
    from .report import Reply

_ACTIONS = {"sleep": 0, "wake": 0, "reset": 0, "pwm_hz": 1, "set": 2}  # and the words after each


class Service:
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
        reply["chips"] = OrderedDict(
            [(chip.name, _summary(installation, chip)) for chip in installation.chips]
        )
        if installation.groups:
            groups = installation.groups.items()
            reply["groups"] = OrderedDict([(name, list(lights)) for name, lights in groups])
        gc.collect()
        reply["free_heap"] = gc.mem_free()
        return reply

    def scan(self) -> "Reply":
        installation = self._installation
        reply: Reply = OrderedDict()
        for bus in installation.buses.values():
            entry: Reply = OrderedDict([("found", [])])
            try:
                bus.free()  # on a stuck bus a scan would take seconds, or find everything
                entry["found"] = ["0x%02x" % address for address in bus.i2c.scan()]
            except OSError as error:
                entry["error"] = error.args[-1]
            expected = [
                (chip.name, _address(chip)) for chip in installation.chips if chip.bus == bus.name
            ]
            entry["expected"] = OrderedDict(expected)
            entry["missing"] = [
                name for name, address in expected if address not in entry["found"]
            ]
            reply[bus.name] = entry
        return reply

    def chip(self, name: str, action: "str | None", values: "tuple[object, ...]") -> "Reply":
        installation = self._installation
        records = [record for record in installation.chips if record.name == str(name).lower()]
        if not records:
            raise KeyError(unknown("chip", str(name), installation.outputs))
        record = records[0]
        output = installation.outputs[record.name]
        if action is not None:
            try:
                _act(
                    installation,
                    record,
                    str(action).lower(),
                    [str(value).lower() for value in values],
                )
            finally:
                installation.engine.settle()
        reply = _summary(installation, record)
        if not output.fault:
            reply["registers"] = OrderedDict(output.registers())
            if output.manual:
                reply["ma"] = [milliamps(na) for na in output.manual.currents()]
        if action is None:  # not in `info`, which would outgrow the heap of a large board
            lights = installation.lights_of(output)
            reply["lights"] = OrderedDict([(light.name, describe(light)) for light in lights])
        return reply


def _address(chip: "ChipRecord") -> str:
    return "0x%02x" % int(dict(chip.settings)["address"] or 0)


def describe(light: "Light") -> "Reply":
    description: Reply = OrderedDict([("leds", list(light.leds))])
    if light.balance:
        description["rgb"] = True
    description["min_ma"] = milliamps(max(light.wants((1, (ONE,) * len(light.balance)))))
    description["max_ma"] = milliamps(light.output.nearest_na(light.channels[0], light.top_na))
    return description


def _summary(installation: "Installation", chip: "ChipRecord") -> "Reply":
    output = installation.outputs[chip.name]
    output.check()
    installation.engine.settle()
    summary: Reply = OrderedDict([("type", chip.type)])
    if chip.bus:
        summary["bus"] = chip.bus
        summary["address"] = _address(chip)
    for key, value in (("backend", dict(chip.settings).get("backend")), ("pwm_hz", output.pwm_hz)):
        if value:
            summary[key] = value
    if output.stopped:
        summary["health"] = "asleep"
    elif output.fault:
        summary["health"] = "failed"
        summary["error"] = output.fault
    elif output.manual:
        summary["health"] = "manual"
    else:
        summary["health"] = "ok" if chip.bus else "cannot answer"
    summary["retries"] = output.retries
    summary["restarts"] = output.restarts
    if output.note:
        summary["note"] = output.note
    if chip.budget_ua < NO_LIMIT_MA * 1000:
        summary["budget_ma"] = milliamps(chip.budget_ua * 1000)
    settings = dict(chip.settings)
    pins = [
        (key, settings[key]) for key, _ in kind_of(chip.type).pins if settings[key] is not None
    ]
    summary["pins"] = OrderedDict(
        [(key, list(gpio) if isinstance(gpio, bytes) else gpio) for key, gpio in pins]
    )
    return summary


def _act(
    installation: "Installation", chip: "ChipRecord", action: str, words: "list[str]"
) -> None:
    output = installation.outputs[chip.name]
    if action not in _ACTIONS:
        raise ValueError(unknown("action", action, sorted(_ACTIONS)))
    if len(words) != _ACTIONS[action]:
        if action == "set":
            keys = ", ".join(sorted(output.new_manual({}).controls))
            raise ValueError("set takes a key and a value; the keys are " + keys)
        raise ValueError("pwm_hz takes a frequency, and the other actions take nothing")
    if action in ("sleep", "reset"):
        output.end_manual()
    if action == "sleep":
        _sleep(output)
    elif action == "set":
        from .manual import set_control  # noqa: PLC0415

        set_control(installation, chip, words[0], words[1])
    elif action == "pwm_hz":
        _retune(installation, output, _frequency(chip, output, words[0]))
    elif output.fault:
        output.wake()
    elif action == "reset":
        output.reset()
    if output.fault and not output.asleep:
        raise refusal(output.fault)


def _sleep(output: "Output") -> None:
    if not output.stopped:
        output.prepare(TO_DARKEN)
        if output.fault or not output.stop():
            output.restart(TO_DARKEN)
            raise refusal(output.fault or "chip %s missed that; try again" % output.name)
    output.sleep()


def _frequency(chip: "ChipRecord", output: "Output", text: str) -> int:
    if not output.pwm_hz:
        raise ValueError(
            "chip %s has no PWM; only a pwm_hz in the board file gives one" % chip.name
        )
    low, high = [allowed for key, _, allowed in kind_of(chip.type).numbers if key == "pwm_hz"][0]
    if text.strip("0123456789"):
        raise ValueError("pwm_hz %s is not a whole number; write it like 500" % quote(text))
    if not low <= int("0" + text) <= high:
        raise ValueError(
            "pwm_hz %s is outside the %s's %d to %d Hz" % (quote(text), chip.type, low, high)
        )
    if chip.shares:
        raise ValueError("this PWM's slice also drives %s; move that pin" % chip.shares)
    check_pwm(int(text))
    return int(text)


def _retune(installation: "Installation", output: "Output", hz: int) -> None:
    if output.manual:
        raise refusal(in_manual(output))
    if output.fault and not output.stopped:
        raise refusal(output.fault)
    before = output.pwm_hz
    try:
        _switch(installation, output, hz)
    except OSError:
        _switch(installation, output, before)
        raise
    except BaseException:  # its dimmest step would be too bright, or Ctrl-C
        tune(installation, output, before)
        raise


def _switch(installation: "Installation", output: "Output", hz: "int | None") -> None:
    tune(installation, output, hz)
    check_budgets(installation)
    output.stop()
    installation.engine.enter([(light, light.state()) for light in installation.lights_of(output)])
    if not output.asleep:
        output.restart()
        if output.fault:
            raise refusal(output.fault)
