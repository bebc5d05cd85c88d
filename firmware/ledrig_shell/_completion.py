"""Tab completion, from the table of commands. This is an optional part."""

from micropython import const

from ledrig._values.colours import colour_names

from ._commands import kinds_of, names

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ledrig.rig import Rig

_MOST_SHOWN = const(32)


def complete(line: bytes, rig: "Rig | None") -> "tuple[bytes, bytes]":
    """Returns what Tab adds to the line, and the choices to list if it can add nothing."""
    if not line or min(line) < 32 or max(line) > 126:
        return b"", b""
    text = line.decode().lower()
    stem = text[max(text.rfind(" "), text.rfind(",")) + 1 :]
    matches: list[str] = []
    common = ""
    for word in _candidates(text, rig):
        if word == stem:
            return b" ", b""
        if word.startswith(stem):
            common = common if matches else word + " "
            while not (word + " ").startswith(common):
                common = common[:-1]
            if len(matches) <= _MOST_SHOWN:
                matches.append(word if len(matches) < _MOST_SHOWN else "...")
    if not matches:
        return b" ", b""  # a pasted file of commands may have tabs between its words
    return common[len(stem) :].encode(), b"" if common != stem else " ".join(matches).encode()


def _candidates(text: str, rig: "Rig | None") -> "Iterable[str]":
    words = text.split()
    position = len(words) - (text[-1] != " ")
    kinds = ["COMMAND"]
    if position and words[0] in names():
        kinds += kinds_of(words[0])
    kind = kinds[position] if position < len(kinds) else ""
    if kind == "COMMAND":
        return names() + ["values"] * (position > 0)
    if kind == "VALUE":
        return colour_names()
    if kind == "R,G,B":
        return [] if "," in text else ["reset"]
    if kind == "ACTION":
        return ["pwm_hz", "reset", "set", "sleep", "wake"]
    if rig and kind.startswith("LIGHT"):
        return list(rig) + list(rig.groups()) + ["all"]
    if rig and kind == "NAME":
        return list(rig.chips()) + ["all"]
    try:
        return rig.scenes() if rig and kind == "SCENE" else []
    except ValueError:  # a damaged file, which the command itself will report
        return []
