"""A build stores the validator's result, so that the board need not validate at each start."""

import pytest

from lab import as_bytes, board
from ledrig_host._build.board import check_data
from ledrig_host._device_code.access import built_source
from ledrig_host.sim import importer


@pytest.fixture
def store(tmp_path, monkeypatch):
    """Stores a result. Returns a list that gets the name of each module that is looked for."""

    def store_(source):
        built, names = tmp_path / "built.py", []
        built.write_text(source)
        find = importer._find_ours  # noqa: SLF001 - ledrig's modules do not come from the flash

        def find_or_built(name):
            names.append(name)
            return built if name == "ledrig._board.built" else find(name)

        monkeypatch.setattr(importer, "_find_ours", find_or_built)
        return names

    return store_


def source_for(document):
    checked = check_data(as_bytes(document))
    return built_source(checked.data, checked.record)


@pytest.mark.parametrize("name", ["pico", "pico_led", "esp32"])
def test_a_board_file_that_was_built_is_not_validated_again(make_lab, store, name):
    lab = make_lab(board(name), boot=False)
    names = store(source_for(board(name)))
    assert "warning" not in lab.boot()
    assert "ledrig._board.built" in names
    assert "ledrig._board.validator" not in names
    lab.ok("set all 50")
    lab.wait(20)
    assert all(all(currents) for currents in lab.all_ma().values())


def test_a_build_for_a_picos_own_led_is_still_refused_by_a_pico_w(make_lab, store):
    lab = make_lab(board("pico_led"), boot=False)
    store(source_for(board("pico_led")))
    implementation = lab.device.built_in["sys"].implementation
    implementation._machine = "Raspberry Pi Pico W with RP2040"  # noqa: SLF001 - MicroPython's name
    assert "GPIO 25 is reserved for this board's radio" in lab.boot()


def test_a_stored_result_with_other_fields_falls_back_to_the_validator(make_lab, store):
    lab = make_lab(boot=False)
    record = check_data(as_bytes(board())).record.replace(", groups=())", ")")
    source = f"from ledrig._board.records import *\nBOARD = {record}\nMADE_FROM = None\n"
    with pytest.raises(TypeError, match="groups"):
        lab.device.execute(source)
    store(source)
    lab.boot()
    lab.ok("on lcd")
