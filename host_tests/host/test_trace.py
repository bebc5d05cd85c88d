"""sigrok's own decoders read the waveforms: a witness that nobody here wrote."""

import io
import re
import shutil
import sys

import pytest
from matplotlib.image import imread

from lab import as_bytes, board, near
from ledrig_host._views import progress, recorder
from ledrig_host._views.eye import as_seen
from ledrig_host._views.recording import Curve
from ledrig_host.cli import main
from ledrig_host.sim.clock import MS, SECOND
from tool import run

needs_sigrok = pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="install sigrok-cli")


@pytest.fixture(scope="module")
def trace(tmp_path_factory):
    stem = tmp_path_factory.mktemp("trace") / "t"
    commands = "set status red", "set buttons 100", "set torch 5mA", "set keypad 11.25mA"
    main(["trace", "pico", *commands, "wait 50", "-o", str(stem)])
    return stem


def decode(trace, decoder, annotations):
    output = run("sigrok-cli", "-i", trace.with_suffix(".vcd"), "-P", decoder, "-A", annotations)
    return [line.partition(": ")[2] for line in output.splitlines()]


@needs_sigrok
def test_i2c(trace):
    shown = "i2c=address-write:address-read:data-write:data-read:repeat-start:stop:warnings"
    text = " ".join(decode(trace, "i2c:scl=main_scl:sda=main_sda", shown))
    text = re.sub(r"(Address|Data) (write|read): |Write |Read ", "", text)
    assert "38 3E Stop 38 5F Stop" in text  # step 30, then PWM 1 at 31
    assert "36 50 FF Stop" in text  # channel 5 at code 63
    assert "36 A0 Start repeat 36 FF Stop" in text  # recognising the chip


@needs_sigrok
def test_pwm(trace):
    duties = decode(trace, "pwm:data=boost_en45", "pwm=duty-cycle")
    assert [float(duty[:-1]) for duty in duties] == pytest.approx([25] * len(duties), abs=0.02)
    assert set(decode(trace, "pwm:data=boost_en45", "pwm=period")) == {"3.3 ms"}


@needs_sigrok
@pytest.mark.parametrize(("active_low", "percent_high"), [(False, 25), (True, 75)])
def test_an_led_on_a_gpio(tmp_path, active_low, percent_high):
    path = tmp_path / "board.json"
    path.write_bytes(as_bytes(board("pico_led", chips__pins__active_low=active_low)))
    main(["trace", str(path), "set led 1mA", "wait 50", "-o", str(tmp_path / "t")])
    duties = decode(tmp_path / "t", "pwm:data=pins_led1", "pwm=duty-cycle")[1:]
    assert len(duties) > 50
    assert [float(duty[:-1]) for duty in duties] == near([percent_high] * len(duties))


@needs_sigrok
def test_tinywire_timing(trace):
    times = [time.split()[:2] for time in decode(trace, "timing:data=keys_data", "timing=time")]
    phases = [float(number) / {"ns": 1000, "μs": 1}[unit] for number, unit in times[-11:]]
    assert 0.5 < min(phases) < max(phases) < 40
    shares = [high / (low + high) for low, high in zip(phases[:10:2], phases[1::2], strict=True)]
    assert all(share < 0.25 or share > 0.75 for share in shares)
    assert [share > 0.5 for share in shares] == [1, 0, 0, 0, 1]  # 17, which is 18/32 of 20 mA


