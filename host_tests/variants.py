"""Inputs that several depths of test share: board files as people save them, and noise."""

import json
import re

from ledrig_host.resources import BOARDS

CLEAN = (BOARDS / "pico.json").read_text()
_COMMENTED = '// Größe: 5 µA, “quoted” "too"\n' + CLEAN.replace("},\n", "}, // é\n")
_OHMS = CLEAN.replace('"62k"', '"62 kΩ"')
SAVED_FORMS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": _COMMENTED.replace("\n", "\r").encode(),
    "utf-16": _OHMS.encode("utf-16"),
    "utf-16 be with bom": ("\ufeff" + _COMMENTED).encode("utf-16-be"),
    "utf-16 le without bom": CLEAN.encode("utf-16-le"),
    "cp1252": _COMMENTED.encode("cp1252"),
    "cp1253": _OHMS.encode("cp1253"),
    "ohm sign": _OHMS.replace("\u03a9", "\u2126").encode(),
    "escapes": json.dumps(json.loads(_OHMS), indent="\t").encode(),
    "comments": _COMMENTED.replace('"lights"', '/* all\nof them */ "lights"').encode(),
    "trailing commas": re.sub(r'([\d"\]}])(\s*[}\]])', r"\1,\2", CLEAN).encode(),
    "upper case": CLEAN.upper().encode(),
    "lower case": CLEAN.lower().encode(),
    "quoted numbers": re.sub(r"(?<=[ \[])(\d+)", r'"\1"', CLEAN).encode(),
    "whole numbers with a point": re.sub(r"(?<=[ \[])(\d+)", r"\1.0", CLEAN).encode(),
    "pin names": CLEAN.replace(": 6,", ': "GP6",').replace(": 7,", ': "GPIO7",').encode(),
    "hex address": CLEAN.replace('"en": 8', '"address": "0x36", "en": 8').encode(),
    "units": CLEAN.replace("1000", '"1 kHz"').replace('ma": 5', 'ma": "5.0 mA"').encode(),
    "no-break spaces": CLEAN.replace("  ", "\xa0 ").encode(),
}
_VALUES = (
    *("null", "true", "[]", "{}", '""', "-1", "0", "1e99", "1e-99", "1e", "0x", "9" * 40, "1.5"),
    *(
        '"k"',
        '"1k2k"',
        '"\\ud800"',
        '"\\u0000"',
        '"²"',
        "[[1]]",
        "[null]",
        '{"a": 1}',
        '"\x1b[2J"',
    ),
)
_COMMANDS = """set on off get fade blink breathe pattern ramp stop save recall scenes forget chip
    scan info help toggle dim flash balance"""
_ARGUMENTS = f"""lcd status all lcd,torch , rgb boost pwm_hz wake boot 50 0 1s 4mA red red@5 red@ @
    #f80 # #ggg x2 x x0 nan inf 1e99 -1 . 1.2.3 % mA | ² %s {"9" * 200} 0.{"0" * 200}1 +10
    -10 + 255,128,0 1,2 ,,, rgb( rgb(1,2,3) hsv(1,2,3)@4 hsv() ) 2700K 9K K tan values
    1,.7,1 reset"""
_JSON = (
    "null",
    "7",
    "1.5",
    "1e99",
    '"get"',
    '"\\ud800"',
    '"\\u001b"',
    "[" * 200 + "]" * 200,
    "{}",
    "NaN",
)


def mutated(rng):
    text = CLEAN
    for _ in range(rng.randrange(3)):
        token = rng.choice(list(re.finditer(r'"[^"]*"|\d+|\[[^\]]*\]|{[^{}]*}', text)))
        text = text[: token.start()] + rng.choice(_VALUES) + text[token.end() :]
    data = bytearray(text.encode(rng.choice(["utf-8"] * 9 + ["utf-16"])))
    for _ in range(rng.choice([0, 0, 1, 3])):
        at = rng.randrange(len(data))
        data[at : at + rng.randrange(3)] = rng.randbytes(rng.randrange(3))
    return bytes(data)


def noisy_line(rng):
    """A line with no Ctrl-C, line ending or `exit`."""
    kind = rng.randrange(6)
    if kind == 0:
        line = rng.randbytes(rng.choice([3, 30, 600]))
    elif kind == 1:
        line = f'{{"id": {rng.choice(_JSON)}, "cmd": {rng.choice(_JSON)}}}'.encode()
    else:
        words = [
            rng.choice(_COMMANDS.split()),
            *rng.choices(_ARGUMENTS.split(), k=rng.randrange(5)),
        ]
        if kind > 3:
            words.insert(1, rng.choice(["lcd", "status", "all"]))
        line = " ".join(words).encode()
        if kind == 2:
            line = json.dumps({"cmd": line.decode()}).encode()
    return line.translate(None, b"\x03\r\n")
