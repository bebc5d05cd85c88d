"""Joins the open tabs, on the event loop, to the board, on the follower's thread."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any

from .._link.board import Board
from .._link.facts import Connection, Reply
from .._link.follower import Follower, Snapshot
from ..errors import CommandError
from .actions import Action, BoardAction, check_action
from .view import View, describe

_HEARTBEAT_S = 1  # a page that hears nothing for several of these knows that the server is stuck
_STALE_S = 10


class Tab:
    """What a tab has yet to be told. A slow one skips views, and so never falls behind."""

    def __init__(self) -> None:
        self.answers: list[Reply] = []
        self.has_news = asyncio.Event()
        self.has_news.set()

    def answer(self, request_id: object, result: Reply) -> None:
        self.answers.append({"id": request_id, "error": None, **result})
        self.has_news.set()


class Hub:
    """An action is answered with a view that already shows it, so no slider jumps back."""

    def __init__(self, connect: Callable[[], Connection], source: str, poll_s: float) -> None:
        self.follower = Follower(connect, self._polled, poll_s, every_poll=True)
        self._source = source
        self._loop = asyncio.get_running_loop()
        self._tabs: set[Tab] = set()
        self._view = describe(self.follower.snapshot)
        self._done: deque[Callable[[], None]] = deque()

    @contextmanager
    def open_tab(self) -> Iterator[Tab]:
        tab = Tab()
        self._tabs.add(tab)
        self.follower.shows_currents = True
        self.follower.submit(lambda _: self.follower.look_again(), "a tab has opened")
        try:
            yield tab
        finally:
            self._tabs.remove(tab)
            self.follower.shows_currents = bool(self._tabs)

    async def news_for(self, tab: Tab) -> View:
        with suppress(TimeoutError):
            async with asyncio.timeout(_HEARTBEAT_S):
                await tab.has_news.wait()
        tab.has_news.clear()
        answers, tab.answers = tab.answers, []
        return self._view | {"source": self._source, "answers": answers, "time": self._loop.time()}

    def ask(self, tab: Tab, request: dict[str, Any]) -> None:
        request_id = request.get("id")
        try:
            # A request has the `time` of the last view that its page had seen. If that is long
            # ago, it has lain in the socket while this server was suspended.
            seen = request.get("seen")
            if isinstance(seen, int | float) and seen < self._loop.time() - _STALE_S:
                raise CommandError("that reached the panel too late; try it again")
            action = check_action(request, self.follower.snapshot)
        except CommandError as error:
            tab.answer(request_id, {"error": str(error)})
            return

        def answer(job: Future[Reply]) -> None:
            if job.cancelled():  # a newer value took its place
                tab.answer(request_id, {})
            elif job.exception():
                tab.answer(request_id, {"error": str(job.exception())})
            else:
                tab.answer(request_id, job.result())

        key = request["verb"], str(request.get("target"))
        job = self.follower.submit(lambda board: self._perform(action, board), key)
        job.add_done_callback(lambda _: self._done.append(lambda: answer(job)))

    def _perform(self, action: Action, board: Board) -> Reply:
        if isinstance(action, BoardAction):
            self.follower.look_again()
        return action.perform(board)

    def _polled(self, snapshot: Snapshot) -> None:
        done = [self._done.popleft() for _ in range(len(self._done))]
        if not self._loop.is_closed():  # a silent board can outlast the server
            self._loop.call_soon_threadsafe(self._tell, describe(snapshot), done)

    def _tell(self, view: View, done: list[Callable[[], None]]) -> None:
        if view != self._view:
            self._view = view
            for tab in self._tabs:
                tab.has_news.set()
        for answer in done:
            answer()
