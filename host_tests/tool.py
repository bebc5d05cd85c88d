"""Runs the installed commands as a user would."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
LEDRIG = [sys.executable, "-m", "ledrig_host"]


def run(*command, stdin=b"", status=0, **options):
    result = subprocess.run(
        [str(word) for word in command], input=stdin, capture_output=True, check=False, **options
    )
    output = (result.stdout + result.stderr).decode()
    assert result.returncode == status, output
    return output


def ledrig(*arguments, **options):
    return run(*LEDRIG, *arguments, **options)


def failure(*arguments, **options):
    """The one line that a failing command must end with."""
    output = ledrig(*arguments, status=1, **options)
    assert "Traceback" not in output
    assert output.count("error: ") == 1
    return output.splitlines()[-1]
