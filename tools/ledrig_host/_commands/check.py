"""`ledrig check`: a board file's wiring, currents, dark current and warnings."""

from argparse import Namespace
from collections.abc import Iterator

from .._build.board import CheckedBoard, check_board
from .._chips.known import chip_types
from .._device_code.access import dark_currents, kinds
from .._device_code.records import EXTERNAL


def run(arguments: Namespace) -> None:
    board = check_board(arguments.board)
    warnings = [f"warning: {text}" for text in board.warnings + board.range_warnings]
    print("\n".join([*_summarise(board), "", *_dark_current(board), *warnings]))


def _summarise(board: CheckedBoard) -> Iterator[str]:
    wiring = board.wiring
    yield f"{board.path.name} is a valid board file for an {board.mcu}."
    yield ""
    pins = sorted(board.pins, key=lambda use: use[1])
    rows = [(f"GPIO {gpio}", *_pin_use(board, place)) for place, gpio in pins]
    for name, chip in wiring["chips"].items():
        if chip.get("pwm_hz") == EXTERNAL:
            rows.append(("display", f"EN of {name}", f"{chip['type']}, external PWM"))
    yield from _table(rows)
    yield ""
    yield from _table([(name, *_light_use(board, name)) for name in wiring["lights"]])
    if groups := wiring["groups"]:
        yield ""
        yield from _table([(name, "group of", ", ".join(each)) for name, each in groups.items()])
    yield ""
    if wiring["restore"]:
        yield "This file has restore, so at power-up the lights go back to what they last did."
    else:
        yield "This file has no restore."


def _light_use(board: CheckedBoard, name: str) -> tuple[str, str]:
    light = board.wiring["lights"][name]
    chip = board.wiring["chips"][light["chip"]]
    kind, each = "RGB on LED" if light["balance"] else "LED", "per LED"
    if light["joined"] > 1:
        kind, each = "joined LED", "in all"
    dimmed = set(light["leds"]) & set(chip_types()[chip["type"]].dimming.pwm_leds)
    if dimmed and chip.get("pwm_hz") == EXTERNAL:
        each += " at the display's full duty"
    low, high = board.ranges_ma[name]
    return (
        f"{light['chip']} {kind} {', '.join(map(str, light['leds']))}",
        f"{low:.3g} to {high:.4g} mA {each}, peak {board.peaks_ma[name]:.4g} mA",
    )


def _dark_current(board: CheckedBoard) -> Iterator[str]:
    chips = dark_currents(board.data, board.wiring)
    currents = [(name, chip.running_ua, chip.idle_ua) for name, chip in chips.items()]
    currents.append(("all", sum(row[1] for row in currents), sum(row[2] for row in currents)))
    yield "Dark current of the chips, without the MCU. It is computed, not measured."
    yield from _table(
        [("", "without idle_ms", "with idle_ms")]
        + [(name, f"{running:.1f} uA", f"{idle:.1f} uA") for name, running, idle in currents]
    )
    idle_ms = board.wiring["idle_ms"]
    yield "This file has no idle_ms." if idle_ms is None else f"This file has idle_ms {idle_ms}."
    for name, note in board.idle_notes.items():
        yield f"note: chips.{name}: {note}"


def _pin_use(board: CheckedBoard, place: str) -> tuple[str, str]:
    kind, name, key = place.split(".")
    chips = board.wiring["chips"]
    if kind == "i2c":
        members = [
            f"{member} ({chip['type']} at {chip['address']:#04x})"
            for member, chip in chips.items()
            if chip.get("i2c") == name
        ]
        return f"{key.upper()} of bus {name}", ", ".join(members) or "no chip"
    chip = chips[name]
    if kinds()[chip["type"]].pins.get(key) == "wire":
        use = f"TinyWire by {chip['backend']}"
    else:
        use = f"PWM at {chip['pwm_hz']} Hz" if chip.get("pwm_hz") else "output"
        use += ", active low" if chip.get("active_low") else ""
    return f"{key.upper()} of {name}", f"{chip['type']}, {use}"


def _table(rows: list[tuple[str, str, str]]) -> Iterator[str]:
    first, second = (max((len(row[at]) for row in rows), default=0) for at in (0, 1))
    return (f"  {row[0]:<{first}}  {row[1]:<{second}}  {row[2]}" for row in rows)
