"""What is doubtful in a valid board file. Each text has a place, the doubt, and a remedy."""

from collections.abc import Iterator

from .._chips.known import chip_types
from .._chips.remedies import kilohms, milliamps, rset_within_guarantee
from .._device_code.records import BoardRecord, ChipRecord, LightCurrents, Mcu

_PICO_GPIOS = 30
_LEAST_ESP32_HZ = 200
_ROUNDING = 1.001  # allows for a max_ma that was copied from a current printed with four digits


def pin_warnings(board: BoardRecord) -> Iterator[str]:
    for place, pin in board.pins:
        if pin == board.mcu.pico_led and pin in board.led_pins:
            continue  # this is the Pico's own LED, and a Pico W refuses the file by itself
        if doubt := pin_doubt(board.mcu, pin):
            yield f"{place}: GPIO {pin} {doubt}"


def pin_doubt(mcu: Mcu, pin: int) -> str | None:
    """Why a pin that the firmware accepts is better avoided, if it is."""
    if pin in mcu.strapping_pins:
        return "is read at reset, and may stop the boot; use another pin"
    if pin in mcu.radio_pins:
        return "is not free on a Pico, and refused on a Pico W; use 0 to 22 or 26 to 28"
    if mcu.name.startswith("rp") and pin >= _PICO_GPIOS:
        return "is only on an RP2350B, not on a Pico 2; there use 0 to 22 or 26 to 28"
    return None


def pwm_warnings(board: BoardRecord) -> Iterator[str]:
    """On a classic ESP32, a duty write may wait with interrupts off until the last has latched."""
    for chip in board.chips:
        hz = chip.number("pwm_hz")
        if board.mcu.name == "esp32" and hz and hz < _LEAST_ESP32_HZ:
            yield (
                f"chips.{chip.name}.pwm_hz: at {hz} Hz, each change of level may stall an esp32"
                f" for a PWM period or more; raise it to {_LEAST_ESP32_HZ} or more"
            )


def current_warnings(board: BoardRecord) -> Iterator[str]:
    """Warns where a current can pass a limit, or where a budget will dim the lights."""
    board_ma = 0.0
    for chip in board.chips:
        for name, light in chip.currents.lights.items():
            if light.peak > light.limit * _ROUNDING:
                yield (
                    f"lights.{name}: pulses reach {light.peak:.4g} mA, since max_ma"
                    f" {light.limit:g} limits only the average;"
                    f" {_lower_peak(chip, light)}"
                )
        yield from _total_warnings(chip)
        board_ma += min(_white_ma(chip), chip.budget_ua / 1000)
    if board.budget_ua and board_ma > board.budget_ua / 1000:
        yield _scaled("budget_ma", board_ma, board.budget_ua)


def supply_warnings(board: BoardRecord) -> Iterator[str]:
    if not board.supply_v:
        return
    low, high = board.supply_v
    for chip in board.chips:
        supply = chip_types()[chip.kind.name].supply
        if supply.volts and (low < supply.volts[0] or high > supply.volts[1]):
            yield (
                f"chips.{chip.name}: supply_v is {low:g} to {high:g} V, and the {chip.kind.name}"
                f" works from {supply.volts[0]:g} to {supply.volts[1]:g} V;"
                " keep its supply within that"
            )
        yield from supply.warnings(chip)


def range_warnings(board: BoardRecord) -> Iterator[str]:
    """Warns where range or accuracy is lost, although no part is at risk."""
    for chip in board.chips:
        yield from chip_types()[chip.kind.name].range_warnings(chip)


def _lower_peak(chip: ChipRecord, light: LightCurrents) -> str:
    """The simplest change that keeps a light's pulses within its max_ma."""
    currents, allowed = chip.currents, chip.kind.allowed
    lower = [ma for ma in currents.steady_ma if ma * light.joined <= light.limit]
    if lower and chip_types()[chip.kind.name].dimming.shared_current and len(currents.lights) > 1:
        joined = "".join(
            f", or {milliamps(lower[-1] * each.joined)} for the joined {name}"
            for name, each in currents.lights.items()
            if each.joined > 1
        )
        most = milliamps(lower[-1])
        return f"give every light of {chip.name} a max_ma of {most} or less{joined}"
    if lower:
        return f"lower max_ma to {milliamps(lower[-1] * light.joined)}"
    if "ma" in allowed and light.limit >= allowed["ma"][0]:
        apart = " in a chip of its own" if len(currents.lights) > 1 else ""
        return f"fit resistors for {light.limit:g} mA, give that as ma{apart}, and remove max_ma"
    rset = chip.number("rset") * currents.steady_ma[0] * light.joined / light.limit
    if "rset" in allowed and rset <= allowed["rset"][1]:
        instead = ", and remove max_ma" if len(currents.steady_ma) == 1 else ""
        return f"raise rset to {kilohms(rset)} or more{instead}"
    return f"if its LEDs can take that, raise max_ma to {milliamps(light.peak)}"


def _total_warnings(chip: ChipRecord) -> Iterator[str]:
    guaranteed = chip_types()[chip.kind.name].supply.guaranteed_ma(chip)
    peak_ma = sum(light.peak * light.leds for light in chip.currents.lights.values())
    if chip.number("rset") and round(peak_ma, 3) > guaranteed:
        where = " at the lowest supply_v" if guaranteed < chip.kind.guaranteed_ma else ""
        yield (
            f"chips.{chip.name}: its LEDs peak at {peak_ma:.4g} mA together, only"
            f" {guaranteed:g} mA is guaranteed{where}, and PWM does not lower a peak;"
            f" raise rset to {kilohms(rset_within_guarantee(chip, guaranteed))} or more"
        )
        if chip.budget_ua >= guaranteed * 1000:
            return  # with that Rset the lights also fit the budget, so one warning is enough
    if _white_ma(chip) > chip.budget_ua / 1000:
        yield _scaled(f"chips.{chip.name}", _white_ma(chip), chip.budget_ua)


def _white_ma(chip: ChipRecord) -> float:
    return round(sum(light.white for light in chip.currents.lights.values()), 6)


def _scaled(place: str, ma: float, budget_ua: int) -> str:
    return (
        f"{place}: all at 100 would draw {ma:.4g} mA, and is scaled to {budget_ua / 1000:g} mA;"
        " if no light may dim for another, lower their max_ma"
    )
