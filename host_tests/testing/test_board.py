"""The public Board, as a user's tests call it."""

import gc
import time

import pytest

from lab import MCU_BOARDS, board, cie, near
from ledrig_host import CommandError, LedrigError, NoReplyError
from ledrig_host.testing import Board, DeviceError

RIG = "from ledrig.rig import Rig\nrig = Rig.load()\n"


class Recorder:
    def __init__(self, answer=b"\x12\x34"):
        self.calls, self._answer = [], answer

    def write(self, data):
        self.calls.append(data)

    def read(self, count):
        self.calls.append(count)
        return self._answer


@pytest.mark.parametrize("name", MCU_BOARDS)
def test_without_files_it_runs_the_shell(name):
    with Board(name) as stock:
        assert stock.output.endswith("type help\nledrig> ")
        assert stock.send("set keypad 100") == {"ok": True}
        stock.wait(10)
        assert stock.ma("keypad") == near([20] * 3)
        with pytest.raises(CommandError, match="unknown light"):
            stock.send("on nothing")
        with pytest.raises(CommandError, match="512"):
            stock.send("on " + "x" * 600)
        assert stock.run("print('ledrig_shell' in globals())") == "True\n"
        assert stock.output.endswith("ledrig> ")


def test_a_reply_is_found_among_the_programs_prints(program):
    talker = program("import ledrig_shell\nledrig_shell.start(poll=lambda _: print(end='~'))")
    assert talker.send("get lcd")["lights"]["lcd"]["level"] == 0
    assert set(talker.output.partition("ledrig> ")[2]) == {"~"}


@pytest.mark.parametrize("source", ["", "import time\nwhile True: time.sleep(1)"])
def test_send_without_a_shell_says_so(program, source):
    with pytest.raises(NoReplyError, match="serve ledrig_shell in main.py"):
        program(source).send("get")


LOOPS = {
    "sleeps": "import time\nwhile True:\n    rig.tick()\n    time.sleep_ms(10)",
    "counted": "import time\nfor _ in range(999):\n    rig.tick()\n    time.sleep_us(9000)",
    "busy": "while True:\n    rig.tick()",
    "callback that sleeps": "import machine, time\ndef work(_):\n    while True:\n"
    "        rig.tick()\n        time.sleep_ms(10)\nmachine.Timer(period=1, callback=work)",
    "idle": "import machine\nwhile True:\n    rig.tick()\n    machine.idle()",
    "asyncio": "import asyncio\nasyncio.run(rig.run())",
    "timer": "import machine\nmachine.Timer(period=10, callback=lambda _: rig.tick())",
    "timer, then pass": "import machine\nmachine.Timer(freq=100, callback=lambda _: rig.tick())\n"
    "while True:\n    pass",
}


@pytest.mark.parametrize("loop", LOOPS)
def test_any_main_loop_is_paused_on_time(program, loop):
    fading = program(RIG + "rig['torch'].fade(100, 1000)\n" + LOOPS[loop])
    fading.wait(500)
    assert 20 * cie(48) < fading.ma("torch")[0] < 20 * cie(52)
    assert fading.run("print(rig['torch'].get()['effect'])") == "fade\n"  # the rig is free
    fading.wait(520)
    assert fading.ma("torch") == near([20, 20])


def test_a_long_sleep_is_paused_too(program):
    sleeper = program("import time\ntime.sleep(3)\nprint('awake')")
    sleeper.wait(2999)
    assert sleeper.output == ""
    sleeper.wait(2)
    assert sleeper.output == "awake\n"


def test_a_short_loop_does_not_end_the_boot(program):
    assert program("n = 0\nwhile n < 50:\n    n += 1\nprint(n)").output == "50\n"


def test_a_for_loop_that_polls_is_paused_and_one_that_computes_is_not(program):
    polling = program("""
from machine import Pin
table = []
for n in range(4096):
    table.append(n * n)
print(len(table))
for _ in range(10**12):
    if Pin(15, Pin.IN)():
        break
print("pressed")
""")
    assert polling.output == "4096\n"
    polling.drive(15, 1)
    polling.wait(1)
    assert polling.output == "4096\npressed\n"


@pytest.mark.parametrize("work", ["time.sleep(1)", "pass", "machine.deepsleep()"])
@pytest.mark.parametrize("remedy", ["pass", "time.sleep(1)"])
def test_a_program_that_catches_everything_can_be_ended(program, work, remedy):
    source = f"import machine, time\nwhile True:\n    try: {work}\n    except: {remedy}"
    stubborn = program(source)
    stubborn.wait(5)
    stubborn.close()
    gc.collect()
    if work != "pass":  # a minute of that takes long to simulate
        with pytest.raises(DeviceError, match=r"run\(\) has taken 60 s"):
            program("").run(source)


def test_a_minute_of_breathing_takes_little_time():
    """It takes under a second on a free core. The limit leaves room for a busy machine."""
    with Board("pico") as breathing:
        breathing.send("breathe status green")
        began = time.process_time()
        breathing.wait(60_000)
        assert time.process_time() - began < 3
        assert breathing.send("get status")["lights"]["status"]["effect"] == "breathe"


