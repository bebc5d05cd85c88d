"""The parts of MicroPython's asyncio that wait by polling: streams, and ThreadSafeFlag."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any, cast

from .event_loop import EventLoop
from .serial import POLL_REQUEST, POLLIN, POLLOUT


async def _until(is_ready: Callable[[], object]) -> None:
    await cast(EventLoop, asyncio.get_running_loop()).poll_until(is_ready)


class ThreadSafeFlag:
    state = 0
    _has_waiter = False

    def set(self) -> None:
        self.state = 1

    def clear(self) -> None:
        self.state = 0

    async def wait(self) -> None:
        if not self.state:
            if self._has_waiter:
                raise AssertionError("only one task may wait for a ThreadSafeFlag; use an Event")
            self._has_waiter = True
            try:
                await _until(lambda: self.state)
            finally:
                self._has_waiter = False
        self.state = 0


class Stream:
    """Over sys.stdin, sys.stdout, or any object that can be polled with `ioctl`."""

    def __init__(self, stream: Any, extra: dict[str, Any] | None = None, /) -> None:
        self.s = stream
        self._extra = extra or {}
        self._unsent = b""

    def get_extra_info(self, name: str) -> Any:
        return self._extra[name]

    def close(self) -> None:
        pass

    async def wait_closed(self) -> None:
        self.s.close()

    async def read(self, count: int = -1) -> Any:
        if count >= 0:
            return await self._next(self.s.read, count)
        return await self._collect(lambda _: False, lambda _: self._next(self.s.read, -1))

    async def readinto(self, buffer: bytearray) -> Any:
        await self._ready_for(POLLIN)
        return self.s.readinto(buffer)

    async def readexactly(self, count: int) -> bytes:
        data = await self._collect(
            lambda data: len(data) >= count,
            lambda data: self._next(self.s.read, count - len(data)),
        )
        if len(data) < count:
            raise EOFError
        return data

    async def readline(self) -> bytes:
        return await self._collect(
            lambda data: data.endswith(b"\n"), lambda _: self._next(self.s.readline)
        )

    def write(self, data: bytes | str) -> None:
        sent = 0 if self._unsent else self.s.write(data) or 0
        self._unsent += _as_bytes(data)[sent:]

    async def drain(self) -> None:
        if not self._unsent:
            await asyncio.sleep(0)
        while self._unsent:
            await self._ready_for(POLLOUT)
            self._unsent = self._unsent[self.s.write(self._unsent) or 0 :]

    async def awrite(self, data: bytes | str) -> None:
        self.write(data)
        await self.drain()

    aclose = wait_closed

    async def _ready_for(self, event: int) -> None:
        await _until(lambda: self.s.ioctl(POLL_REQUEST, event))

    async def _next(self, read: Callable[..., Any], *arguments: int) -> Any:
        """The next piece of input. A stream gives None while it has none, and b"" at its end."""
        piece = None
        while piece is None:
            await self._ready_for(POLLIN)
            piece = read(*arguments)
        return piece

    async def _collect(
        self, is_whole: Callable[[bytes], bool], next_piece: Callable[[bytes], Awaitable[Any]]
    ) -> bytes:
        data = b""
        while not is_whole(data) and (piece := await next_piece(data)):
            data += _as_bytes(piece)
        return data


def _as_bytes(data: bytes | str) -> bytes:
    """MicroPython can add a str to bytes."""
    return data.encode() if isinstance(data, str) else bytes(data)
