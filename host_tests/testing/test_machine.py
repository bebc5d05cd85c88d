"""Interrupts, the watchdog and resets. emulated/app_probes.py compares these with real ports."""

import gc
import weakref

import pytest

from lab import MCU_BOARDS
from ledrig_host.testing import Board

BUTTON = """
import time
from machine import Pin
pin = Pin(GPIO, Pin.IN, Pin.PULL)
pin.irq(lambda source: print(source.value(), source is pin), TRIGGER)
"""


@pytest.mark.parametrize("ending", ["", "time.sleep(99)", "while True: pass"])
@pytest.mark.parametrize(("name", "gpio"), [("pico", 15), ("esp32", 13)])
@pytest.mark.parametrize(
    ("pull", "trigger", "levels", "printed"),
    [
        ("PULL_UP", "Pin.IRQ_FALLING", (0, 0, None, 0), "0 True\n" * 2),
        ("PULL_UP", "Pin.IRQ_FALLING | Pin.IRQ_RISING", (1, 0, None), "0 True\n1 True\n"),
        ("PULL_DOWN", "Pin.IRQ_RISING", (1, None, 0), "1 True\n"),
    ],
)
def test_an_edge_calls_the_handler(program, ending, name, gpio, pull, trigger, levels, printed):
    source = BUTTON.replace("GPIO", str(gpio)).replace("PULL", pull).replace("TRIGGER", trigger)
    board = program(source + ending, name)
    for level in levels:
        board.drive(gpio, level)
        board.wait(1)
    assert board.output == printed


def test_a_callback_waits_while_interrupts_are_off(program):
    board = program("""
import machine, time
machine.Timer(mode=machine.Timer.ONE_SHOT, period=1, callback=lambda _: print("timer"))
state = machine.disable_irq()
time.sleep_us(5000)
print("enabling")
machine.enable_irq(state)
""")
    board.wait(10)
    assert board.output == "enabling\ntimer\n"


@pytest.mark.parametrize("call", ["reset", "soft_reset"])
def test_a_reset_stops_timers_and_handlers(program, call):
    board = program("import machine")
    board.run("""
machine.Timer(period=10, callback=lambda _: print("timer"))
machine.Pin(15, machine.Pin.IN).irq(lambda _: print("pin"))
""")
    board.wait(15)
    board.run(f"machine.{call}()")
    board.drive(15, 1)
    board.wait(50)
    assert board.output == "timer\n"


@pytest.mark.parametrize("name", MCU_BOARDS)
@pytest.mark.parametrize("stall", ["", "time.sleep(99)", "while True: pass"])
def test_a_watchdog_that_is_not_fed_restarts_the_program(program, name, stall):
    source = f"""
import machine, time
print(machine.reset_cause() == machine.WDT_RESET)
watchdog = machine.WDT(timeout=100)
for _ in range(5):
    time.sleep_ms(90)
    watchdog.feed()
{stall}
"""
    board = program(source, name)
    board.wait(545)
    assert board.output == "False\n"
    board.wait(20)
    assert board.output == "False\nTrue\n"


@pytest.mark.parametrize("sleep", ["lightsleep", "deepsleep"])
def test_a_sleep_without_a_time_lasts_until_a_reset(program, sleep):
    board = program(f"import machine\nprint('start')\nmachine.{sleep}()\nprint('awake')")
    board.wait(86_400_000)
    board.reset()
    assert board.output == "start\nstart\n"


def test_a_timer_can_be_subclassed(program):
    board = program("""
from machine import Timer
class Greeter(Timer):
    def __init__(self, word):
        super().__init__(-1, period=10, callback=lambda _: print(word))
Greeter("hello")
""")
    board.wait(25)
    assert board.output == "hello\n" * 2


@pytest.mark.parametrize("mode", ["w", "a", "ab"])
def test_what_was_flushed_outlasts_a_reset(program, mode):
    board = program("", others={"log": ""})
    board.run(f"log = open('log', {mode!r}); log.write('kept'); log.flush(); log.write('lost')")
    board.reset()
    assert board.run("print(open('log').read())") == "kept\n"


def test_a_program_that_always_resets_does_not_hang_the_test(program):
    board = program("import machine\nprint(end='.')\nmachine.reset()")
    starts = len(board.output)
    board.wait(100)
    assert len(board.output) > starts > 1


def test_random_numbers_repeat_from_test_to_test(program):
    source = "import os, random\nprint(random.randint(0, 10**9), os.urandom(4))"
    first, second = program(source), program(source)
    assert first.output == second.output
    second.reset()
    assert len(set(second.output.splitlines())) == 2


def test_a_closed_board_is_freed():
    with Board("pico") as board:
        board.reset()
        flash = weakref.ref(board._device.flash)  # noqa: SLF001 - nothing public holds the memory
    del board
    gc.collect()
    assert flash() is None
