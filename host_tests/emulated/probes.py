"""Asks a port what it does. It runs on the fakes and on each emulator, and the answers must agree.

`WIRING` is set first. After each probe the test also looks at the pin WIRING["pwm"].
"""

import json
import sys
import time

from machine import I2C, PWM, Pin, SoftI2C

WIRING = {}
RP2 = sys.platform == "rp2"


def outcome(action, *arguments, **options):
    try:
        result = action(*arguments, **options)
    except OSError as error:
        return ["OSError", error.args[0]]
    except Exception as error:
        return type(error).__name__
    return result if result is None or isinstance(result, (int, list)) else "made"


def pwm(hz, duty):
    return PWM(Pin(WIRING["pwm"]), freq=hz, duty_u16=duty)


def bus(kind, *number):
    return kind(*number, sda=Pin(WIRING["sda"]), scl=Pin(WIRING["scl"]), freq=100_000)


def transfers(i2c):
    byte = bytearray(1)
    return [
        outcome(i2c.writeto, 0x38, b"\x40"),
        outcome(i2c.writeto, 0x38, b""),
        outcome(i2c.writeto, 0x48, b"\x40"),
        outcome(i2c.writeto, 0x48, b""),
        outcome(i2c.readfrom_into, 0x48, byte),
        outcome(i2c.readfrom_mem_into, 0x48, 0xA0, byte),
        outcome(i2c.readfrom_mem_into, 0x36, 0xA0, byte),
        byte[0],
    ]


def pins():
    made = [outcome(Pin, gpio, Pin.IN) for gpio in (-1, 24, 29, 30, 34, 48)]
    name = str(Pin(WIRING["pwm"], Pin.OUT, value=1)).replace(")", ",").split(",")[0]
    return made, outcome(Pin, 34, Pin.OUT), name


def pwm_frequencies():
    output, answers = pwm(1000, 0), []
    for hz in (100, 300, 800, 1000, 20_000):
        output.freq(hz)
        answers.append(output.freq())
    return answers


def pwm_duties():
    answers = []
    for hz in (100, 800, 20_000):
        output = pwm(hz, 0)
        for duty in (0, 1, 264, 32768, 65534, 65535):
            output.duty_u16(duty)
            time.sleep_ms(25)
            answers.append(output.duty_u16())
    return answers


def pwm_half():
    pwm(800, 32768)


def pwm_least():
    pwm(20_000, 40)


def pwm_full():
    pwm(20_000, 65535)


def pwm_bad_arguments():
    output = pwm(1000, 0)
    answers = [outcome(output.duty_u16, 65536), outcome(output.duty_u16, 0.5)]
    answers.append(outcome(output.freq, 5 if RP2 else 0))
    output.duty_u16(0)
    return answers


def pwm_deinit_while_high():
    output = pwm(1000, 65535)
    time.sleep_ms(5)
    output.deinit()


def pwm_after_deinit():
    output = pwm(1000, 0)
    output.deinit()
    return outcome(output.deinit), outcome(output.duty_u16, 16384)


def inverted(duty):
    return PWM(Pin(WIRING["pwm"]), freq=1000, duty_u16=duty, invert=True)


def pwm_inverted():
    return outcome(inverted, 16384)


def pwm_inverted_deinit():
    def stop():
        output = inverted(0)
        time.sleep_ms(5)
        output.deinit()

    return outcome(stop)


def pin_hold():
    return outcome(Pin(WIRING["pwm"]).init, hold=False)


def pin_taken_back_from_pwm():
    pwm(1000, 32768)
    Pin(WIRING["pwm"], Pin.OUT, value=1)


def i2c_bad_arguments():
    swapped = {"sda": Pin(WIRING["scl"]), "scl": Pin(WIRING["sda"])}
    return outcome(bus, I2C, 2), outcome(I2C, 0, **swapped)


def i2c_hardware():
    Pin(WIRING["en"], Pin.OUT, value=1)
    time.sleep_ms(5)
    return transfers(bus(I2C, 0))


def i2c_made_again():
    """What a controller and its pin tell of themselves, and which settings outlast a new call."""
    pins = {"sda": Pin(WIRING["sda"]), "scl": Pin(WIRING["scl"])}
    first = I2C(0, **pins, freq=150_000, timeout=70_000)
    texts = [str(first), str(I2C(0)), str(I2C(0, **pins))]
    if "timeout" not in texts[0]:  # then its freq is a rough reading of the hardware
        texts = [text.split("freq=")[0] for text in texts]
    return texts, first is I2C(0), "alt=I2C" in str(pins["sda"])


def i2c_pins_follow_value():
    """Only those of a software bus do."""
    scl, levels = Pin(WIRING["scl"]), []
    for arguments in ((SoftI2C,), (I2C, 0)):
        bus(*arguments)
        for level in (0, 1):
            scl.value(level)
            levels.append(scl.value())
    return levels


def i2c_software_after_hardware():
    software = bus(SoftI2C)
    bus(I2C, 0)
    return outcome(software.writeto, 0x38, b"\x40")


def i2c_timeout_shorter_than_a_transfer():
    i2c = I2C(0, sda=Pin(WIRING["sda"]), scl=Pin(WIRING["scl"]), freq=100_000, timeout=20)
    answer = outcome(i2c.writeto, 0x38, b"\x40") if RP2 else None
    time.sleep_ms(5)
    bus(I2C, 0)
    return answer


def i2c_scan():
    return bus(I2C, 0).scan()


def i2c_data_nack():
    return outcome(bus(I2C, 0).writeto, 0x38, b"\x40\x40")


def i2c_software():
    i2c = bus(SoftI2C)
    return transfers(i2c), outcome(i2c.writeto, 0x38, b"\x40\x40")


def pio():
    import rp2  # noqa: PLC0415

    return [outcome(rp2.StateMachine, number) for number in (-1, 7, 8, 11, 12)]


def rmt(**options):
    from esp32 import RMT  # noqa: PLC0415

    return RMT(0, pin=Pin(WIRING["pwm"]), idle_level=True, **options)


def rmt_arguments():
    answers = [outcome(rmt, clock_div=256), outcome(rmt, clock_div=8, resolution_hz=1_000_000)]
    sender = rmt(clock_div=8)
    answers += [outcome(sender.write_pulses, pulses) for pulses in ((), b"12", (10, 10))]
    answers.append(sender.wait_done(timeout=1000))
    sender.deinit()
    Pin(WIRING["pwm"], Pin.OUT, value=0)
    return answers


def rmt_idle():
    WIRING["rmt"] = sender = rmt(clock_div=8)
    sender.write_pulses((10, 10), False)
    return sender.wait_done(timeout=1000)


def rmt_deinit():
    sender = WIRING["rmt"]
    sender.deinit()
    return outcome(sender.write_pulses, (10, 10))


PROBES = [
    pins,
    pwm_frequencies,
    pwm_duties,
    pwm_half,
    pwm_least,
    pwm_full,
    pwm_bad_arguments,
    pwm_deinit_while_high,
    pwm_after_deinit,
    pwm_inverted,
    pwm_inverted_deinit,
    pin_hold,
    pin_taken_back_from_pwm,
    i2c_bad_arguments,
    i2c_hardware,
    i2c_made_again,
    i2c_pins_follow_value,
    i2c_software_after_hardware,
    i2c_timeout_shorter_than_a_transfer,
    i2c_scan,
    i2c_data_nack,
    i2c_software,
]
PROBES += [pio] if RP2 else [rmt_arguments, rmt_idle, rmt_deinit]


def ask(name):
    return json.dumps([probe for probe in PROBES if probe.__name__ == name][0]())
