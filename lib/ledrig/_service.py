"""The commands that look after a board: chip, scan and info. Loaded while one runs."""

import gc
import sys
from collections import OrderedDict

from micropython import const

from . import __version__, _borrow
from ._values import quote, unknown

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ._port import Port
    from .rig import Rig

_ACTIONS = const(("sleep", "wake", "reset", "pwm_hz"))


def info(rig: "Rig") -> "dict[str, Any]":
    reply: dict[str, Any] = OrderedDict()
    reply["version"] = __version__
    reply["mcu"] = rig._ports[0].settings["mcu"]
    reply["micropython"] = "%d.%d.%d" % sys.implementation.version[:3]
    reply["chips"] = OrderedDict([(port.name, _summary(port)) for port in rig._ports])
    gc.collect()
    reply["free_heap"] = gc.mem_free()
    return reply


def scan(rig: "Rig") -> "dict[str, Any]":
    reply: dict[str, Any] = OrderedDict()
    for bus in rig._buses:
        entry: dict[str, Any] = OrderedDict([("found", [])])
        try:
            bus.free()  # on a stuck bus a scan would take seconds, or find everything
            entry["found"] = ["0x%02x" % address for address in bus.i2c.scan()]
        except OSError as error:
            entry["error"] = error.args[-1]
        expected = [
            (port.name, "0x%02x" % port.settings["address"])
            for port in rig._ports
            if port.bus is bus
        ]
        entry["expected"] = OrderedDict(expected)
        entry["missing"] = [name for name, address in expected if address not in entry["found"]]
        reply[bus.name] = entry
    return reply


def chip(rig: "Rig", name: str, action: "str | None", value: object) -> "dict[str, Any]":
    ports = [port for port in rig._ports if port.name == str(name).lower()]
    if not ports:
        raise KeyError(unknown("chip", str(name), [port.name for port in rig._ports]))
    port = ports[0]
    if action is not None:
        _act(rig, port, str(action).lower(), value)
    reply = _summary(port)
    if not port.fault:
        reply["registers"] = OrderedDict(_row(port)["registers"](port))
    return reply


def _row(port: "Port") -> "Any":
    return _borrow("ledrig.chips._table").CHIPS[port.settings["type"]]


def _summary(port: "Port") -> "dict[str, Any]":
    port.check()
    summary: dict[str, Any] = OrderedDict([("type", port.settings["type"])])
    if port.bus:
        summary["bus"] = port.bus.name
        summary["address"] = "0x%02x" % port.settings["address"]
    for key in ("backend", "pwm_hz"):
        if port.settings.get(key):
            summary[key] = port.settings[key]
    if port.stopped:
        summary["health"] = "asleep"
    elif port.fault:
        summary["health"] = "failed"
        summary["error"] = port.fault
    else:
        summary["health"] = "ok" if port.answers else "cannot answer"
    return summary


def _act(rig: "Rig", port: "Port", action: str, value: object) -> None:
    if action not in _ACTIONS:
        raise ValueError(unknown("action", action, _ACTIONS))
    if (value is None) == (action == "pwm_hz"):
        raise ValueError("pwm_hz takes a frequency, and the other actions take nothing")
    if action == "sleep":
        if not port.stopped:
            port.prepare()
            if port.fault or not port.stop():
                port.restart()
                raise OSError(19, port.fault or "chip %s missed that; try again" % port.name)
        port.asleep = True
        port.fault = "chip %s is asleep; use chip %s wake" % (port.name, port.name)
        _share_again(rig, port)
        return
    if action == "pwm_hz":
        _retune(rig, port, str(value))
    elif port.stopped or port.fault:
        port.asleep = False
        _share_again(rig, port)
        port.restart()
    elif action == "reset":
        port.reset()
    if port.fault and not port.asleep:
        raise OSError(19, port.fault)


def _share_again(rig: "Rig", port: "Port") -> None:
    """A sleeping chip's share of a budget goes to the others, and has to come back first."""
    rig._enter([(light, light.state()) for light in port.lights])
    for other in rig._ports:
        other.settle()


def _retune(rig: "Rig", port: "Port", text: str) -> None:
    wiring = _borrow("ledrig._wiring")
    settings = port.settings
    before = settings.get("pwm_hz")
    if not before:
        raise ValueError(
            "chip %s has no PWM; only a pwm_hz in the board file gives one" % port.name
        )
    low, high = [row[2] for row in _row(port)["numbers"] if row[0] == "pwm_hz"][0]
    if text.strip("0123456789"):
        raise ValueError("pwm_hz %s is not a whole number; write it like 500" % quote(text))
    if not low <= int("0" + text) <= high:
        raise ValueError(
            "pwm_hz %s is outside the %s's %d to %d Hz"
            % (quote(text), settings["type"], low, high)
        )
    if "shares" in settings:
        raise ValueError("this PWM's slice also drives %s; move that pin" % settings["shares"])
    if port.fault and not port.stopped:
        raise OSError(19, port.fault)

    def switch(hz: int) -> None:
        awake = not port.asleep
        settings["pwm_hz"] = hz
        wiring.tune(port)
        if rig._budget:
            wiring.check_budgets(rig._ports, rig._budget.board_ua)
        port.stop()
        for channel in port.channels:
            channel.kept = -1
        _share_again(rig, port)
        if awake:
            port.restart()
            if port.fault:
                raise OSError(19, port.fault)

    try:
        switch(int(text))
    except ValueError:  # its dimmest step would be too bright, and no pin has been touched
        settings["pwm_hz"] = before
        wiring.tune(port)
        raise
    except OSError:
        switch(before)
        raise
