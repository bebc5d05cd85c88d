"""The rig beside a program's own bus, Timer and heap, on the real ports."""

import pytest

from emulated.board import PROMPT, assert_dark, ok, send
from lab import cie, near, watch
from ledrig_dev.bench import large_board
from outputs.test_shared_bus import FRAME, Display
from test_docs import examples


@pytest.mark.parametrize(
    ("opening", "argument"),
    [
        ("I2C(0, **pins, timeout=70_000)", ""),
        ("I2C(0, **pins, timeout=70_000)", "i2c={'main': i2c}"),
        ("SoftI2C(**pins, freq=250_000)", ""),
    ],
    ids=["found", "given", "software"],
)
def test_a_display_on_the_same_bus_keeps_working(bench, opening, argument):
    # The file names the other kind of bus, so the rig has to notice the program's.
    changes = (
        {} if "Soft" in opening or bench.machine.marker != "esp32" else {"i2c__main__id": None}
    )
    emulated = bench.without_main(**changes)
    bus, wiring = emulated.circuit.buses["main"], emulated.wiring["i2c"]["main"]
    bus.targets.append(display := Display())
    before = emulated.execute(f"""
from machine import I2C, Pin, SoftI2C
from ledrig.rig import Rig
pins = dict(sda=Pin({wiring["sda"]}), scl=Pin({wiring["scl"]}))
i2c = {opening}
print(i2c)
rig = Rig.load({argument})
""")

    def assert_both_work(level, ma):
        display.received = 0
        source = f"rig['buttons'].set({level}); i2c.writeto(0x3c, bytes({len(FRAME)})); print(i2c)"
        assert emulated.execute(source) == before
        assert display.received == len(FRAME)
        assert emulated.circuit.ma("buttons") == near([ma] * 2)

    assert_both_work(100, 20)
    if bench.machine.name == "pico":
        bus.hold_sda(5)
        emulated.mcu.gpio[wiring["sda"]].set_input_value(False)
        assert_both_work(0, 0)
        assert not bus.sda_held


@pytest.mark.only_on("pico")
def test_the_timer_example_of_the_manual(bench):
    pico = bench.without_main()
    pico.execute(next(text for text in examples("sharing.md", "python") if "Timer" in text))
    assert pico.circuit.ma("lcd") == near([20 * cie(80)] * 3)


def test_a_timer_ticks_beside_the_main_programs_commands(bench):
    emulated = bench.without_main(budget_ma=60)
    emulated.execute(
        """
import sys, time
from machine import Timer
from ledrig.rig import Rig
rig = Rig.load()
rig["all"].breathe(60, 300)
timer = Timer(-1 if sys.platform == "rp2" else 0)
timer.init(period=10, callback=lambda _: rig.tick())
for round in range(60):
    rig["lcd,torch"].set(20 + round)
    rig["backlight"].fade(round, 30)
    rig.get("backlight")
rig["all"].off()
rig["torch"].fade(100, 100)
time.sleep_ms(200)
timer.deinit()
""",
        6000,
    )
    emulated.run(20)
    assert emulated.circuit.ma("torch") + emulated.circuit.ma("lcd") == near([20, 20, 0, 0, 0])


def test_a_timers_command_either_works_or_is_told_to_wait(bench):
    emulated = bench.without_main(budget_ma=60)
    output = emulated.execute(
        """
import sys, time
from machine import Timer
from ledrig.rig import Rig
rig = Rig.load()
rig["lcd,keypad,status,backlight"].breathe(60, 300)
done, errors = 0, set()
def press(_):
    global done
    try:
        rig["torch"].toggle()
        done += 1
    except OSError as error:
        errors.add(error.args[0])
timer = Timer(-1 if sys.platform == "rp2" else 0)
timer.init(period=37, callback=press)
while done < 11 or not errors:
    rig["power"].set(30)
    rig.tick()
    time.sleep_ms(5)
timer.deinit()
time.sleep_ms(50)
rig["lcd,keypad,status,backlight,power"].off()
print(done % 2, *errors)
""",
        10_000,
    )
    lit, error = map(int, output.split())
    emulated.run(20)
    assert (emulated.circuit.ma("torch"), error) == (near([20 * lit] * 2), 16)


