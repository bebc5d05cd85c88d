"""The board's file system: a real littlefs on an image in memory."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from weakref import WeakSet

from littlefs import LittleFS, LittleFSError, UserContext

_BLOCK = 4096
_FOLDER, _FILE = 0x4000, 0x8000  # the modes that `stat` gives


class _Chip(UserContext):
    def __init__(self, image: bytes, watchers: list[Callable[[bytes], None]]) -> None:
        super().__init__(len(image))
        self.buffer[:] = image
        self._watchers = watchers

    def prog(self, cfg: Any, block: int, off: int, data: bytes) -> int:
        half = len(data) // 2
        for start, part in ((off, data[:half]), (off + half, data[half:])):
            super().prog(cfg, block, start, part)
            self._notify()
        return 0

    def erase(self, cfg: Any, block: int) -> int:
        super().erase(cfg, block)
        self._notify()
        return 0

    def _notify(self) -> None:
        for watcher in self._watchers:
            watcher(bytes(self.buffer))


@contextmanager
def _os_errors() -> Iterator[None]:
    try:
        yield
    except LittleFSError as error:
        raise OSError(-error.code) from None
    except OSError as error:
        cause = error.__cause__
        raise OSError(-cause.code if isinstance(cause, LittleFSError) else 5) from None


class _File:
    """A file of bytes, or of UTF-8 text, with MicroPython's errors."""

    def __init__(self, raw: Any, is_text: bool) -> None:
        self._raw, self._is_text = raw, is_text

    def __getattr__(self, name: str) -> Any:
        return _os_errors()(getattr(self._raw, name))

    def __iter__(self) -> Iterator[str | bytes]:
        while line := self.readline():
            yield line

    @_os_errors()
    def read(self, count: int = -1, /) -> str | bytes:
        """A text file counts characters."""
        data: bytes = self._raw.read(count)
        while self._is_text and (missing := count - len(data.decode(errors="ignore"))) > 0:
            if not (more := self._raw.read(missing)):
                break
            data += more
        return self._decoded(data)

    @_os_errors()
    def readline(self, most: int = -1, /) -> str | bytes:
        return self._decoded(self._raw.readline(most))

    def readlines(self) -> list[str | bytes]:
        return list(self)

    @_os_errors()
    def write(self, data: str | bytes, /) -> int:
        """MicroPython takes either kind in either mode."""
        return int(self._raw.write(data.encode() if isinstance(data, str) else data))

    def _decoded(self, data: bytes) -> str | bytes:
        return data.decode() if self._is_text else data

    def __enter__(self) -> "_File":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Flash:
    """Each watcher gets the image that a power cut would leave, at every write and within it."""

    def __init__(self, image: bytes | None = None, blocks: int = 352) -> None:
        self.watchers: list[Callable[[bytes], None]] = []
        self._handles: WeakSet[Any] = WeakSet()
        self._cut_off: list[Any] = []
        self._chip = _Chip(image or b"\xff" * (blocks * _BLOCK), self.watchers)
        blocks = len(self._chip.buffer) // _BLOCK
        # These are an rp2's settings, which decide how littlefs spreads the wear.
        self.files = LittleFS(
            self._chip,
            mount=False,
            block_size=_BLOCK,
            block_count=blocks,
            read_size=32,
            prog_size=256,
            cache_size=1024,
            lookahead_size=32,
            block_cycles=100,
        )
        if not image:
            self.files.format()
        self.files.mount()

    def open(self, path: str, mode: str = "r", encoding: str | None = None) -> Any:
        with _os_errors():
            if "a" in mode and not self.exists(path):  # the PC's littlefs would not create it
                self.files.open(path, "wb").close()
            # Writes go straight to littlefs, as on a board, so that `flush` commits them.
            binary = mode.replace("t", "").replace("b", "") + "b"
            raw = self.files.open(path, binary, buffering=-1 if binary == "rb" else 0)
            self._handles.add(raw)
            return _File(raw, "b" not in mode)

    def lose_open_files(self) -> None:
        """A reset loses what was not flushed. CPython would close a file that it let go of."""
        self._cut_off += [raw for raw in self._handles if not raw.closed]
        self._handles.clear()

    def rename(self, old: str, new: str) -> None:
        with _os_errors():
            self.files.rename(old, new)

    def remove(self, path: str) -> None:
        with _os_errors():
            self.files.remove(path)

    def listdir(self, path: str = "/") -> list[str]:
        with _os_errors():
            return list(self.files.listdir(path or "/"))

    def ilistdir(self, path: str = "/") -> Iterator[tuple[str, int, int, int]]:
        found = [(name, self.stat(f"{path}/{name}")) for name in self.listdir(path)]
        return iter([(name, stat[0], 0, stat[6]) for name, stat in found])

    def mkdir(self, path: str) -> None:
        with _os_errors():
            self.files.mkdir(path)

    rmdir = remove

    def stat(self, path: str) -> tuple[int, ...]:
        """The files have no times."""
        with _os_errors():
            stat = self.files.stat(path or "/")
        mode = _FOLDER if stat.type == stat.TYPE_DIR else _FILE
        return mode, 0, 0, 0, 0, 0, stat.size if mode == _FILE else 0, 0, 0, 0

    def statvfs(self, _path: str) -> tuple[int, ...]:
        blocks = len(self._chip.buffer) // _BLOCK
        free = blocks - self.files.used_block_count
        return _BLOCK, _BLOCK, blocks, free, free, 0, 0, 0, 0, 255

    def exists(self, path: str) -> bool:
        try:
            return bool(self.stat(path))
        except OSError:
            return False

    def is_folder(self, path: str) -> bool:
        return self.exists(path) and self.stat(path)[0] == _FOLDER

    def read(self, path: str) -> bytes:
        with self.open(path, "rb") as file:
            return bytes(file.read())

    def write(self, path: str, data: bytes) -> None:
        """Its folders are made too."""
        with _os_errors():
            self.files.makedirs(path.rpartition("/")[0], exist_ok=True)
        with self.open(path, "wb") as file:
            file.write(data)
