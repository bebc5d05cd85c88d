"""Joins the open tabs, on the event loop, to the board, on the follower's thread."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

from .._link.facts import BoardFacts, Connection
from .._link.follower import Follower, Snapshot
from ..errors import CommandError
from .actions import Action, SceneAction, check_action
from .controls import Controls
from .view import View, describe

_UNWATCHED_POLL_S = 2  # a poll pauses a board's effects


class Tab:
    """What a tab has yet to be told. A slow one skips views, and so never falls behind."""

    def __init__(self) -> None:
        self.answers: list[dict[str, Any]] = []
        self.has_news = asyncio.Event()
        self.has_news.set()

    def answer(self, request_id: object, error: str | None, note: str | None = None) -> None:
        self.answers.append({"id": request_id, "error": error, "note": note})
        self.has_news.set()


class Hub:
    """An action is answered with a view that already shows it, so no slider jumps back."""

    def __init__(self, connect: Callable[[], Connection], source: str, poll_s: float) -> None:
        self.follower = Follower(connect, self._polled, _UNWATCHED_POLL_S, every_poll=True)
        self._source, self._poll_s = source, poll_s
        self._loop = asyncio.get_running_loop()
        self._tabs: set[Tab] = set()
        self._view: View = {"problem": self.follower.snapshot.problem}
        self._done: deque[Callable[[], None]] = deque()
        # These belong to the follower's thread.
        self._facts: BoardFacts | None = None
        self._controls = Controls(frozenset())
        self._described: View = {}

    @contextmanager
    def open_tab(self) -> Iterator[Tab]:
        tab = Tab()
        self._tabs.add(tab)
        self.follower.poll_s = self._poll_s
        self.follower.submit(lambda _: self.follower.look_again(), "a tab has opened")
        try:
            yield tab
        finally:
            self._tabs.remove(tab)
            if not self._tabs:
                self.follower.poll_s = _UNWATCHED_POLL_S

    async def news_for(self, tab: Tab) -> View:
        await tab.has_news.wait()
        tab.has_news.clear()
        answers, tab.answers = tab.answers, []
        return {**self._view, "source": self._source, "answers": answers}

    def ask(self, tab: Tab, request: dict[str, Any]) -> None:
        request_id = request.get("id")
        try:
            action = check_action(request, self.follower.snapshot)
        except CommandError as error:
            tab.answer(request_id, str(error))
            return

        def answer(job: Future[str | None]) -> None:
            if job.cancelled():  # a newer value took its place
                tab.answer(request_id, None)
            elif job.exception():
                tab.answer(request_id, str(job.exception()))
            else:
                tab.answer(request_id, None, job.result())

        key = action.verb, action.target
        job = self.follower.submit(lambda board: self._perform(action, board), key)
        job.add_done_callback(lambda _: self._done.append(lambda: answer(job)))

    def _perform(self, action: Action, board: Connection) -> str | None:
        if isinstance(action, SceneAction):
            self.follower.look_again()
        return self._controls.perform(action, board)

    def _polled(self, snapshot: Snapshot) -> None:
        if snapshot.problem or snapshot.facts is None:
            self._described = {**self._described, "problem": snapshot.problem or ""}
        else:
            if snapshot.facts is not self._facts:
                self._facts = snapshot.facts
                self._controls = Controls(snapshot.facts.commands)
            self._controls.observe(snapshot.lights)
            self._described = describe(snapshot, snapshot.facts, self._controls.settings)
        done = [self._done.popleft() for _ in range(len(self._done))]
        if not self._loop.is_closed():  # a silent board can outlast the server
            self._loop.call_soon_threadsafe(self._tell, self._described, done)

    def _tell(self, view: View, done: list[Callable[[], None]]) -> None:
        if view != self._view:
            self._view = view
            for tab in self._tabs:
                tab.has_news.set()
        for answer in done:
            answer()