GREEDY_MAIN = """
import ledrig_shell
held = [None] * 900
def poll(rig):
    '''Takes all of the heap once the torch is on, and gives it back when asked by a pin.'''
    if held[0] is None and not spare.value() and rig["torch"].get()["level"]:
        at = 0
        for size in (4096, 256, 32, 0):
            try:
                while True:
                    held[at] = bytearray(size) if size else (at,)
                    at += 1
            except MemoryError:
                pass
    elif held[0] and spare.value():
        for at in range(len(held)):
            held[at] = None
from machine import Pin
spare = Pin(15, Pin.IN)
rig = ledrig_shell.start(poll=poll)
"""


@pytest.mark.only_on("pico")
@pytest.mark.parametrize("ending", ["room again", "ctrl-c"])
def test_the_shell_outlives_a_full_heap_and_can_still_go_dark(bench, ending):
    pico = bench.start(bench.built() | {"main.py": GREEDY_MAIN.encode()})
    pico.mcu.gpio[15].set_input_value(False)
    pico.read_until(PROMPT)
    ok(pico, "blink keypad 100 50", "set lcd,status,torch 100")
    pico.run(1500)
    for line in (b"get\r", b"ge\t\x1b[D\r", b'{"cmd": "info"}\r'):
        pico.write(line)
        pico.read_until(b"out of memory", 20_000)
    keypad = watch(pico, pico.circuit.chips["keys"], lambda: pico.circuit.ma("keypad")[0])
    assert pico.wait_for(lambda: {round(ma) for _, ma in keypad} == {0, 20}, 300)
    if ending == "ctrl-c":
        pico.write(b"\x03")
        assert b"Error" not in pico.read_until(b">>> ", 20_000)
        assert_dark(pico)
    else:
        pico.mcu.gpio[15].set_input_value(True)
        pico.run(300)
        pico.received.clear()
        assert ok(pico, "get torch")["lights"]["torch"]["level"] == 100


HOLDING_MAIN = """
import ledrig_shell
held = [bytearray(1008) for _ in range({kb})]
ledrig_shell.start()
"""


@pytest.mark.only_on("pico")
@pytest.mark.parametrize("kb", [40, 60])
def test_64_lights_tell_the_truth_beside_a_program_that_holds_much_heap(bench, kb):
    large = large_board()
    changes = {"chips": large["chips"], "lights": large["lights"]}
    main = HOLDING_MAIN.format(kb=kb).encode()
    pico = bench.start(bench.built(**changes) | {"main.py": main}, **changes)
    assert b"warning" not in pico.read_until(PROMPT, 20_000)
    reply = send(pico, "set all 4mA")
    assert reply["ok"] or reply["error"].startswith("out of memory")
    pico.run(20)
    expected = near([4 if reply["ok"] else 0] * 64, rel=0.1)
    assert [max(pico.circuit.ma(name)) for name in large["lights"]] == expected
    assert [max(light["ma"]) for light in ok(pico, "get")["lights"].values()] == expected


@pytest.mark.only_on("pico")
def test_ctrl_c_during_the_imports_darkens_what_a_reset_left_lit(bench):
    pico = bench.at_the_repl()
    for delay_ms in (60, 300, 700):
        pico.execute("rig['status'].set('white')")
        pico.write(b"\x02\x04")
        pico.read_until(b"soft reboot")
        pico.run(delay_ms)
        assert min(pico.circuit.ma("status")) > 20
        pico.write(b"\x03")
        assert b"Traceback" not in pico.read_until(b">>> ")
        assert_dark(pico)