def test_the_plot_has_a_red_and_an_amber_curve(trace):
    pixels = (imread(trace.with_suffix(".png"))[..., :3] * 255).round()
    for colour in ((0xD6, 0x27, 0x28), (0xD9, 0x8A, 0)):
        assert (pixels == colour).all(axis=2).sum() > 300


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("set x 1", "unknown light"),
        ("wait soon", "not a time"),
        ('{"cmd": "set x 1"}', "unknown light"),
        ('{"cmd": set lcd 1}', "not valid JSON"),
        ("set x 1\nset lcd 1", "unknown light"),
        ("\x03", "would stop the simulated shell"),
        ("set lcd\x03 1", "would stop the simulated shell"),
        ("EXIT", "would stop the simulated shell"),
        ('{"cmd": "exit"}', "would stop the simulated shell"),
    ],
)
def test_a_bad_command_writes_nothing(tmp_path, command, message):
    with pytest.raises(SystemExit, match=message):
        main(["trace", "pico", command, "-o", str(tmp_path / "t")])
    assert list(tmp_path.iterdir()) == []


def seconds_traced(tmp_path, *commands):
    main(["trace", "pico", *commands, "-o", str(tmp_path / "t")])
    return int(re.findall(r"^#(\d+)$", (tmp_path / "t.vcd").read_text(), re.MULTILINE)[-1]) / 1e7


@pytest.mark.parametrize(
    ("commands", "seconds"),
    [
        (["set keypad 50"], 0),
        (['{"cmd": "fade keypad 100 2s"}'], 2),
        (["set lcd 5\r\nfade keypad 100 2s"], 2),
        (["fade keypad 100 5s", "blink torch"], 5),
        (["blink keypad 50 500 500 x4"], 4),
        (["ramp status blue@100 4s"], 4),
        (["fade keypad 100 1s", "blink torch"], 3),
        (["blink keypad", "flash keypad 100 1s 1s x2"], 7),
        (["fade keypad 100 5s", "flash keypad"], 5),
        (["fade keypad 100 5s", "wait 1s"], 1),
        (["fade keypad:2 100 2s"], 2),
        (["blink status:2 red 500 500 x2"], 2),
        (["hold keypad 100 1s 1s"], 2),
        (["blink keypad", "hold keypad:2 100 1s"], 4),
        (["fade keypad 100 4s", "hold keypad 10 1s"], 4),
        (["set keypad:2 50", "clear keypad 2s"], 2),
        (["candle keypad", "rainbow status:2"], 3),
        (["set status red", "wait 10", "set status blue", "wait 10"] * 200, 4),
    ],
)
def test_where_a_trace_ends(tmp_path, capsys, commands, seconds):
    assert seconds_traced(tmp_path, *commands) == pytest.approx(seconds, abs=0.2)
    assert capsys.readouterr().err == ""


def test_the_limit_names_the_finite_effects_that_it_cuts(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(recorder, "_LONGEST", 2 * SECOND)
    assert seconds_traced(tmp_path, "fade keypad 100 1h", "blink torch") < 2.1
    assert "cuts the effect on keypad;" in capsys.readouterr().err


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_on_a_terminal(tmp_path, monkeypatch, terminal):
    stderr = io.StringIO()
    stderr.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stderr)
    monkeypatch.setattr(progress, "_QUIET_S", 0)
    monkeypatch.setenv("TERM", "xterm")
    seconds_traced(tmp_path, "wait 2s")
    assert "of 2 s" in stderr.getvalue() if terminal else not stderr.getvalue()


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ({0: 9, 10: 4, 10.2: 9}, {0: 9}),
        ({0: 0, 10: 13, 10.2: 12}, {0: 0, 10: 12}),
        ({0: 9, 10: 4, 10.2: 10}, {0: 9, 10.2: 10}),
        ({0: 9, 99.9: 4}, {0: 9}),
        ({0: 0, 10: 20, 30: 0}, None),
        ({0: 0} | {10 + ms: 10 - abs(ms - 10) for ms in range(1, 21)}, None),
    ],
)
def test_the_plot_keeps_only_what_the_eye_sees(steps, expected):
    curve = Curve()
    for ms, ma in steps.items():
        curve.add(round(ms * MS), ma)
    seen = as_seen(curve, 100 * MS)
    times = [time / MS for time in seen.times]
    assert dict(zip(times, seen.ma, strict=True)) == (expected or steps)
