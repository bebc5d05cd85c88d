"""The checks that need no eyes: which chips answer, EN, read-back and lost transfers."""

from .._chips.self_test import EXCEED_OPTION, Chip, Lamp, Reply
from .._device_code.records import EXTERNAL
from ..errors import CommandError
from .board import Board
from .checks import FAILED, PASSED, UNCONFIRMED
from .flashes import Flashes
from .lamps import Lit
from .report import Report


def check_chips(board: Board, report: Report) -> list[Chip]:
    """Reports on each bus and chip, and returns the chips that can be driven."""
    states, buses = board.send("info")["chips"], board.send("scan")["buses"]
    for name, bus in buses.items():
        if "error" in bus:
            advice = "look for a short on that line, or a chip without its supply"
            report.check(None, "bus", FAILED, f"bus {name}: {bus['error']}; {advice}")
        elif bus["found"]:
            report.check(
                None, "bus", PASSED, f"bus {name}: a scan finds {', '.join(bus['found'])}"
            )
    working = []
    for chip in board.chips.values():
        error = states[chip.name].get("error")
        if chip.bus and "error" in buses[chip.bus]:
            continue
        if chip.bus and chip.name in buses[chip.bus]["missing"]:
            silence = f"{chip.name}: no {chip.type} answers at {chip.address} on bus {chip.bus}"
            report.check(chip, "chip", FAILED, f"{silence}. {_why_silent(chip, buses)}")
        elif error and chip.bus:
            advice = "Something answers at that address: check that it is this chip"
            report.check(chip, "chip", FAILED, f"{error}. {advice}")
        elif error:
            report.check(chip, "chip", FAILED, error)
        else:
            working.append(chip)
            if chip.bus:
                report.check(chip, "chip", PASSED, f"{chip.name}: answers at {chip.address}")
    return working


def check_enable(board: Board, chip: Chip, report: Report, flashes: Flashes) -> bool:
    """Whether a chip that a low EN silences obeys that pin. `sleep` drives the pin low."""
    gpio = chip.pins["en"]
    if light := flashes.prevent_on_return(chip):
        report.check(
            chip,
            "enable",
            UNCONFIRMED,
            f"{chip.name}: EN was not tried, as {light} may flash above its max_ma when it is put"
            f" back after a shutdown. Switch it off before the test, or give {EXCEED_OPTION}",
        )
        return False
    try:
        board.chip(chip, "sleep")
        obeys = chip.address not in board.send("scan")["buses"][chip.bus]["found"]
        board.chip(chip, "wake")
    except CommandError as error:
        report.check(chip, "enable", FAILED, str(error))
        return False
    if obeys:
        report.check(
            chip, "enable", PASSED, f"{chip.name}: GPIO {gpio} switches it off and on by EN"
        )
    else:
        report.check(
            chip,
            "enable",
            FAILED,
            f"{chip.name}: it still answers while GPIO {gpio} is low, so EN is not on that pin."
            f' Wire EN to GPIO {gpio}; or if it is tied high, remove "en" and "pwm_hz"',
        )
    return obeys


def check_setting(board: Board, lamp: Lamp, lit: Lit, report: Report) -> bool:
    """Whether the chip still works. If it can be read, this also checks that it holds `lit`."""
    state = board.chip(lamp.chip)
    if "error" in state:
        report.check(lamp, "chip", FAILED, f"{lamp}: {state['error']}")
        return False
    if (written := lamp.chip.self_test.register_after(lit.value)) is not None:
        read = state["registers"][lit.key]
        text = f"{lamp.chip.name}: {lit.key.upper()} reads {read}"
        if int(read, 16) == written:
            report.check(lamp, "register", PASSED, f"{text}, as written")
        else:
            advice = 'Check the pull-ups, or lower the bus\'s "freq"'
            text = f"{text}, but {written:#04x} was written. {advice}"
            report.check(lamp, "register", FAILED, text)
    return True


def check_transfers(board: Board, chips: list[Chip], report: Report) -> None:
    states = board.send("info")["chips"]
    for chip in chips:
        now, before = states[chip.name], board.info["chips"][chip.name]
        retries, restarts = (now[key] - before[key] for key in ("retries", "restarts"))
        if retries or restarts:
            report.check(
                chip,
                "transfers",
                FAILED,
                f"{chip.name}: retries rose by {retries} and restarts by {restarts} during the"
                " test. Look for a loose wire, weak pull-ups or a supply that dips",
            )
        elif chip.bus:
            report.check(
                chip, "transfers", PASSED, f"{chip.name}: no transfer needed a second try"
            )


def _why_silent(chip: Chip, buses: Reply) -> str:
    unexpected = {
        name: [address for address in bus["found"] if address not in bus["expected"].values()]
        for name, bus in buses.items()
    }
    here = unexpected[str(chip.bus)]
    if remedy := chip.self_test.wrong_address(chip, here):
        return remedy
    for name, addresses in unexpected.items():
        if chip.address in addresses:
            return f'That address answers on bus {name}: write "i2c": "{name}"'
    causes = []
    if "en" in chip.pins:
        causes.append(f"the EN wire from GPIO {chip.pins['en']}, as a low EN silences it")
    elif chip.pwm_hz == EXTERNAL:
        causes.append("that the display holds its PWM high, as each low resets a chip that starts")
    elif chip.self_test.low_en_silences:
        causes.append('that EN is tied high, or give its GPIO as "en"')
    causes.append("its supply, ground, SDA and SCL")
    if not buses[str(chip.bus)]["found"]:
        causes.append(
            "the pull-ups, and that SDA and SCL are not swapped: the whole bus is silent"
        )
    if here:
        causes.append(f'whether it is the one at {" or ".join(here)}, and give that as "address"')
    return "Check " + "; then ".join(causes)
