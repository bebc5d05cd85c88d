"""`ledrig selftest`: brings up a new board, and reports on it."""

from argparse import Namespace

from .._link.client import PatientClient
from .._selftest import buses
from .._selftest.board import Board
from .._selftest.flashes import Flashes
from .._selftest.guesses import LiveBench, try_guesses
from .._selftest.interrupts import Interrupts
from .._selftest.keeping import borrowed
from .._selftest.person import Person
from .._selftest.report import FAILED, Report
from .._selftest.sights import Sights
from ..errors import LedrigError


def run(arguments: Namespace) -> None:
    interrupts, person = Interrupts(), Person()
    with PatientClient(arguments.port) as client, interrupts.caught():
        board = Board(client, interrupts)
        report = Report(board, person)
        flashes = Flashes(board, allowed=arguments.exceed_max_ma)
        try:
            with borrowed(board, person, report, flashes):
                _test(board, person, report, flashes)
            report.finished = True
        finally:
            if report.begun:
                print(f"\nThe report, to paste into a bug report:\n\n{report.text()}", flush=True)
    if failed := report.count(FAILED):
        raise LedrigError(
            f"{failed} check{'s' * (failed > 1)} failed; the report gives the likely cause"
        )


def _test(board: Board, person: Person, report: Report, flashes: Flashes) -> None:
    if person.present:
        person.tell("Answer y for yes, n for no or s to skip. Ctrl-C puts the lights back.")
    else:
        person.tell("This is no terminal, so nothing is asked and what is seen stays unconfirmed.")
    person.tell("Checking the chips.")
    working = buses.check_chips(board, report)
    for chip in working:
        has_en = chip.self_test.low_en_silences and "en" in chip.pins
        if has_en and not buses.check_enable(board, chip, report, flashes):
            flashes.loose_en.append(chip)
    sights = Sights(board, person, report, flashes)
    sights.run(working)
    buses.check_transfers(board, working, report)
    bench = LiveBench(board, person, sights.confirmed, flashes)
    try_guesses(bench, list(board.chips.values()), working, report)
