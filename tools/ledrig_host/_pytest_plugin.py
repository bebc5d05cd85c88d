"""The fixture `ledrig_board`. pytest loads this file wherever ledrig is installed."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from .resources import BOARDS

if TYPE_CHECKING:
    from .testing import Board


@pytest.fixture
def ledrig_board(request: pytest.FixtureRequest) -> Iterator[Callable[..., "Board"]]:
    """Makes simulated boards: `ledrig_board("board.json", files=["main.py"])`.

    It takes the arguments of ledrig_host.testing.Board. Relative paths start in the test's own
    folder, or else in the nearest folder above that has them all.
    """
    from .testing import Board  # noqa: PLC0415 - so that other tests do not load the simulator

    def make(
        board: str | PathLike[str] | Mapping[str, Any],
        files: Iterable[str | PathLike[str]] = (),
        **options: Any,
    ) -> Board:
        __tracebackhide__ = True
        if not isinstance(files, str | PathLike):  # which Board refuses
            files = list(files)
            if isinstance(board, Mapping) or (BOARDS / f"{board}.json").is_file():
                base = _folder_with(files, request.path)
            else:
                base = _folder_with([board, *files], request.path)
                board = base / board
            files = [base / path for path in files]
        return boards.enter_context(Board(board, files, **options))

    with ExitStack() as boards:
        yield make


def _folder_with(paths: list[str | PathLike[str]], test_file: Path) -> Path:
    """If no folder has all the paths, the one with the most, so that the error names the rest."""
    folders = test_file.parents[:-1] or test_file.parents  # the root's `lib` is not the user's
    return max(folders, key=lambda folder: sum((folder / path).exists() for path in paths))
