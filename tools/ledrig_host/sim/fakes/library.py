"""The modules that touch no hardware. They are CPython's, with only MicroPython's names."""

import array
import binascii
import cmath
import collections
import hashlib
import heapq
import io
import json
import math
import random
import re
import struct
from collections.abc import Callable
from typing import Any

from .module import Module, module_of

_MATH = """
    acos acosh asin asinh atan atan2 atanh ceil copysign cos cosh degrees e erf erfc exp expm1 fabs
    factorial floor fmod frexp gamma inf isclose isfinite isinf isnan ldexp lgamma log log10 log2
    modf nan pi pow radians sin sinh sqrt tan tanh tau trunc
"""
# An rp2 numbers these as Linux does, and an ESP32 as its C library does.
_ERRORS = {
    "EPERM": (1, 1),
    "ENOENT": (2, 2),
    "EIO": (5, 5),
    "EBADF": (9, 9),
    "EAGAIN": (11, 11),
    "ENOMEM": (12, 12),
    "EACCES": (13, 13),
    "EEXIST": (17, 17),
    "ENODEV": (19, 19),
    "EISDIR": (21, 21),
    "EINVAL": (22, 22),
    "EOPNOTSUPP": (95, 95),
    "EADDRINUSE": (98, 112),
    "ECONNABORTED": (103, 113),
    "ECONNRESET": (104, 104),
    "ENOBUFS": (105, 105),
    "ENOTCONN": (107, 128),
    "ETIMEDOUT": (110, 116),
    "ECONNREFUSED": (111, 111),
    "EHOSTUNREACH": (113, 118),
    "EALREADY": (114, 120),
    "EINPROGRESS": (115, 119),
}


def library_modules(rp2: bool, dice: random.Random, open_file: Callable[..., Any]) -> list[Module]:
    errors = {name: numbers[0 if rp2 else 1] for name, numbers in _ERRORS.items()}
    return [
        module_of("array", array, "array"),
        module_of("binascii", binascii, "a2b_base64 b2a_base64 crc32 hexlify unhexlify"),
        module_of("cmath", cmath, "cos e exp log log10 phase pi polar rect sin sqrt"),
        module_of("collections", collections, "OrderedDict deque namedtuple"),
        Module("errno", **errors, errorcode={number: name for name, number in errors.items()}),
        module_of("hashlib", hashlib, "md5 sha1 sha256"),
        module_of("heapq", heapq, "heapify heappop heappush"),
        module_of("io", io, "BytesIO StringIO", IOBase=object, open=open_file),
        Module("json", loads=_loads, load=_load, dumps=json.dumps, dump=_dump),
        module_of("math", math, _MATH),
        module_of("random", dice, "choice getrandbits randint random randrange seed uniform"),
        module_of("re", re, "compile match search sub"),
        module_of("struct", struct, "calcsize pack pack_into unpack unpack_from"),
    ]


def _loads(text: str | bytes) -> Any:
    def refuse(_: str) -> None:
        raise ValueError("syntax error in JSON")

    return json.loads(text, parse_constant=refuse, strict=False)


def _load(file: Any) -> Any:
    return _loads(file.read())


def _dump(value: object, file: Any, *, separators: tuple[str, str] | None = None) -> None:
    file.write(json.dumps(value, separators=separators))
