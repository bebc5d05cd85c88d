"""The order of the test's parts."""

from . import buses
from .board import Board
from .flashes import Flashes
from .guesses import LiveBench, try_guesses
from .keeping import borrowed
from .measurements import Measurements
from .meter import Meter, MeterError
from .person import Person
from .report import Report
from .sights import Sights


def try_board(
    board: Board, person: Person, report: Report, flashes: Flashes, meter: Meter | None
) -> None:
    broken = None
    with borrowed(board, person, report, flashes):
        try:
            _run_checks(board, person, report, flashes, meter)
        except MeterError as error:
            # Unlike Ctrl-C, this must not skip the wait in which the board stores its lights.
            broken = error
    if broken:
        raise broken


def _run_checks(
    board: Board, person: Person, report: Report, flashes: Flashes, meter: Meter | None
) -> None:
    if person.present:
        person.tell("Answer y for yes, n for no or s to skip. Ctrl-C puts the lights back.")
    elif not meter:
        person.tell("This is no terminal, so nothing is asked and what is seen stays unconfirmed.")
    person.tell("Checking the chips.")
    working = buses.check_chips(board, report)
    for chip in working:
        has_en = chip.self_test.low_en_silences and "en" in chip.pins
        if has_en and not buses.check_enable(board, chip, report, flashes):
            flashes.loose_en.append(chip)
    if meter:
        Measurements(board, person, report, flashes, meter).run(working)
        seen = []
    else:
        seen = Sights(board, person, report, flashes).run(working)
    buses.check_transfers(board, working, report)
    bench = LiveBench(board, person, seen, flashes)
    try_guesses(bench, list(board.chips.values()), working, report)
