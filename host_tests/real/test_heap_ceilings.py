"""The heap that the firmware holds must not grow unnoticed."""

from lab import as_bytes, board
from ledrig_dev.bench.lines import EFFECTS, EVERYDAY, SELDOM
from real_device import PICO_HEAP, RealDevice, make_deployed_tree, needs_micropython, run_script

pytestmark = needs_micropython

# A change that raises a ceiling says why in its commit. These are KB on this interpreter, whose
# words have 8 bytes; `make bench` gives the figures of a Pico.
LIBRARY_ALONE_KB = 87
FIRST_PROMPT_KB = 166
EVERY_COMMAND_KB = 241


def held_kb(document, *lines):
    tree = make_deployed_tree(as_bytes(document))
    return [size / 1024 for size in run_script("held_heap.py", tree, *lines, heap=PICO_HEAP)]


def assert_within(what, kb, ceiling_kb):
    assert kb <= ceiling_kb, f"{what} holds {kb:.1f} KB, and its ceiling is {ceiling_kb} KB"


def test_the_library_alone_with_one_led_breathing():
    (kb,) = held_kb(board("pico_led", mcu="esp32"))
    assert_within("The library alone", kb, LIBRARY_ALONE_KB)


def test_four_chips_at_the_first_prompt():
    kb, _ = held_kb(board("esp32"), "get")
    assert_within("The firmware at its first prompt", kb, FIRST_PROMPT_KB)


def test_four_chips_with_every_command_used(lab):
    lines = EVERYDAY + SELDOM + EFFECTS
    assert {line.split()[0] for line in lines} >= set(lab.ok("help")["help"]) - {"exit"}
    _, kb = held_kb(board("esp32"), *lines)
    assert_within("The firmware with every command used", kb, EVERY_COMMAND_KB)


def test_most_of_the_heap_that_the_start_leaves_is_in_one_piece(make_lab):
    main = """
import gc, ledrig_shell

def take_a_buffer(rig):
    rig.scan = lambda: {"bytes": len(bytearray(gc.mem_free() * 2 // 3))}

ledrig_shell.start(poll=take_a_buffer)
"""
    lab = make_lab(kind=RealDevice, boot=False)
    lab.device.boot(main)
    lab.device.take_output()
    assert lab.ok("scan")["buses"]["bytes"] > 40_000
    lab.device.reset()
