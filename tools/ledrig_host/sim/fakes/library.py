"""The modules that touch no hardware. They are CPython's, with only MicroPython's names."""

import array
import binascii
import builtins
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
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Self

from .module import Module, module_of

_LONG_IS_INT = str.maketrans("lL", "iI")  # a C long has 32 bits on the MCU, and 64 on most PCs
_MATH = """
    acos acosh asin asinh atan atan2 atanh ceil copysign cos cosh degrees e erf erfc exp expm1 fabs
    factorial floor fmod frexp gamma inf isclose isfinite isinf isnan ldexp lgamma log log10 log2
    modf nan pi pow radians sin sinh sqrt tan tanh tau trunc
"""
# MicroPython has no `breakpoint`, but it is kept for those who debug their program on the PC.
_BUILTINS = """
    __build_class__ abs all any bin bool breakpoint bytearray bytes callable chr classmethod
    compile complex delattr dict dir divmod enumerate eval exec filter float frozenset getattr
    globals hasattr hash hex id int isinstance issubclass iter len list locals map max memoryview
    min next object oct ord pow property range repr reversed round set setattr slice sorted
    staticmethod str sum super tuple type zip Ellipsis NotImplemented ArithmeticError
    AssertionError AttributeError BaseException EOFError Exception GeneratorExit ImportError
    IndentationError IndexError KeyError KeyboardInterrupt LookupError MemoryError NameError
    NotImplementedError OSError OverflowError RuntimeError StopAsyncIteration StopIteration
    SyntaxError SystemExit TypeError UnicodeError ValueError ZeroDivisionError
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


def builtins_module(**own: Any) -> Module:
    return module_of("builtins", builtins, _BUILTINS, **own)


def library_modules(rp2: bool, dice: random.Random, open_file: Callable[..., Any]) -> list[Module]:
    errors = {name: numbers[0 if rp2 else 1] for name, numbers in _ERRORS.items()}
    return [
        Module("array", array=_Array),
        _taking_text("binascii", binascii, "a2b_base64 b2a_base64 crc32 hexlify unhexlify"),
        module_of("cmath", cmath, "cos e exp log log10 phase pi polar rect sin sqrt"),
        module_of("collections", collections, "OrderedDict namedtuple", deque=_Deque),
        Module("errno", **errors, errorcode={number: name for name, number in errors.items()}),
        _taking_text("hashlib", hashlib, "md5 sha1 sha256"),
        module_of("heapq", heapq, "heapify heappop heappush"),
        module_of("io", io, "BytesIO StringIO", IOBase=object, open=open_file),
        Module("json", loads=_loads, load=_load, dumps=_dumps, dump=_dump),
        module_of("math", math, _MATH),
        module_of("random", dice, "choice getrandbits randint random randrange seed uniform"),
        module_of("re", re, "compile match search sub"),
        Module(
            "struct",
            calcsize=_with_layout(struct.calcsize),
            pack=_with_layout(struct.pack),
            pack_into=_with_layout(struct.pack_into),
            unpack=_with_layout(struct.unpack_from),  # so the buffer may be longer than needed
            unpack_from=_with_layout(struct.unpack_from),
        ),
    ]


class _Array(array.array):  # type: ignore[type-arg]  # it takes no subscript before Python 3.12
    def __new__(cls, typecode: str, /, *items: Any) -> Self:
        return super().__new__(cls, typecode.translate(_LONG_IS_INT), *items)


class _Deque(collections.deque[Any]):
    """It needs a length. If its flags are 1, a full one refuses an item and drops none."""

    def __init__(self, items: Iterable[Any], length: int, flags: int = 0, /) -> None:
        super().__init__(items, length)
        self._refuses = flags & 1

    def append(self, item: Any, /) -> None:
        self._check_room()
        super().append(item)

    def appendleft(self, item: Any, /) -> None:
        self._check_room()
        super().appendleft(item)

    def _check_room(self) -> None:
        if self._refuses and len(self) == self.maxlen:
            raise IndexError("full")


def _taking_text(name: str, source: object, functions: str) -> Module:
    """On MicroPython a str is a buffer, so these take one in place of bytes."""

    def call(function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
        buffers = (each.encode() if isinstance(each, str) else each for each in arguments)
        return function(*buffers, **options)

    return Module(name, **{f: partial(call, getattr(source, f)) for f in functions.split()})


def _with_layout(function: Callable[..., Any]) -> Callable[..., Any]:
    def call(layout: str | bytes, /, *arguments: Any) -> Any:
        text = layout if isinstance(layout, str) else layout.decode()
        try:
            return function(text.translate(_LONG_IS_INT), *arguments)
        except struct.error as error:
            raise ValueError(str(error)) from None

    return call


def _loads(text: str | bytes) -> Any:
    def refuse(_: str) -> None:
        raise ValueError("syntax error in JSON")

    return json.loads(text, parse_constant=refuse, strict=False)


def _load(file: Any) -> Any:
    return _loads(file.read())


def _dump(value: object, file: Any, *, separators: tuple[str, str] | None = None) -> None:
    file.write(_dumps(value, separators=separators))


def _dumps(value: object, *, separators: tuple[str, str] | None = None) -> str:
    """MicroPython writes bytes as text, and escapes no character that UTF-8 can carry."""

    def as_text(data: object) -> str:
        if not isinstance(data, bytes):
            raise TypeError(f"JSON has no form for a {type(data).__name__}")
        return data.decode()

    return json.dumps(value, separators=separators, ensure_ascii=False, default=as_text)