def test_an_exception_comes_with_the_devices_traceback(program):
    with pytest.raises(DeviceError) as failure:
        program(
            RIG + "from app.work import light\nlight(rig)",
            others={"app/work.py": "def light(rig):\n    rig['lcd'].set('banana')"},
        )
    lines = str(failure.value).splitlines()
    assert lines[1:4] == [
        "Traceback (most recent call last):",
        '  File "main.py", line 4, in <module>',
        '  File "app/work.py", line 2, in light',
    ]
    assert all(line.startswith('  File "ledrig.') for line in lines[4:-1])
    assert lines[-1].startswith("ValueError: unknown value 'banana'")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("import time\ntime.sleep(1)\n1 / 0", "line 3, in <module>\nZeroDivisionError"),
        ("import sys, time\ntime.sleep(1)\nsys.exit()", "SystemExit"),
        (
            "import machine\nmachine.Timer(period=900, callback=lambda _: 1 / 0)",
            "line 2, in <lambda>\nZeroDivisionError",
        ),
    ],
)
def test_a_later_exception_fails_the_wait_once(program, source, message):
    failing = program(source)
    with pytest.raises(DeviceError, match=message):
        failing.wait(1100)
    assert "Traceback" in failing.output
    failing.wait(1)


def test_a_syntax_error_names_its_line(program):
    with pytest.raises(DeviceError, match='main.py", line 2\nSyntaxError'):
        program("pass\ndef (")


def test_a_broken_rule_fails_the_test(program):
    source = "from machine import *\nI2C(0, sda=4, scl=5, freq=1_000_000).writeto(0x38, b'\\0')"
    with pytest.raises(DeviceError, match="rgb: SCL at 1000000 Hz is above 400 kHz"):
        program(source)


def test_an_exception_in_run_names_its_line(program):
    with pytest.raises(DeviceError, match='"<stdin>", line 2, in <module>\nNameError'):
        program("").run("pass\nnothing")


def test_an_endless_run_is_ended(program):
    with pytest.raises(DeviceError, match=r"run\(\) has taken 60 s"):
        program("").run("import time\nwhile True: time.sleep(1)")


def test_files_are_imported_as_on_a_board(program):
    others = {
        "boot.py": "order = ['boot']",
        "lib/sensor.py": "NAME = const('lib')",
        "app/__init__.py": "from .parts import helper",
        "app/parts/helper.py": "from ..names import NAME\ndef typed(x: Unknown) -> Nor: pass",
        "app/names.py": "NAME = 'app'",
        "settings.json": '{"level": 5}',
    }
    source = """
import app, sensor, ujson, utime, uasyncio
print(order, sensor.NAME, app.helper.NAME, ujson.load(open("settings.json")), __name__)
"""
    assert program(source, others=others).output == "['boot'] lib app {'level': 5} __main__\n"


def test_a_debugger_sees_the_files_path_on_the_pc(program, tmp_path):
    assert program("print((lambda: 0).__code__.co_filename)").output == f"{tmp_path}/main.py\n"


@pytest.mark.parametrize(
    ("source", "remedy"),
    [
        ("import network", r"""--add, or give .* modules=\{"network": fake\}"""),
        ("import typing", "no module named 'typing'"),
        ("from machine import SPI", r"""modules=\{"machine.SPI": fake\}"""),
        ("import machine; machine.UART(0)", r"""modules=\{"machine.UART": fake\}"""),
        ("import math; math.hypot", "does not fake math.hypot"),
        ("import compiled", "cannot run compiled.mpy; add its .py file"),
    ],
)
def test_what_is_not_faked_says_how_to_supply_it(program, source, remedy):
    with pytest.raises(DeviceError, match=remedy):
        program(source, others={"compiled.mpy": "M"})


def test_supplied_modules_are_used_and_outlast_a_reset(program):
    class Network:
        calls = []
        WLAN = calls.append

    source = """
import network, umqtt.simple
from machine import SPI, Pin
network.WLAN(SPI + umqtt.simple)
"""
    program(source, modules={"network": Network, "machine.SPI": 1, "umqtt.simple": 2}).reset()
    assert Network.calls == [3, 3]


def test_the_traceback_goes_on_into_a_supplied_fake(program):
    def broken():
        raise OSError(5)

    with pytest.raises(DeviceError, match=r'test_board.py", line \d+, in broken\nOSError: 5'):
        program("import machine\nmachine.SPI()", modules={"machine.SPI": broken})


@pytest.mark.parametrize(
    ("bus", "pins"), [("main", "0, sda=4, scl=5"), ((2, 3), "1, sda=2, scl=3")]
)
def test_a_device_of_your_own_sees_whole_transfers(program, bus, pins):
    source = f"""
from machine import I2C
i2c = I2C({pins})
print(0x48 in i2c.scan(), i2c.readfrom_mem(0x48, 0x102, 2, addrsize=16), i2c.readfrom(0x48, 3))
i2c.writeto_mem(0x48, 7, b"ab")
"""
    sensor, with_sensor = Recorder(), program(source, boot=False)
    with_sensor.attach(bus, 0x48, sensor)
    with_sensor.reset()
    assert with_sensor.output == "True b'\\x124' b'\\x124\\xff'\n"
    assert sensor.calls == [b"\x01\x02", 2, 3, b"\x07ab"]


