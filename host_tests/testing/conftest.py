from contextlib import ExitStack

import pytest

from ledrig_host.testing import Board


@pytest.fixture
def program(tmp_path):
    """Makes a Board whose main.py is this source. `others` are further files, by their paths."""

    def make(source, board="pico", others=None, **options):
        files = {"main.py": source} | (others or {})
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text, "utf-8")
        tops = {tmp_path / name.partition("/")[0] for name in files}
        return boards.enter_context(Board(board, sorted(tops), **options))

    with ExitStack() as boards:
        yield make
