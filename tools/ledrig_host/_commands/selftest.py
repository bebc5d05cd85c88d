"""`ledrig selftest`: brings up a new board or tests a unit on a production line, and reports."""

import os
import sys
from argparse import Namespace
from contextlib import ExitStack, redirect_stdout

from .._link.client import PatientClient
from .._selftest.board import Board
from .._selftest.checks import FAILED, PASSED, UNCONFIRMED
from .._selftest.flashes import Flashes
from .._selftest.interrupts import Interrupts
from .._selftest.meter import Meter
from .._selftest.person import Person
from .._selftest.report import Report
from .._selftest.sequence import try_board
from .._selftest.summary import summary
from ..errors import LedrigError

_METER_TIMEOUT_S = 10


def run(arguments: Namespace) -> None:
    test = _Test(arguments)
    with test.interrupts.caught():
        report = test.run_with_json() if arguments.json else test.run()
    if failed := report.count(FAILED):
        raise LedrigError(f"{_checks(failed)} failed; the report gives the likely cause")
    if arguments.strict and report.result != PASSED:
        raise LedrigError(
            f"{_checks(report.count(UNCONFIRMED))} could not be confirmed, which --strict does not"
            " accept; use --meter or answer in a terminal, and see the report for any left out"
        )


class _Test:
    def __init__(self, arguments: Namespace) -> None:
        self.interrupts = Interrupts()
        self._arguments = arguments
        self._report: Report | None = None  # from the moment that the board has answered

    def run(self) -> Report:
        meter = self._meter()  # first, so that a missing one leaves the board untouched
        person = Person(ask=meter is None)
        with PatientClient(self._arguments.port) as client:
            board = Board(client, self.interrupts)
            self._report = report = Report(board, person)
            flashes = Flashes(board, allowed=self._arguments.exceed_max_ma)
            try:
                try_board(board, person, report, flashes, meter)
                report.finished = True
            finally:
                if report.checks:
                    text = report.text()
                    print(f"\nThe report, to paste into a bug report:\n\n{text}", flush=True)
        return report

    def run_with_json(self) -> Report:
        """However the test ends, stdout gets one object and nothing else."""
        error = None
        try:
            with ExitStack() as stack:
                talk = sys.stderr or stack.enter_context(open(os.devnull, "w"))
                with redirect_stdout(talk):
                    return self.run()
        except BaseException as end:
            error = "interrupted" if isinstance(end, KeyboardInterrupt) else str(end)
            raise
        finally:
            with self.interrupts.held():
                print(summary(self._report, error), flush=True)

    def _meter(self) -> Meter | None:
        program, timeout_s = self._arguments.meter, self._arguments.meter_timeout
        if program is not None:
            return Meter(program, timeout_s or _METER_TIMEOUT_S, self.interrupts.held)
        if timeout_s:
            raise LedrigError("--meter-timeout has no meter to time; add --meter, or remove it")
        return None


def _checks(count: int) -> str:
    return f"{count} check{'s' * (count > 1)}"
