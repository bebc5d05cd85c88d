"""Help and Tab completion, from the table of commands. Loaded while they work."""

from collections import OrderedDict

from micropython import const

from ledrig._colours import colour_names

from ._commands import TABLE, row

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledrig.rig import Rig


def names() -> "list[str]":
    return [line.split("|")[0].split()[0] for line in TABLE.strip().split("\n")]


def explain(command: "str | None") -> "dict[str, str]":
    if command is None:
        return OrderedDict([(name, _summary(name)) for name in names()])
    usage, _, about = row(command)
    example, does = about.split("|")
    example = (command + " " + example).strip()
    return OrderedDict([("usage", usage), ("does", does), ("example", example)])


def complete(line: bytes, rig: "Rig | None") -> "tuple[bytes, bytes]":
    """What Tab adds to a line, or else the choices to show."""
    if not line or min(line) < 32 or max(line) > 126:
        return b"", b""
    text = line.decode().lower()
    stem = text[max(text.rfind(" "), text.rfind(",")) + 1 :]
    matches = [word for word in _candidates(text, rig) if word.startswith(stem)]
    if not matches or stem in matches:
        return b" ", b""  # with nothing to add, Tab is a space, as a file of commands means it
    common = matches[0] + " "
    for word in matches:
        while not (word + " ").startswith(common):
            common = common[:-1]
    return common[len(stem) :].encode(), b"" if common != stem else " ".join(matches).encode()


def _summary(name: str) -> str:
    usage, _, about = row(name)
    return ("%s - %s" % (usage[len(name) + 1 :], about.split("|")[1])).lstrip(" -")


def _candidates(text: str, rig: "Rig | None") -> "list[str]":
    words = text.split()
    position = len(words) - (text[-1] != " ")
    usage = row(words[0])[0].split() if position and words[0] in names() else ["COMMAND"]
    kind = usage[position].strip("[]") if position < len(usage) else ""
    if kind == "COMMAND":
        return names()
    if kind == "VALUE":
        return colour_names()
    if kind == "ACTION":
        return ["pwm_hz", "reset", "sleep", "wake"]
    if rig and kind.startswith("LIGHT"):
        return list(rig) + ["all"]
    if rig and kind == "NAME":
        return [port.name for port in rig._ports]
    try:
        return rig.scenes() if rig and kind == "SCENE" else []
    except ValueError:  # a damaged file, which the command itself will report
        return []