def test_a_device_that_returns_no_bytes_is_named(program):
    reader = program("from machine import I2C\ni2c = I2C(0, sda=4, scl=5)")
    reader.attach("main", 0x48, Recorder(5))
    with pytest.raises(DeviceError, match=r"0x48 returned 5 from read\(1\); return bytes"):
        reader.run("i2c.readfrom(0x48, 1)")


def test_a_device_fails_the_test_even_if_the_program_catches_that(program):
    class Strict(Recorder):
        def write(self, data):
            if data == b"busy":
                raise OSError(5)
            assert data == b"good"

    careful = program("""
from machine import I2C
def send(data):
    try:
        I2C(0, sda=4, scl=5).writeto(0x48, data)
    except Exception as error:
        print(type(error).__name__)
""")
    careful.attach("main", 0x48, Strict())
    assert careful.run("send(b'busy'); send(b'good')") == "OSError\n"
    with pytest.raises(DeviceError, match="(?s)I2C device raised.*in write\nAssertionError"):
        careful.run("send(b'bad')")


def test_faults_of_a_chip():
    with Board("pico") as faulty:
        faulty.send("set lcd 100")
        faulty.brown_out("panel")
        assert faulty.ma("lcd") == [0] * 3
        faulty.wait(1100)
        assert faulty.ma("lcd") == near([20] * 3)
        faulty.unplug("rgb")
        with pytest.raises(CommandError, match="does not answer"):
            faulty.send("set status red")
        faulty.plug("rgb")
        faulty.plug("rgb")
        faulty.wait(1100)
        faulty.send("set status red")
        assert faulty.ma("status")[0] > 20


def test_a_reset_keeps_the_files_the_inputs_and_the_output(program):
    counting = program("""
from machine import ADC, Pin
with open("starts", "a") as file:
    file.write("x")
print(open("starts").read(), Pin(15, Pin.IN, Pin.PULL_UP)(), ADC(26).read_u16())
""")
    counting.drive(15, 0)
    counting.analog(26, 65535)
    counting.reset()
    counting.drive(15, None)
    assert counting.run("import machine; machine.reset()") == "xxx 1 65535\n"
    assert counting.output == "x 1 0\nxx 0 65535\n"


def test_the_version_and_the_package_are_simulated():
    wide = board("pico2", chips__keys__en=40)
    with Board(wide, micropython="1.27") as new:
        assert new.send("info")["micropython"] == "1.27.0"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda b: b.ma("LCD2"), "no light 'LCD2'; it has status, lcd"),
        (lambda b: b.wait(-1), "give a time of 0 or more"),
        (lambda b: b.wait(float("nan")), "give a time of 0 or more"),
        (lambda b: b.drive(4, 0), "GPIO 4 is the board file's i2c.main.sda"),
        (lambda b: b.drive(30, 0), "an rp2040 has no GPIO 30"),
        (lambda b: b.drive(15, 5), "give 0, 1 or None"),
        (lambda b: b.drive(16, 0), "drives GPIO 16 as an output"),
        (lambda b: b.analog(15, 0), "no ADC pin 15; it has 26, 27, 28, 29"),
        (lambda b: b.analog(26, 65536), "give 0 to 65535"),
        (lambda b: b.unplug("keys"), "no I2C chip 'keys'; it has rgb, panel"),
        (lambda b: b.plug("x"), "no I2C chip 'x'"),
        (lambda b: b.brown_out("x"), "no chip 'x'"),
        (lambda b: b.attach("other", 0x48, None), "no bus 'other'; it has main"),
        (lambda b: b.attach((4, 5), 0x38, None), "0x38 is taken"),
        (lambda b: b.attach((2, 8), 0x48, None), "GPIO 8 is the board file's"),
        (lambda b: b.attach("main", 0x90, None), "give the 7-bit one"),
        (lambda b: Board("pico", micropython="1.19"), 'give "1.24" to "1.29"'),
    ],
)
def test_a_wrong_call_names_the_remedy(program, call, message):
    with pytest.raises(ValueError, match=message):
        call(program("from machine import Pin\nPin(16, Pin.OUT, value=1)"))


def test_bad_files_are_refused(tmp_path):
    (tmp_path / "large").write_bytes(bytes(2 << 20))
    with pytest.raises(LedrigError, match="2048 KB, and do not fit into .* 1400 KB"):
        Board("pico", [tmp_path / "large"])
    with pytest.raises(LedrigError, match="cannot add .*none.py"):
        Board("pico", [tmp_path / "none.py"])
    with pytest.raises(LedrigError, match="the board file: .*mcu"):
        Board({"chips": {}})
    with pytest.raises(TypeError, match=r"must be a list, such as \['main.py'\]"):
        Board("pico", "main.py")
