"""The real ports' I²C, PWM and TinyWire, with the chip models as the witness."""

import pytest

from emulated.board import assert_all_lights_at, ok
from lab import near


def test_all_seven_lights_take_the_right_currents(bench):
    emulated = bench.at_the_shell()
    for level in (100, 50):
        ok(emulated, f"set all {level}")
        assert_all_lights_at(emulated, level)
    assert ok(emulated, "scan")["buses"]["main"]["found"] == ["0x36", "0x38"]
    chips = ok(emulated, "info")["chips"].values()
    assert [(chip["retries"], chip["restarts"]) for chip in chips] == [(0, 0)] * 4


@pytest.mark.parametrize("by_hardware", [True, False], ids=["hardware", "viper"])
def test_all_32_tinywire_codes_from_the_first_frame(bench, by_hardware):
    backend = ("rmt" if bench.machine.marker == "esp32" else "pio") if by_hardware else "viper"
    bench.needs(backend)
    emulated = bench.at_the_repl(chips__keys__backend=backend, refresh_ms=0)
    emulated.execute("for n in range(2, 33): rig['keypad'].set('%duA' % (625 * n))")
    emulated.run(5)
    assert [word.code for word in emulated.circuit.chips["keys"].words] == list(range(32))


def test_no_interrupt_on_either_core_stretches_a_viper_word(bench):
    """The words fill 0.15 s or more, so they meet an ESP32's tick interrupt at many moments."""
    emulated = bench.at_the_repl(chips__keys__backend="viper", refresh_ms=0)
    words = emulated.circuit.chips["keys"].words
    words.clear()
    emulated.execute(
        "from machine import Pin\n"
        "from ledrig.tinywire import TinyWire\n"
        f"wire = TinyWire(Pin({emulated.wiring['chips']['keys']['data']}), 'viper')\n"
        "for _ in range(1000): wire.send(21)"
    )
    assert [word.code for word in words] == [21] * 1000
    lengths = [sum(word.phases) for word in words]
    assert max(lengths) - min(lengths) < 500  # ns, which is less than any interrupt takes


def test_pwm_at_both_ends_of_each_range(bench):
    emulated = bench.at_the_shell()
    # The least current is a pulse of 15 µs at code 0 on a FAN5702, and 0.4 % on a FAN5776.
    for chip, light, key, hz, least in (
        ("panel", "lcd", "en", 100, 0.025 * 0.0015),
        ("panel", "lcd", "en", 20_000, 0.025 * 0.3),
        ("boost", "torch", "en45", 100, 20 * 0.004),
        ("boost", "torch", "en45", 800, 20 * 0.004),
    ):
        line = emulated.circuit.lines[emulated.wiring["chips"][chip][key]]
        ok(emulated, f"off {light}", f"chip {chip} pwm_hz {hz}")
        for value, ma in (("0", 0), ("10mA", 10), ("0.001", least), ("100", 20)):
            ok(emulated, f"set {light} {value}")
            emulated.run(45)
            real = emulated.circuit.ma(light)[0]
            if ma == least:
                assert least <= real <= 1.2 * least, (chip, hz)
            else:
                assert real == near(ma), (chip, hz, value)
            if ma == 10:
                assert 1e9 / line.period == near(hz, 0.005)
            elif ma != least:
                assert line.duty == near(ma / 20)


@pytest.mark.only_on("pico", "pico2")
def test_the_models_take_no_evenly_spaced_writes_to_a_pin_for_a_pwm(bench):
    """A FAN5702's start raises EN several times, and its model would reset under a PWM."""
    emulated = bench.bare({})
    line, periods = emulated.circuit.lines[8], []
    line.watchers.append(lambda: periods.append(line.period))
    emulated.execute(
        "import machine, time\n"
        "en = machine.Pin(8, machine.Pin.OUT)\n"
        "for _ in range(12):\n"
        "    en.toggle()\n"
        "    time.sleep_us(2000)\n"
    )
    assert len(periods) >= 12
    assert not any(periods)
