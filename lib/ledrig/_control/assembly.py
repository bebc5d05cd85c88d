"""Builds the outputs and lights of a board, and checks its currents. Touches no pin."""

from collections import OrderedDict

from micropython import const

from .._engine.engine import Engine
from .._engine.light import Light
from .._kernel import FLOOR, LIMIT, LOAD_SHIFT, NEVER, TOP
from .._outputs.bus import Bus
from .._outputs.catalogue import kind_of
from .._outputs.table import Table
from .._values.amounts import milliamps
from .._values.words import unknown
from .installation import Installation

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable

    from machine import I2C, SoftI2C

    from .._board.records import Board, LightRecord
    from .._outputs.output import Output


def assemble(board: "Board", i2c: "dict[str, I2C | SoftI2C] | None" = None) -> Installation:
    """`i2c` has the program's own objects for some of the buses."""
    channels = sum(len(light.groups) for light in board.lights)
    table = Table(len(board.chips), channels, len(board.lights))
    buses = OrderedDict([(bus.name, Bus(*bus)) for bus in board.buses])
    if i2c is not None:
        _give_buses(buses, i2c)
    outputs: dict[str, Output] = OrderedDict()
    built = {}
    for chip in board.chips:
        site = chip.name, table, buses[chip.bus] if chip.bus else None
        output = outputs[chip.name] = kind_of(chip.type).output()(site, **dict(chip.settings))
        for light in board.lights:
            if light.chip == chip.name:
                built[light.name] = _light(light, table, output)
        output.row[LIMIT] = _limit(chip.budget_ua, [output])
    table.board[LIMIT] = _limit(board.budget_ua, outputs.values())
    lights = OrderedDict([(light.name, built[light.name]) for light in board.lights])
    engine = Engine(table, list(outputs.values()), board.refresh_ms)
    installation = Installation(board, buses, outputs, lights, engine)
    for output in outputs.values():
        tune(installation, output, output.pwm_hz)
    check_budgets(installation)
    return installation


def tune(installation: Installation, output: "Output", pwm_hz: "int | None") -> None:
    """Work out each light's dimmest step, and refuse a max_ma below it."""
    output.tune(pwm_hz)
    for light in installation.lights_of(output):
        light.tune()
        dimmest = max(output.dimmest_na(channel) for channel in light.channels)
        if dimmest > light.top_na:
            raise ValueError(
                "lights.%s.max_ma: %s is below this light's dimmest step; give at least %s"
                % (light.name, milliamps(light.top_na), milliamps(dimmest * 101 // 100))
            )


def check_budgets(installation: Installation) -> None:
    """No lit light is scaled to dark, so every budget must hold its lights' dimmest steps."""
    total_ua = 0
    for chip in installation.chips:
        channels = installation.outputs[chip.name].channels
        ua = sum(channel.load_ua(channel.row[FLOOR]) for channel in channels)
        _check_budget("chips.%s." % chip.name, chip.budget_ua, ua)
        total_ua += ua
    _check_budget("", installation.budget_ua, total_ua)


def _give_buses(buses: "dict[str, Bus]", i2c: "dict[str, I2C | SoftI2C]") -> None:
    form = 'i2c is not a dict of buses by name; give it like {"main": I2C(0)}'
    if not isinstance(i2c, dict):
        raise ValueError(form)
    for name, given in i2c.items():
        if name not in buses:
            raise ValueError(unknown("bus", str(name), buses))
        if not hasattr(given, "writeto"):
            raise ValueError(form)
        buses[name].given = given


def _limit(budget_ua: "int | None", outputs: "Iterable[Output]") -> int:
    """A budget that the lights cannot reach is no limit, so it keeps no code from rounding up."""
    top_ua = sum(each.load_ua(each.row[TOP]) for output in outputs for each in output.channels)
    return NEVER if budget_ua is None or budget_ua >= top_ua else budget_ua * 1000 >> LOAD_SHIFT


def _check_budget(place: str, budget_ua: "int | None", least_ua: int) -> None:
    if budget_ua is not None and least_ua > budget_ua:
        raise ValueError(
            "%sbudget_ma: %s is below the lights' dimmest steps; give at least %s"
            % (place, budget_ua / 1000, least_ua / 1000)
        )


def _light(light: "LightRecord", table: Table, output: "Output") -> Light:
    top = light.max_na or output.full
    if top > output.full and milliamps(top) != milliamps(output.full):
        raise ValueError(
            "lights.%s.max_ma: %s is above the %s mA that its chip is set up for; lower it"
            % (light.name, milliamps(top), milliamps(output.full))
        )
    top = min(top, output.full)
    if light.min_na > top:
        raise ValueError(
            "lights.%s.min_ma: %s is above the light's top of %s mA; lower it"
            % (light.name, milliamps(light.min_na), milliamps(top))
        )
    channels = [output.add_channel(leds, top, not light.balance) for leds in light.groups]
    return Light(
        light.name, table, output, channels, light.leds, light.balance, light.min_na, light.linear
    )
