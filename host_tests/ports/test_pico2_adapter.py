"""The Pico 2's adapter: what it asks for, and the parts of the chip that it supplies itself."""

import json
import struct
from contextlib import closing

import pytest
from littlefs import LittleFS

from ledrig_dev.emulated import pico2


def test_one_line_says_what_to_supply(tmp_path, monkeypatch):
    image, node, manifest = (tmp_path / name for name in ("a.uf2", "node", "package.json"))
    monkeypatch.setenv("PATH", str(tmp_path))
    line = pico2.missing(image, tmp_path)
    assert "\n" not in line
    assert all(need in line for need in ("Node.js", "rp2350js@2.0.1", "PICO2_UF2"))
    image.touch()
    node.touch(0o755)
    manifest.write_text(json.dumps({"version": "2.0.2"}))
    assert "rp2350js@2.0.1" in pico2.missing(image, tmp_path)
    manifest.write_text(json.dumps({"version": "2.0.1"}))
    assert pico2.missing(image, tmp_path) is None


@pytest.fixture
def image():
    found = pico2.find_image()
    if reason := pico2.missing(found):
        pytest.skip(reason)
    return found


@pytest.fixture
def pico(image):
    with closing(pico2.Pico2(image)) as pico:
        assert pico.wait_for(lambda: pico.connected)
        yield pico


@pytest.mark.pico2
def test_programming_only_clears_bits_and_erasing_sets_one_sector(pico):
    output = pico.execute("""
import rp2
flash, page = rp2.Flash(), bytearray(256)
def show(block):
    flash.readblocks(block, page, 0)
    print(set(page))
for byte in b"\\x3c\\x0f":
    for block in (100, 101):
        flash.writeblocks(block, bytes([byte]) * 256, 0)
show(100)
flash.ioctl(6, 100)
show(100)
show(101)
print(flash.ioctl(4, 0))
""")
    assert output.split() == ["{12}", "{255}", "{12}", str(pico.files().block_count)]


@pytest.mark.pico2
def test_the_watchdog_restarts_it_with_its_files(pico):
    pico.execute("with open('kept', 'w') as file: file.write('yes')")
    pico.write(b"import machine; machine.WDT(timeout=200)\x04")
    began = pico.clock.now
    assert pico.wait_for(lambda: not pico.connected)
    assert (pico.clock.now - began) / 1e6 == pytest.approx(200, abs=10)
    assert pico.wait_for(lambda: pico.connected)
    cause = (
        "import machine; print(machine.reset_cause() == machine.WDT_RESET, open('kept').read())"
    )
    assert pico.execute(cause) == "True yes\n"


@pytest.mark.pico2
def test_it_rounds_as_python_does(pico):
    source = "[round(x) for x in (0.5, 1.5, 2.5, -0.5, -1.5, -2.5, 2.4, 2.6, -2.6)]"
    assert pico.execute(f"print({source})") == "[0, 2, 2, 0, -2, -2, 2, 3, -3]\n"


@pytest.mark.pico2
def test_a_timer_runs_on_through_short_sleeps(pico):
    output = pico.execute("""
import machine, time
calls = []
timer = machine.Timer(period=10, callback=calls.append)
end = time.ticks_ms() + 104
while time.ticks_ms() < end:
    time.sleep_us(2100)
print(len(calls))
""")
    assert int(output) == 10


@pytest.mark.pico2
def test_it_boots_an_image_that_holds_a_file_system(image, tmp_path):
    files = LittleFS(block_size=4096, block_count=768, prog_size=256)
    with files.open("note", "w") as file:
        file.write("from the image")
    data, blocks = bytes(files.context.buffer[:8192]), bytearray(image.read_bytes())
    for at in range(0, len(data), 256):
        header = (0x0A324655, 0x9E5D5157, 0x2000, 0x10100000 + at, 256, at // 256, 32, 0xE48BFF59)
        blocks += struct.pack("<8I476sI", *header, data[at : at + 256], 0x0AB16F30)
    (tmp_path / "whole.uf2").write_bytes(blocks)
    with closing(pico2.Pico2(tmp_path / "whole.uf2")) as pico:
        assert pico.wait_for(lambda: pico.connected)
        assert pico.execute("print(open('note').read())") == "from the image\n"
