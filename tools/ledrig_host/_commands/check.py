"""`ledrig check`: a board file's wiring, currents and warnings."""

from argparse import Namespace
from collections.abc import Iterator

from .._build.board import CheckedBoard, check_board
from .._device_code.access import kinds


def run(arguments: Namespace) -> None:
    board = check_board(arguments.board)
    warnings = [f"warning: {text}" for text in board.warnings + board.range_warnings]
    print("\n".join([*_summarise(board), *warnings]))


def _summarise(board: CheckedBoard) -> Iterator[str]:
    wiring = board.wiring
    yield f"{board.path.name} is a valid board file for an {board.mcu}."
    yield ""
    pins = sorted(board.pins, key=lambda use: use[1])
    yield from _table([(f"GPIO {gpio}", *_pin_use(board, place)) for place, gpio in pins])
    yield ""
    rows = []
    for name, light in wiring["lights"].items():
        low, high = board.ranges_ma[name]
        kind = "RGB on LED" if light["balance"] else "LED"
        leds = f"{light['chip']} {kind} {', '.join(map(str, light['leds']))}"
        currents = f"{low:.3g} to {high:.4g} mA per LED, peak {board.peaks_ma[name]:.4g} mA"
        rows.append((name, leds, currents))
    yield from _table(rows)
    if groups := wiring["groups"]:
        yield ""
        yield from _table([(name, "group of", ", ".join(each)) for name, each in groups.items()])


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
