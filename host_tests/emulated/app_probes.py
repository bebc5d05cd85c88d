"""Asks a port about what an application uses, as probes.py does about what ledrig uses."""

import array
import binascii
import builtins
import collections
import errno
import hashlib
import json
import os
import struct
import sys
import time

import machine
import micropython
from machine import ADC, I2C, PWM, WDT, Pin, Timer

WIRING = {}
RP2 = sys.platform == "rp2"
TIMER = -1 if RP2 else 0


def outcome(action, *arguments, **options):
    try:
        result = action(*arguments, **options)
    except OSError as error:
        return ["OSError", error.args[0]]
    except Exception as error:
        return type(error).__name__
    return result if result is None or isinstance(result, (int, list)) else "made"


def constants():
    names = "IN OUT OPEN_DRAIN PULL_UP PULL_DOWN IRQ_FALLING IRQ_RISING high toggle"
    pins = [getattr(Pin, name, None) for name in names.split()]
    causes = [getattr(machine, name + "_RESET", None) for name in ("PWRON", "WDT", "DEEPSLEEP")]
    numbers = [value if isinstance(value, int) else bool(value) for value in pins]
    return numbers, causes, Timer.ONE_SHOT, Timer.PERIODIC


def pin_objects():
    named = [outcome(Pin, name) for name in ("LED", "GP3", "GPIO3", "X", "3")]
    return Pin(WIRING["en"]) is Pin(WIRING["en"]), named


def pin_subclass():
    class Led(Pin):
        def __init__(self, name, gpio):
            super().__init__(gpio, Pin.OUT, value=0)
            self.name = name

    led = Led("led", WIRING["en"])
    named = outcome(lambda: [Pin.board.GP3 is Pin(3)])
    drive = outcome(lambda: Pin(WIRING["en"], Pin.OUT, drive=Pin.DRIVE_2))
    return led.name, led is Pin(WIRING["en"]), outcome(led.off), named, drive


def pwm_units():
    def percent(**duty):
        pwm = PWM(Pin(WIRING["pwm"]), freq=1000, **duty)
        time.sleep_ms(5)
        found = round(pwm.duty_u16() / 655.35)
        pwm.duty_u16(0)
        return found

    return outcome(percent, duty_ns=250_000), outcome(percent, duty=768)


def edges(*trigger, **options):
    """What a handler sees while its own pin, as an output, rises and falls twice."""
    pin, seen = Pin(WIRING["en"], Pin.OUT, value=0), []
    time.sleep_ms(2)
    pin.irq(lambda source: seen.append([source is pin, source()]), *trigger, **options)
    for level in (1, 1, 0, 1, 0):
        pin(level)
        time.sleep_ms(2)
    pin.irq(None)
    pin(1)
    time.sleep_ms(2)
    pin(0)
    return seen


def pin_irq():
    both = Pin.IRQ_FALLING | Pin.IRQ_RISING
    return edges(), edges(Pin.IRQ_FALLING), edges(trigger=Pin.IRQ_RISING), edges(both)


def pin_irq_arguments():
    pin = Pin(WIRING["en"], Pin.OUT, value=0)
    answers = [outcome(pin.irq, None, hard=True), outcome(lambda: pin.irq().flags())]
    answers.append(pin.irq(print, Pin.IRQ_RISING).trigger())
    pin.irq(None)
    return answers


def timer_arguments():
    answers = [outcome(Timer, *number) for number in ((), (-1,), (0,), (2,), (4,))]
    timer = Timer(TIMER)
    answers += [outcome(timer.init, period=0.5), outcome(timer.init, 1)]
    answers += [outcome(timer.init, period=1000, hard=hard) for hard in (False, True)]
    timer.deinit()
    return answers, timer is Timer(TIMER)


def calls_of(ms, **settings):
    timer, calls = Timer(TIMER), []
    timer.init(callback=lambda source: calls.append(source is timer), **settings)
    time.sleep_ms(ms)
    timer.deinit()
    time.sleep_ms(60)
    return calls


def timer_calls():
    return (
        calls_of(140, period=40),
        calls_of(125, freq=20),
        calls_of(140, period=40, mode=Timer.ONE_SHOT),
        calls_of(20, period=40),
    )


def timer_in_a_busy_loop():
    fired, began = [], time.ticks_ms()
    Timer(TIMER).init(mode=Timer.ONE_SHOT, period=40, callback=fired.append)
    while not fired:
        pass
    return round(time.ticks_diff(time.ticks_ms(), began) / 20)


