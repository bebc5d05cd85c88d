"""Finds the line that a refused one was meant to be. This is an optional part.

It rearranges the refused words in the ways that people often get them wrong, and suggests the
first result whose words are all of the kinds that its command takes. It never suggests a `ramp`,
because few lights can do one.

A refused line must leave the hardware alone, so this asks the rig only for the lights' names and
for `describe()`. Neither touches a bus or a pin.
"""

from micropython import const

from ledrig._values import parse_level, parse_time
from ledrig._values.colours import parse_value

from ._commands import kinds_of, names, usage

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ledrig.rig import Rig

_UNITS = const(("%", "ma", "ua", "k", "ms", "s", "min", "h"))
_MOST_WORDS = const(7)
_SHORTEST_MS = const(100)  # every board accepts this as a blink's time or a breath's period


def advise(words: "list[str]", error: str, rig: "Rig") -> str:
    """An error reads "cause; remedy". Returns it with a better remedy, if there is one."""
    # A well-formed line was refused for another reason, which its own remedy explains.
    if len(words) > _MOST_WORDS or _is_well_formed(words, rig, 0):
        return error
    cause = error.partition(";")[0]
    for line in _candidates(words):
        if _is_well_formed(line, rig) and _is_possible(line, rig):
            return "%s; did you mean %s?" % (cause, " ".join(line))
    if words[0] not in names() and _is_well_formed(["get", words[0]], rig):
        return "%s; a command comes before its lights, as in on %s" % (cause, words[0])
    return error


def _candidates(words: "list[str]") -> "Iterator[list[str]]":
    """What the words may have been meant as. Each comment shows the mistake that is mended."""
    first, rest = words[0], words[1:]
    if first not in names():  # lcd on, lcd 50, lcd 50 2s, lcd
        yield rest[:1] + [first] + rest[1:]
        yield ["set", first, "@".join(rest)]
        for command in ("set", "fade", "get"):
            yield [command] + words
        return
    lights, arguments = rest[:1], rest[1:]
    for at in range(3, len(words)):  # 5 mA
        if words[at] in _UNITS:
            yield words[: at - 1] + [words[at - 1] + words[at]] + words[at + 1 :]
    for at, word in enumerate(words):  # 50@red
        yield words[:at] + ["@".join(word.split("@")[::-1])] + words[at + 1 :]
    yield [first] + lights + ["@".join(arguments[:2])] + arguments[2:]  # red 50
    if len(arguments) > 2:  # 255 128 0
        yield [first] + lights + [",".join(arguments[:3])] + arguments[3:]
    yield [first, ",".join(rest[:2])] + rest[2:]  # two lights
    yield [first] + rest[1:2] + lights + rest[2:]  # set 50 lcd
    yield [first, "all"] + rest  # off 2s
    if first == "set":
        yield arguments[:1] + lights + arguments[1:]  # set lcd on
        yield ["fade"] + rest
        if words[-1][0] in "+-":
            yield ["dim"] + rest
    if first in ("on", "dim"):
        yield ["set"] + rest  # on status red
    yield [first] + lights + arguments[::-1]  # fade lcd 2s 50
    if arguments:
        yield [first] + lights + ["100"] + arguments  # breathe lcd 2s


def _is_well_formed(words: "list[str]", rig: "Rig", shortest_ms: int = _SHORTEST_MS) -> bool:
    """Whether the words are a command on lights, with arguments of the right number and kinds."""
    if not (words and all(words)) or words[0] not in names():
        return False
    form, kinds, words = usage(words[0]), kinds_of(words[0]), words[1:]
    counts = form.endswith(" [xN]")
    least = len(kinds) + counts - form.count("[")
    if counts and words and words[-1][:1] == "x" and words[-1][1:].isdigit():
        words = words[:-1]
    if "..." in form:  # the further values and times of a pattern
        kinds += kinds[1:] * ((len(words) - 2) // 2)
    if not (kinds and kinds[0].startswith("LIGHT") and least <= len(words) <= len(kinds)):
        return False
    try:
        return all(
            _is_of_kind(kind, word, words[0], rig, shortest_ms) for kind, word in zip(kinds, words)
        )
    except (ValueError, KeyError):
        return False


def _is_of_kind(kind: str, word: str, lights: str, rig: "Rig", shortest_ms: int) -> bool:
    """May raise ValueError or KeyError instead of returning False."""
    if kind == "VALUE":
        colour, _, _ = parse_value(word)
        return not colour or _take_a_colour(lights, rig)
    if kind == "R,G,B":
        return word == "reset" or [0.01 <= float(x) <= 1 for x in word.split(",")] == [True] * 3
    if kind in ("LEVEL", "PERCENT"):
        return parse_level(word[word[0] in "+-" :]) >= 0
    if kind.startswith("LIGHT"):
        return len(list(rig[word])) == 1 or kind == "LIGHTS"
    return parse_time(word) >= (0 if kind in ("TIME", "FADE") else shortest_ms)


def _take_a_colour(lights: str, rig: "Rig") -> bool:
    """One of the lights must be RGB, and so must each that is named by itself, not by a group."""
    named = [name.split(":")[0] for name in lights.split(",")]
    found = False
    for name in rig[lights]:
        if name in named or not found:
            if rig[name].describe().get("rgb"):
                found = True
            elif name in named:
                return False
    return found


def _is_possible(words: "list[str]", rig: "Rig") -> bool:
    """Whether each of the line's lights can do its command, and take every current in it."""
    needs_rgb = words[0] in ("rainbow", "balance")
    if words[0] == "ramp" or (needs_rgb and not _take_a_colour(words[1], rig)):
        return False
    for word in words[2:]:
        if word.endswith("a"):
            _, _, na = parse_value(word)
            for name in rig[words[1]] if na else ():
                if na > rig[name].describe()["max_ma"] * 1_000_000:
                    return False
    return True
