import pytest

from ledrig_dev.pico import NO_IMAGE, Pico, find_image
from ledrig_host._build.board import check_board
from ledrig_host._build.compiler import device_files
from ledrig_host._build.tree import write_tree


@pytest.fixture
def make_pico(tmp_path, circuits):
    """An emulated Pico with the built tree, or with these files in its place."""
    image = find_image()
    if not image:
        pytest.skip(NO_IMAGE)

    def make(files=None, board="pico"):
        checked, tree = check_board(board), tmp_path / f"tree{len(circuits)}"
        tree.mkdir()
        write_tree(device_files(checked) if files is None else files, tree)
        pico = Pico(image, tree, checked.wiring)
        circuits.append(pico.circuit)
        pico.run(2000, lambda: pico.connected)
        return pico

    return make
