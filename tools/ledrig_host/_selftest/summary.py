"""The JSON object of `ledrig selftest --json`, for the program that runs a production line."""

import json
from dataclasses import asdict

from ..resources import VERSION
from .report import CUT_SHORT, Report


def summary(report: Report | None, error: str | None) -> str:
    """One line with every key, even if the board never answered and so there is no report."""
    info = report.info if report else {}
    return json.dumps(
        {
            "board_id": info.get("board_id"),
            "version": info.get("version"),
            "host_version": VERSION,
            "result": report.result if report else CUT_SHORT,
            "error": error,
            "checks": [asdict(check) for check in report.checks] if report else [],
            "guesses": [asdict(guess) for guess in report.guesses] if report else [],
        }
    )