def schedule_queue():
    """A callback is not interrupted by another, and only so many can wait."""
    order = []

    def first(_):
        order.extend(outcome(micropython.schedule, order.append, n) for n in range(10))

    micropython.schedule(first, None)
    for _ in range(20):  # an rp2 that sleeps may take only one callback each time it wakes
        time.sleep_ms(1)
    return order


def adc_arguments():
    answers = [outcome(lambda gpio=gpio: ADC(Pin(gpio))) for gpio in (2, 5, 10, 21)]
    return answers, [outcome(ADC, number) for number in (0, 4, 5, 6)], getattr(ADC, "CORE_TEMP", 0)


def adc_reading():
    return [ADC(source).read_u16() for source in (26, Pin(26), 0, 27)]


def watchdog_arguments():
    """None of these starts it."""
    return outcome(WDT, 1), outcome(WDT, timeout=8389 if RP2 else 0), outcome(WDT, timeout=1.5)


def i2c_registers():
    Pin(WIRING["en"], Pin.OUT, value=1)
    time.sleep_ms(5)
    pins = {"sda": Pin(WIRING["sda"]), "scl": Pin(WIRING["scl"])}
    answers = [outcome(I2C, id=0, **pins)]
    i2c = I2C(0, **pins, freq=100_000)
    answers.append(outcome(i2c.writeto_mem, 0x36, 0xA0, b"\x15"))
    answers.append(list(i2c.readfrom_mem(0x36, 0xA0, 1)))
    answers.append(outcome(i2c.writevto, 0x36, (b"\xa0", b"\x2a")))
    answers.append(list(i2c.readfrom_mem(0x36, 0xA0, 1)))
    answers += [outcome(i2c.readfrom, 0x48, 1), outcome(i2c.writeto_mem, 0x48, 0, b"1")]
    return answers, outcome(i2c.readfrom_mem, 0x36, 0, 1, addrsize=7)


def files():
    os.mkdir("folder")
    with open("folder/text", "w") as file:
        file.write("é\n")
        file.write(b"two\r\n")
    for text in ("new", "more"):
        with open("log", "a") as file:
            file.write(text)
    with open("/folder/text") as file:
        lines = list(file)
    answers = [lines, list(os.ilistdir("folder")), os.stat("log")[:7]]
    answers += [outcome(call, "none") for call in (os.stat, os.listdir, os.remove, open)]
    answers += [outcome(os.mkdir, "folder"), outcome(os.rmdir, "folder"), os.stat("folder")[0]]
    return answers


def text_files():
    with open("text", "w") as file:
        file.write("ééa")
        file.flush()
        flushed = os.stat("text")[6]
    with open("text") as file:
        return flushed, file.read(2), file.seek(-1, 2), file.read(), file.readlines()


def error_numbers():
    try:
        open("none")  # noqa: SIM115 - it does not open
    except OSError as error:
        return error.errno, OSError(110).errno, OSError().errno


def built_in_names():
    builtins.added_by_a_probe = 1
    names = "added_by_a_probe", "FileNotFoundError", "TimeoutError", "vars", "format", "OSError"
    return [outcome(eval, name) for name in names]


def buffers():
    queue = collections.deque((), 1, 1)
    return (
        [struct.calcsize("lL"), len(bytes(array.array("L", [1])))],
        [struct.unpack("B", b"ab"), outcome(struct.unpack, "H", b"a")],
        [outcome(queue.append, 1), outcome(queue.append, 2), outcome(collections.deque)],
        [binascii.hexlify("ab"), binascii.hexlify(hashlib.sha256("ab").digest())],
        json.dumps("é"),
    )


def calendar():
    date = time.gmtime(1_000_000_000)
    return date, time.mktime(date), time.mktime((2024, 14, 0, 25, 0, 0, 0, 0)), time.localtime()[0]


def library():
    numbers = sorted((name, number) for number, name in errno.errorcode.items())
    names = sys.implementation.name, sys.implementation[0], os.uname()[0], os.uname().sysname
    return numbers, list(struct.pack(">hB", -2, 3)), sys.maxsize, names


PROBES = [
    constants,
    pin_objects,
    pin_subclass,
    pwm_units,
    pin_irq,
    pin_irq_arguments,
    timer_arguments,
    timer_calls,
    timer_in_a_busy_loop,
    schedule_queue,
    adc_arguments,
    watchdog_arguments,
    i2c_registers,
    files,
    text_files,
    error_numbers,
    built_in_names,
    buffers,
    calendar,
    library,
]
PROBES += [adc_reading] if RP2 else []


def ask(name):
    return json.dumps([probe for probe in PROBES if probe.__name__ == name][0]())
