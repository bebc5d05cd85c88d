"""Runs jobs on all cores, checks that each budget limited its lights, and prints the tables."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from ..emulated.fast_build import prefer_fast_build
from .boards import Budget
from .evidence import BenchError, check_bites
from .figures import Figure, table
from .lab import Lab
from .parts import PARTS

Result = tuple[list[Figure], str | None]  # the figures, and the error that ended the job, if any


def run(lab: Lab, names: list[str]) -> list[str]:
    """Run the named parts, and return their errors. A figure that fails its check is left out."""
    prefer_fast_build()
    # Some jobs run once for each of the three budgets. Start at least that many workers, or on two
    # cores the third job would run alone after the first two, leaving a core idle.
    workers = max(os.cpu_count() or 1, len(Budget))
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        by_budget = [
            {
                budget: pool.submit(_work, f"{name}, {budget.value}", partial(job, lab, budget))
                for budget in Budget
            }
            for name in names
            for job in PARTS[name].by_budget
        ]
        jobs = {job: name for name in names for job in PARTS[name].once}
        once = [pool.submit(_work, name, partial(job, lab)) for job, name in jobs.items()]
    futures = [future for group in by_budget for future in group.values()] + once
    problems = [problem for future in futures if (problem := future.result()[1])]
    if rows := [row for group in by_budget for row in _rows(group, problems)]:
        print(table(["What", *(budget.value for budget in Budget)], rows), end="\n\n")
    if rows := [[figure.what, figure.text] for future in once for figure in future.result()[0]]:
        print(table(["What", "Measured"], rows))
    return problems


def _work(name: str, job: Callable[[], Iterator[Figure]]) -> Result:
    began, figures, problem = time.monotonic(), [], None
    try:
        for figure in job():
            figures.append(figure)
    except (BenchError, RuntimeError, TimeoutError) as error:
        # The emulated Pico raises RuntimeError and TimeoutError.
        problem = f"{name}: {error}"
    print(problem or f"{name}: done in {time.monotonic() - began:.0f} s", file=sys.stderr)
    return figures, problem


def _rows(group: dict[Budget, Future[Result]], problems: list[str]) -> Iterator[list[str]]:
    columns = {budget: future.result()[0] for budget, future in group.items()}
    for at, free in enumerate(columns[Budget.NONE]):
        row = [free.what]
        for budget, figures in columns.items():
            row.append("failed")
            if at >= len(figures):
                continue
            try:
                if (held := figures[at].currents) and free.currents:
                    check_bites(held, free.currents)
                row[-1] = figures[at].text
            except BenchError as error:
                problems.append(f"{free.what}, {budget.value}: {error}")
        yield row
