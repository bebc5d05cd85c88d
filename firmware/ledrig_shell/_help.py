"""What `help` says. This is an optional part."""

from collections import OrderedDict

from micropython import const

from ._commands import names, usage

# A line for each command, with its example and what it does. A table of tuples would take twice
# the heap of this one string.
_PROSE = const("""
set lcd 50 | set at once
on lcd | return to the last non-zero value
off all | go dark
toggle lcd 500 | off if any is lit, and else on
dim lcd -10 | change the level alone: 50, +10, -10
get lcd | show level, colour, mA and effect
fade lcd 4.2mA 2s | glide to a value
blink status red 100 400 x3 | go on and off
flash status red 100 x2 | blink once, then go on as before
breathe status blue@40 3s | rise and fall
pattern lcd 10 1s 80 2s | glide from value to value
ramp lcd 100 2s | fade by the chip's own engine
stop lcd | end the effect and hold the value
candle lcd 60 | flicker like a flame
rainbow status 60 9s | go round the colours
hold lcd 100 30s 2s | show a value on layer 1 for a time, then fade back
clear status:2 500 | end a layer, or with a bare name all above 0
gain lcd 40 | scale the currents, and keep levels and effects
preset lcd 30 | set what on returns to, and light nothing
balance status 1,0.7,0.8 | show or store this unit's white balance; reset removes it
save night | store all lights; boot is recalled at power-up
recall night 2s | restore a scene
scenes | list the scenes
forget night | delete a scene
chip boost pwm_hz 400 | show a chip, or sleep, wake or reset it, or set KEY N
scan | list what answers on each I2C bus
info | show version, chip health and free heap
help fade | show how to use a command
exit | go to the Python REPL
""")
# The overview's headings, each after the first command under it.
_HEADINGS = const(
    " set Lights fade Effects candle Moods hold Layers gain Adjust save Scenes chip Board "
)
# Only these have a line for each command, so that the overview fits 24 rows.
_EXPLAINED = const(("Lights", "Effects"))
_VALUES = const("""
level | 50, 0.25 or 50%: from 0 to 100, as the eye sees it
current | 4.2mA or 300uA: the average of each LED
colour | orange or any CSS name, #ff8000, 255,128,0, hsv(30,100,100), 2700K
both | orange@30 or red@2mA; a colour alone keeps the level
time | 250 or 250ms, 1.5s, 20min, 1h; ON, OFF and PERIOD are times
lights | lcd, or lcd,torch, or a group, or all; get lists the lights
layer | lcd:2, from 0 to 7; the highest in use shows, and lcd alone is 0
count | x3 plays an effect three times
comment | from a # between spaces to the end of the line
""")


def explain(topic: "str | None", typed: bool) -> "dict[str, str] | tuple[str, ...]":
    if topic is None:
        return _overview() if typed else _summaries()
    if topic == "values":
        return OrderedDict([_cells(line) for line in _VALUES.strip().split("\n")])
    form = usage(topic, "values")
    example, does = _prose(topic)
    lines = OrderedDict([("usage", form), ("does", does), ("example", example)])
    if topic == "chip":
        lines["several"] = "chip all sleep, chip a,b wake"
    return lines


def _cells(line: str) -> "tuple[str, str]":
    first, _, second = line.partition(" | ")
    return first, second


def _prose(name: str) -> "tuple[str, str]":
    start = _PROSE.index("\n%s " % name) + 1
    return _cells(_PROSE[start : _PROSE.index("\n", start)])


def _summaries() -> "dict[str, str]":
    summaries = OrderedDict()
    for name in names():
        arguments = usage(name)[len(name) + 1 :]
        _, does = _prose(name)
        summaries[name] = arguments + " - " * bool(arguments) + does
    return summaries


def _overview() -> "tuple[str, ...]":
    lines: list[str] = []
    for name in names():
        _, first, rest = _HEADINGS.partition(" %s " % name)
        if first:
            heading = rest.split()[0]
            lines.append(heading if heading in _EXPLAINED else "%-6s" % heading)
        if heading in _EXPLAINED:
            _, does = _prose(name)
            lines.append("  %-38s%s" % (usage(name), does))
        else:
            lines[-1] += "   " + usage(name)
    return tuple(lines + ["help COMMAND gives an example, and help values the forms of values"])
