"""Colours: the forms in which they are written, and the conversion of sRGB to linear light."""

from micropython import const

from . import ONE, Value, as_text, not_an_amount, parse_amount, quote, unknown

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from . import Colour

_HEX = const("0123456789abcdef")
# The names are those of CSS, and three more. One string takes a quarter of the heap that a table
# would. The first names are the ones that an error suggests. Green is the green LED at full
# brightness, and not the half of that which CSS has.
_NAMES = const(
    " red#f00 green#0f0 blue#00f white#fff yellow#ff0 cyan#0ff black#000 off#000 orange#ffa500"
    " amber#ffbf00 warmwhite#ffd1a3 magenta#f0f gold#ffd700 coral#ff7f50 pink#ffc0cb"
    " crimson#dc143c purple#800080 violet#ee82ee indigo#4b0082 navy#000080 teal#008080"
    " turquoise#40e0d0 lime#0f0 aqua#0ff fuchsia#f0f aliceblue#f0f8ff antiquewhite#faebd7"
    " aquamarine#7fffd4 azure#f0ffff beige#f5f5dc bisque#ffe4c4 blanchedalmond#ffebcd"
    " blueviolet#8a2be2 brown#a52a2a burlywood#deb887 cadetblue#5f9ea0 chartreuse#7fff00"
    " chocolate#d2691e cornflowerblue#6495ed cornsilk#fff8dc darkblue#00008b darkcyan#008b8b"
    " darkgoldenrod#b8860b darkgray#a9a9a9 darkgreen#006400 darkgrey#a9a9a9 darkkhaki#bdb76b"
    " darkmagenta#8b008b darkolivegreen#556b2f darkorange#ff8c00 darkorchid#9932cc darkred#8b0000"
    " darksalmon#e9967a darkseagreen#8fbc8f darkslateblue#483d8b darkslategray#2f4f4f"
    " darkslategrey#2f4f4f darkturquoise#00ced1 darkviolet#9400d3 deeppink#ff1493"
    " deepskyblue#00bfff dimgray#696969 dimgrey#696969 dodgerblue#1e90ff firebrick#b22222"
    " floralwhite#fffaf0 forestgreen#228b22 gainsboro#dcdcdc ghostwhite#f8f8ff goldenrod#daa520"
    " gray#808080 greenyellow#adff2f grey#808080 honeydew#f0fff0 hotpink#ff69b4 indianred#cd5c5c"
    " ivory#fffff0 khaki#f0e68c lavender#e6e6fa lavenderblush#fff0f5 lawngreen#7cfc00"
    " lemonchiffon#fffacd lightblue#add8e6 lightcoral#f08080 lightcyan#e0ffff"
    " lightgoldenrodyellow#fafad2 lightgray#d3d3d3 lightgreen#90ee90 lightgrey#d3d3d3"
    " lightpink#ffb6c1 lightsalmon#ffa07a lightseagreen#20b2aa lightskyblue#87cefa"
    " lightslategray#789 lightslategrey#789 lightsteelblue#b0c4de lightyellow#ffffe0"
    " limegreen#32cd32 linen#faf0e6 maroon#800000 mediumaquamarine#66cdaa mediumblue#0000cd"
    " mediumorchid#ba55d3 mediumpurple#9370db mediumseagreen#3cb371 mediumslateblue#7b68ee"
    " mediumspringgreen#00fa9a mediumturquoise#48d1cc mediumvioletred#c71585 midnightblue#191970"
    " mintcream#f5fffa mistyrose#ffe4e1 moccasin#ffe4b5 navajowhite#ffdead oldlace#fdf5e6"
    " olive#808000 olivedrab#6b8e23 orangered#ff4500 orchid#da70d6 palegoldenrod#eee8aa"
    " palegreen#98fb98 paleturquoise#afeeee palevioletred#db7093 papayawhip#ffefd5"
    " peachpuff#ffdab9 peru#cd853f plum#dda0dd powderblue#b0e0e6 rebeccapurple#639"
    " rosybrown#bc8f8f royalblue#4169e1 saddlebrown#8b4513 salmon#fa8072 sandybrown#f4a460"
    " seagreen#2e8b57 seashell#fff5ee sienna#a0522d silver#c0c0c0 skyblue#87ceeb slateblue#6a5acd"
    " slategray#708090 slategrey#708090 snow#fffafa springgreen#00ff7f steelblue#4682b4"
    " tan#d2b48c thistle#d8bfd8 tomato#ff6347 wheat#f5deb3 whitesmoke#f5f5f5 yellowgreen#9acd32 "
)


def parse_value(value: object) -> Value:
    """Read any value: a level, a current, a colour, or a colour at a level or a current."""
    text = as_text(value)
    if parsed := parse_amount(text):
        return parsed
    name, at, amount = text.partition("@")
    if len(name) == 6 and not name.strip(_HEX):
        raise _unmarked(text, "#" + text)
    if text < ":" and not (at or text[:1] in ("#", "(", "[") or "," in text or text[-1:] == "k"):
        raise _bad_number(text)  # it starts with a digit or a sign, and has no mark of a colour
    colour = _parse_colour(name)
    parsed = parse_amount(amount, colour) if at else Value(colour, None, 0)
    if parsed is None:
        raise not_an_amount(amount)
    return parsed if any(colour) else Value(None, 0, 0)


def hex_colour(colour: "Colour") -> str:
    red, green, blue = colour
    return "#%02x%02x%02x" % (_encode(red / ONE), _encode(green / ONE), _encode(blue / ONE))


