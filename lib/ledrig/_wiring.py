"""Builds the ports and lights of a board, and checks its limits. Touches no pin."""

import sys
from collections import OrderedDict

from micropython import const

from . import __version__, _borrow
from ._light import Light
from ._port import Channel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    from ._budget import Budget
    from ._bus import Bus
    from ._port import Port

    Parts: TypeAlias = tuple[dict[str, Light], list[Port], list[Bus], Budget | None, int]

_ONE = const(1 << 20)
_MOST_BYTES = const(16384)
_UNLIMITED_UA = const(0x3FFFFFFF)


def load(path: str) -> "Parts":
    try:
        board = _validated(_read(path))
        mcu = _borrow("ledrig._mcu").mcu()
        if board["mcu"] != mcu:
            raise ValueError(
                "mcu: %s, but this is an %s; use its board file" % (board["mcu"], mcu)
            )
        return build(board)
    except ValueError as error:
        raise ValueError("%s: %s" % (path, error)) from None


def _read(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            data = b""
            while len(data) <= _MOST_BYTES and (more := file.read(1024)):
                data += more
            return data
    except OSError:
        raise ValueError("cannot be read; put a board file there (ledrig deploy does)") from None


def _validated(data: bytes) -> "Any":
    """A build stores the validator's result for its file, which saves a third of the start-up."""
    try:
        built = _borrow("ledrig._built_board")
        if (__version__, data) == built.MADE_FROM:
            return built.BOARD
    except ImportError:
        pass
    return _borrow("ledrig._board").validate(data, sys.implementation._machine)


def build(board: "dict[str, Any]") -> "Parts":
    buses: dict[str, Bus] = OrderedDict()
    for name, bus in board["i2c"].items():
        from . import _bus

        buses[name] = _bus.Bus(name, bus["id"], bus["sda"], bus["scl"], bus["freq"])
    ports: dict[str, Port] = OrderedDict()
    for name, chip in board["chips"].items():
        module = __import__("ledrig.chips." + chip["port"], None, None, ("_",))
        settings = {
            key: chip[key] for key in chip if key not in ("port", "pins", "budget_ua", "i2c")
        }
        ports[name] = module.ChipPort(name, settings, buses.get(chip.get("i2c")))
        ports[name].budget = chip["budget_ua"]
        ports[name].tune()
    lights: dict[str, Light] = OrderedDict()
    for name, light in board["lights"].items():
        lights[name] = _light(name, light, ports[light["chip"]])
    in_order = list(ports.values())
    board_ua = board["budget_ua"] or _UNLIMITED_UA
    for port in in_order:
        tune(port)
    for name, light in board["lights"].items():
        if light["max_na"]:
            _check_beside_others(lights[name])
    check_budgets(in_order, board_ua)
    budget = None
    most = [_load_ua(port, [channel.top for channel in port.channels]) for port in in_order]
    if sum(most) > board_ua or any(most[at] > port.budget for at, port in enumerate(in_order)):
        from ._budget import Budget

        budget = Budget(in_order, board_ua)
    return lights, in_order, list(buses.values()), budget, board["refresh_ms"]


def tune(port: "Port") -> None:
    """Work out each light's dimmest step, and refuse a max_ma below it."""
    port.tune()
    for light in port.lights:
        light.floor = max(channel.floor for channel in light.channels)
        _check_top(light, light.floor)


def _check_beside_others(light: Light) -> None:
    """Where lights share a current step, a bright one coarsens the others."""
    port = light.port
    for other in port.lights:
        other.put(1 if other is light else _ONE)
    for channel in light.channels:
        channel.want = light.floor
    port.fit(port.channels)
    _check_top(light, max(port.na(channel) for channel in light.channels))
    for other in port.lights:
        other.put(0)
    port.fit(port.channels)


def _check_top(light: Light, dimmest: int) -> None:
    if dimmest > light.channels[0].top:
        raise ValueError(
            "lights.%s.max_ma: %s is below this light's dimmest step; give at least %s"
            % (light.name, _ma(light.channels[0].top), _ma(dimmest * 101 // 100))
        )


def check_budgets(ports: "list[Port]", board_ua: int) -> None:
    loads = [_load_ua(port, [channel.floor for channel in port.channels]) for port in ports]
    limits = [("chips.%s." % port.name, port.budget) for port in ports] + [("", board_ua)]
    for at, load in enumerate(loads + [sum(loads)]):
        place, budget = limits[at]
        if load > budget:
            raise ValueError(
                "%sbudget_ma: %s is below the lights' dimmest steps; give at least %s"
                % (place, budget / 1000, load / 1000)
            )


def _light(name: str, wiring: "dict[str, Any]", port: "Port") -> Light:
    top = wiring["max_na"] or port.full
    if top > port.full and _ma(top) != _ma(port.full):
        raise ValueError(
            "lights.%s.max_ma: %s is above the %s mA that its chip is set up for; lower it"
            % (name, _ma(top), _ma(port.full))
        )
    top = min(top, port.full)
    least = wiring["min_na"]
    if least > top:
        raise ValueError(
            "lights.%s.min_ma: %s is above the light's top of %s mA; lower it"
            % (name, _ma(least), _ma(top))
        )
    leds, balance = wiring["leds"], wiring["balance"]
    channels = [Channel(group) for group in wiring["groups"]]
    for channel in channels:
        channel.cap = channel.top = top
    light = Light(name, port, channels, leds, balance, (least, top), wiring["linear"])
    port.channels += channels
    port.lights.append(light)
    return light


def _ma(na: int) -> float:
    from ._report import milliamps

    return milliamps(na)


def _load_ua(port: "Port", currents: "list[int]") -> int:
    channels = port.channels
    return sum((na + 999) // 1000 * len(channels[at].leds) for at, na in enumerate(currents))
