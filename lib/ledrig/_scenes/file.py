"""The file that holds every scene: one JSON object a line, streamed so that any size fits.

{"format": 1} comes first and {"crc": N} last, N being the CRC-32 of all lines before it. Between
them, each scene is a heading {"scene": NAME} and the lines up to the next one.

It is read in blocks, because MicroPython's `readline` asks the filesystem for each byte alone.
"""

import json
import os
from binascii import crc32
from collections import OrderedDict

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Mapping
    from typing import BinaryIO, TypeAlias

    Span: TypeAlias = tuple[int, int]  # the offsets of a part's first byte, and of the next part's

_FORMAT = const(1)
_PIECE = const(256)  # readline allocates all that it is allowed to read
_BLOCK = const(1024)
_HEADING = const(b'\n{"scene":')
_ENOENT = const(2)
_FROM_END = const(2)


def contents(path: str) -> "dict[str, Span]":
    """Check the whole file. Returns where each scene is, by its name."""
    scenes: dict[str, Span] = OrderedDict()
    try:
        with open(path, "rb") as file:
            starts = _check(file, path)
            for span in zip(starts, starts[1:]):
                file.seek(span[0])
                scenes[json.loads(file.readline())["scene"]] = span
    except OSError as error:
        if error.args[0] != _ENOENT:
            raise damaged(path) from None
    return scenes


def read(path: str, spans: "list[Span]") -> "Iterator[bytes]":
    """Yield the bytes of these parts of a file that has been checked, a block at a time."""
    if spans:
        try:
            with open(path, "rb") as file:
                for start, end in spans:
                    file.seek(start)
                    for at in range(start, end, _BLOCK):
                        yield file.read(min(_BLOCK, end - at))
        except OSError:
            raise damaged(path) from None


def read_lines(path: str, span: "Span") -> "Iterator[bytes]":
    rest = b""
    for block in read(path, [span]):
        start = 0
        while (end := block.find(b"\n", start)) >= 0:  # `split` takes five times as long
            yield rest + block[start:end]
            rest, start = b"", end + 1
        rest += block[start:]


def replace(path: str, pieces: "Iterable[bytes]") -> None:
    """Write a new file beside the old, then swap them, which littlefs does in one step."""
    draft = path + ".new"
    try:
        with open(draft, "wb") as file:
            crc = _write(file, encode({"format": _FORMAT}), 0)
            for piece in pieces:
                crc = _write(file, piece, crc)
            _write(file, encode({"crc": crc}), 0)
        os.rename(draft, path)
    except BaseException as error:
        try:  # noqa: SIM105
            os.remove(draft)
        except OSError:
            pass
        if isinstance(error, OSError):
            message = "cannot write %s, so it is unchanged; if the flash is full, free some" % path
            raise OSError(error.args[0], message) from None
        raise


def encode(record: "Mapping[str, object]") -> bytes:
    return json.dumps(record).encode() + b"\n"


def damaged(path: str) -> ValueError:
    return ValueError("%s is damaged and is left as it is; restore or delete it" % path)


def _write(file: "BinaryIO", piece: bytes, crc: int) -> int:
    if file.write(piece) != len(piece):
        raise OSError(28)
    return int(crc32(piece, crc))


def _check(file: "BinaryIO", path: str) -> "list[int]":
    """Returns the offset of each heading, and then that of the last line."""
    version = _field(file.readline(_PIECE), "format")
    if version > _FORMAT:
        raise ValueError(
            "%s has format %d, from a newer ledrig, and is left as it is; update, or delete it"
            % (path, version)
        )
    tail_at = file.seek(max(0, file.seek(0, _FROM_END) - _PIECE))
    tail = file.read(_PIECE)
    last_line = tail[tail.rfind(b"\n", 0, -1) + 1 :]
    end = tail_at + len(tail) - len(last_line)
    # Each read goes past its block by just enough to finish a heading that starts within it.
    buffer = bytearray(_BLOCK + len(_HEADING) - 1)
    starts, crc = [], 0
    for at in range(0, end, _BLOCK):
        file.seek(at)
        size = file.readinto(buffer)  # type: ignore[attr-defined]  # the stubs lack it
        found = -1
        crc = crc32(memoryview(buffer)[: min(_BLOCK, end - at)], crc)
        while (found := buffer.find(_HEADING, found + 1, size)) >= 0:
            starts.append(at + found + 1)
    if version != _FORMAT or _field(last_line, "crc") != crc:
        raise damaged(path)
    return starts + [end]


def _field(line: bytes, key: str) -> int:
    try:
        value = json.loads(line)[key] if line.endswith(b"}\n") else None
    except (ValueError, KeyError, TypeError):
        return -1
    return value if isinstance(value, int) else -1
