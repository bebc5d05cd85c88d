"""The fakes answer as the real ports do."""

import json
from pathlib import Path

import pytest

from emulated.board import on_flash
from ledrig_host.sim.device import Device
from ledrig_host.sim.fakes.module import Module
from testing.test_asyncio import PROBES as ASYNCIO_PROBES
from testing.test_asyncio import faked_answers


def pin(board, gpio):
    """Its duty and its frequency."""
    board.run(45)
    line = board.circuit.lines[gpio]
    return line.duty, 1e9 / line.period if line.period and 0 < line.duty < 1 else 0


def fake_of(emulated):
    version = emulated.execute("import sys; print(list(sys.implementation.version[:3]))")
    return Device(emulated.wiring, version=tuple(json.loads(version)))


def first_flash(board, gpio):
    """The highest duty on a pin while a PWM is made there with a duty of 0."""
    line, duties = board.circuit.lines[gpio], [0]
    line.watchers.append(lambda: duties.append(line.duty))
    board.execute(f"from machine import PWM, Pin; PWM(Pin({gpio}), freq=300, duty_u16=0)")
    assert pin(board, gpio) == (0, 0)
    return max(duties)


@pytest.mark.only_on("esp32")
def test_a_new_pwm_flashes_as_the_fake_does(bench):
    emulated = bench.bare({})
    gpio = emulated.wiring["chips"]["boost"]["en13"]
    faked = first_flash(fake_of(emulated), gpio)
    assert first_flash(emulated, gpio) == pytest.approx(faked, 0.005)


@pytest.mark.parametrize("file", ["probes.py", "app_probes.py"])
def test_the_fakes_and_the_emulator_agree(bench, file):
    source = Path(__file__).with_name(file).read_text(encoding="utf-8")
    emulated = bench.bare({"probes.py": source.encode()})
    wiring, chips = emulated.wiring, emulated.wiring["chips"]
    gpios = {key: wiring["i2c"]["main"][key] for key in ("sda", "scl")}
    gpios |= {"pwm": chips["boost"]["en13"], "en": chips["panel"]["en"]}
    fake = fake_of(emulated)
    emulated.execute(f"from probes import WIRING, ask; WIRING.update({gpios})", 60_000)
    fake.execute(f"{source}\nWIRING.update({gpios})")
    if bench.machine.name == "pico":
        emulated.analog(26, 40_000)
        fake.circuit.analog[26] = 40_000
        # The emulator does not feed a pad's output back to its input, as the chip does.
        emulated.mcu.gpio[gpios["en"]].add_listener(
            lambda state, _: emulated.drive(gpios["en"], state == 1)
        )
    faked, real = {}, {}
    for name in (probe.__name__ for probe in fake.globals["PROBES"]):
        if name not in bench.machine.cannot_show:
            faked[name] = json.loads(fake.globals["ask"](name))
            real[name] = json.loads(emulated.execute(f"print(ask({name!r}))").splitlines()[-1])
            faked[f"pin after {name}"] = pytest.approx(pin(fake, gpios["pwm"]), 0.005, 1e-5)
            real[f"pin after {name}"] = pin(emulated, gpios["pwm"])
    for model in emulated.circuit.chips.values():
        model.broken_rules.clear()  # the probes break them on purpose
    assert real == faked


@pytest.mark.only_on("pico")
def test_asyncio_and_its_fake_agree(bench):
    emulated = bench.bare({"probes.py": ASYNCIO_PROBES.read_bytes()})
    assert (
        json.loads(emulated.execute("import probes; print(probes.ask_all())")) == faked_answers()
    )


def test_no_fake_offers_a_name_that_the_port_lacks(bench):
    emulated = bench.bare({})
    faked = {
        name: [member for member in vars(module) if member[0] != "_"]
        for name, module in fake_of(emulated).built_in.items()
        if isinstance(module, Module)
    }
    lacking = emulated.execute(
        f"print(*[m + '.' + n for m, names in {faked}.items() for n in names"
        " if not hasattr(__import__(m), n)])"
    )
    # The compiler knows these, though they are members of no module. `breakpoint` is for the PC.
    known = ["micropython.native", "micropython.viper"]
    known += ["builtins.const", "builtins.ptr32", "builtins.uint", "builtins.breakpoint"]
    assert sorted(lacking.split()) == sorted(known)


WATCHED = """
import machine, time
with open("starts", "a") as file:
    file.write(str(machine.reset_cause()))
if machine.reset_cause() == machine.PWRON_RESET:
    watchdog = machine.WDT(timeout=300)
    for _ in range(3):
        time.sleep_ms(200)
        watchdog.feed()
    machine.Pin(10, machine.Pin.OUT, value=1)
"""


@pytest.mark.only_on("pico", "pico2")
def test_the_watchdog_resets_as_its_fake_does(bench):
    """Each is judged from the last feed, at which the program raises a pin."""
    emulated = bench.start({"main.py": WATCHED.encode()})
    fake = Device(emulated.wiring)
    fake.boot(WATCHED)
    for board in (emulated, fake):
        line = board.circuit.lines[10]
        for _ in range(200):
            if not line.level:
                board.run(10)
        board.run(280)
        assert line.level
        board.run(30)
        assert not line.level
        board.run(1000)
    assert on_flash(emulated)["starts"] == fake.flash.read("starts") == b"13"
