"""The colours that have a name. Loaded when one is first used."""

from micropython import const

# A constant tuple, unlike a dict, keeps its order and stays in flash when it is frozen.
COLOURS = const((
    ("red", "f00"),
    ("green", "0f0"),
    ("blue", "00f"),
    ("white", "fff"),
    ("yellow", "ff0"),
    ("cyan", "0ff"),
    ("black", "000"),
    ("off", "000"),
    ("lime", "0f0"),
    ("aqua", "0ff"),
    ("magenta", "f0f"),
    ("fuchsia", "f0f"),
    ("orange", "ffa500"),
    ("amber", "ffbf00"),
    ("gold", "ffd700"),
    ("coral", "ff7f50"),
    ("pink", "ffc0cb"),
    ("crimson", "dc143c"),
    ("purple", "800080"),
    ("violet", "ee82ee"),
    ("indigo", "4b0082"),
    ("navy", "000080"),
    ("teal", "008080"),
    ("turquoise", "40e0d0"),
    ("warmwhite", "ffd1a3"),
))  # fmt: skip