def colour_names() -> "Iterator[str]":
    """They come one by one, because a heap in use may have no room for a list of them."""
    end = 0
    while (mark := _NAMES.find("#", end)) > 0:
        yield _NAMES[_NAMES.rfind(" ", 0, mark) + 1 : mark]
        end = mark + 1


def _parse_colour(name: str) -> "Colour":
    """Every form goes through hex digits, so a colour stays the same when a scene stores it."""
    digits = name[1:] if name[:1] == "#" else _digits_of(name)
    if len(digits) not in (3, 6) or digits.strip(_HEX):
        raise ValueError("%s is not a colour like #ff8000 or #f80" % quote(name))
    width = len(digits) // 3
    colour = []
    for start in range(0, 3 * width, width):
        coded = int(digits[start : start + width], 16) / (16**width - 1)
        light = coded / 12.92 if coded <= 0.04045 else ((coded + 0.055) / 1.055) ** 2.4
        colour.append(ONE if coded == 1 else round(light * ONE))
    return tuple(colour)


def _encode(light: float) -> int:
    """From linear light, 0 to 1, to an sRGB byte."""
    coded: float = light * 12.92 if light < 0.0031308 else 1.055 * light ** (1 / 2.4) - 0.055
    return int(coded * 255 + 0.5)


def _digits_of(name: str) -> str:
    if name < ":" or "(" in name or "," in name:
        return "%02x%02x%02x" % tuple(_srgb_of(name))
    at = _NAMES.find(" %s#" % name) if name.isalpha() else -1
    if at >= 0:
        return _NAMES[at + len(name) + 2 : _NAMES.find(" ", at + 1)]
    if len(name) in (3, 6) and not name.strip(_HEX):
        raise _unmarked(name, "#" + name)
    raise ValueError(unknown("value", name, colour_names()) + " (or 50, 4.2mA, #ff8000, red@30)")


def _bad_number(text: str) -> ValueError:
    if text.isdigit() and 1000 <= int(text) <= 12_000:
        return _unmarked(text, text + "K")
    digits = text[2:] if text[:2] == "0x" else text
    if len(digits) in (3, 6) and not digits.strip(_HEX) and not text.isdigit():
        return _unmarked(text, "#" + digits)
    return not_an_amount(text)


def _unmarked(text: str, colour: str) -> ValueError:
    mark = "#" if colour[0] == "#" else "K"
    return ValueError(
        "%s looks like a colour without its %s; write %s" % (quote(text), mark, colour)
    )


def _srgb_of(text: str) -> "list[int]":
    """The three bytes of a colour that is given as a temperature, as HSV or as numbers."""
    bare = text.replace(" ", "")
    if bare.endswith("k"):
        kelvin = _numbers(bare[:-1], (12_000,))
        if not kelvin or kelvin[0] < 1000:
            raise ValueError("%s is not a temperature from 1000K to 12000K" % quote(text))
        return _from_kelvin(kelvin[0])
    if bare.startswith("hsv("):
        hsv = _numbers(bare[4:-1].replace("%", ""), (360, 100, 100)) if bare[-1] == ")" else None
        if not hsv:
            raise ValueError(
                "%s is not 0 to 360 degrees and two percentages, like hsv(30,100,100)"
                % quote(text)
            )
        return _from_hsv(hsv[0], hsv[1] / 100, hsv[2] / 100)
    for start, end in (("rgb(", ")"), ("(", ")"), ("[", "]")):
        if bare.startswith(start) and bare.endswith(end):
            bare = bare[len(start) : -1]
    rgb = None if "." in bare else _numbers(bare, (255, 255, 255))  # 1,0.5,0 would be near black
    if rgb:
        return list(map(int, rgb))
    if text[:1].isdigit() and bare.count(",") == 1 and _numbers(bare.replace(",", "."), (100,)):
        raise ValueError(
            "%s is no colour; for a level, write %s" % (quote(text), bare.replace(",", "."))
        )
    raise ValueError("%s is not three whole numbers from 0 to 255, like 255,128,0" % quote(text))


def _numbers(text: str, highest: "tuple[int, ...]") -> "list[float] | None":
    """Numbers between commas, or None unless there is one for each limit and within it."""
    words, numbers = text.split(","), []
    for word, most in zip(words, highest):
        digits = word.replace(".", "", 1)
        if digits and not digits.strip("0123456789") and float(word) <= most:
            numbers.append(float(word))
    return numbers if len(numbers) == len(words) == len(highest) else None


def _from_hsv(degrees: float, saturation: float, value: float) -> "list[int]":
    parts = []
    for centre in (0, 120, 240):  # a primary is full within 60° of its hue, and gone by 120°
        distance = abs((degrees - centre + 180) % 360 - 180)
        parts.append(int(value * (1 - saturation * min(1, max(0, distance / 60 - 1))) * 255 + 0.5))
    return parts


def _from_kelvin(kelvin: float) -> "list[int]":
    """A black body's colour, by Krystek's fit of its CIE 1960 u and v, clipped to sRGB."""
    t = kelvin / 1000
    u = (0.860117757 + t * (0.154118254 + t * 0.128641212)) / (
        1 + t * (0.842420235 + t * 0.708145163)
    )
    v = (0.317398726 + t * (0.0422806245 + t * 0.0420481691)) / (
        1 + t * (-0.0289741816 + t * 0.161456053)
    )
    x, z = 1.5 * u / v, (4 - u - 10 * v) / (2 * v)  # where Y is 1
    linear = (
        3.2406 * x - 1.5372 - 0.4986 * z,
        -0.9689 * x + 1.8758 + 0.0415 * z,
        0.0557 * x - 0.2040 + 1.0570 * z,
    )
    return [_encode(max(0, part) / max(linear)) for part in linear]
