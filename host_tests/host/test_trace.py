"""sigrok's own decoders read the waveforms: a witness that nobody here wrote."""

import re
import shutil

import pytest
from matplotlib.image import imread

from ledrig_host.cli import main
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
    ("command", "message"), [("set x 1", "unknown light"), ("wait soon", "not a time")]
)
def test_a_bad_command_writes_nothing(tmp_path, command, message):
    with pytest.raises(SystemExit, match=message):
        main(["trace", "pico", command, "-o", str(tmp_path / "t")])
    assert list(tmp_path.iterdir()) == []
