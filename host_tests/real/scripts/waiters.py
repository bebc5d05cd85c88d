"""Checks of `busy` and `done` that run unchanged on the fakes, the interpreter and a board.

They depend on the order of events, and on no upper limit of time, so a slow host cannot fail them.
"""

import asyncio
import time


async def passes(count=10):
    for _ in range(count):
        await asyncio.sleep_ms(0)


async def takes_at_least(ms, lights, command, *arguments, **options):
    began = time.ticks_ms()
    getattr(lights, command)(*arguments, **options)
    assert lights.busy()
    await lights.done()
    assert time.ticks_diff(time.ticks_ms(), began) >= ms
    assert not lights.busy()


async def done_ticks_by_itself(rig):
    await rig["torch"].done()  # nothing runs yet
    await takes_at_least(80, rig["torch"], "fade", 100, 80)
    assert rig["torch"].get()["level"] == 100
    await takes_at_least(120, rig["power"], "blink", 50, 40, 40, times=2)
    await takes_at_least(50, rig["lcd"], "ramp", 100, 100)  # the chip rounds the time


async def done_beside_a_ticker(rig):
    ticker = asyncio.create_task(rig.run())
    rig["status"].breathe()
    await takes_at_least(80, rig["torch"], "fade", 100, 80)
    rig["status"].off()
    await takes_at_least(120, rig["power"], "blink", 50, 40, 40, times=2)
    ticker.cancel()


async def each_waiter_ends_with_its_own_lights(rig):
    rig["torch"].fade(100, 60)
    rig["power"].blink(50, "1h")
    names = "torch", "power", "torch", "all"
    tasks = [asyncio.create_task(rig[name].done()) for name in names]
    await tasks[0]
    await tasks[2]
    await passes()
    assert [task.done() for task in tasks] == [True, False, True, False]
    rig["power"].off()  # the other two would wait for an hour
    await tasks[1]
    await tasks[3]


async def a_covered_effect_ends_unseen(rig):
    rig["torch:3"].set(10)
    await takes_at_least(80, rig["torch:0"], "fade", 100, 80)
    await takes_at_least(120, rig["torch:2"], "blink", 50, 40, 40, times=2)
    assert (rig["torch"].get()["level"], rig["torch:0"].get()["level"]) == (10, 100)
    rig["torch:1"].blink()
    assert [rig["torch" + layer].busy() for layer in ("", ":0", ":1", ":3")] == [1, 0, 1, 0]
    await rig["torch:3"].done()


async def a_temporary_layer_is_busy_until_it_ends(rig):
    rig["torch"].set(20)
    await takes_at_least(90, rig["torch"], "hold", 100, 50, 40)
    await takes_at_least(40, rig["torch"], "flash", 100, 40, 40, times=1)
    rig["torch:2"].set(60)
    await takes_at_least(50, rig["torch:2"], "clear", 50)
    assert rig["torch"].get()["level"] == 20


async def a_timeout_leaves_the_effect_running(rig):
    for command in (rig["power"].breathe, lambda: rig["power"].blink(50, "1h")):
        command()
        try:
            await asyncio.wait_for_ms(rig["power"].done(), 40)
            raise AssertionError("an endless effect has ended")
        except asyncio.TimeoutError:  # noqa: UP041 - MicroPython has no built-in one
            assert rig["power"].busy()
    rig["power"].fade(0, 30)
    await asyncio.wait_for_ms(rig["power"].done(), 600_000)


async def a_cancel_is_never_lost(rig):
    """A long wait takes some passes of the scheduler to end. Cancel in each of them."""
    for count in range(7):
        rig["power"].blink(50, 60, 60)
        task = asyncio.create_task(rig["power"].done())
        await asyncio.sleep_ms(25)
        time.sleep_ms(60)
        await passes(count)
        task.cancel()
        await passes()
        assert task.done(), count


CHECKS = (
    done_ticks_by_itself,
    done_beside_a_ticker,
    each_waiter_ends_with_its_own_lights,
    a_covered_effect_ends_unseen,
    a_temporary_layer_is_busy_until_it_ends,
    a_timeout_leaves_the_effect_running,
    a_cancel_is_never_lost,
)


async def check(rig, name):
    rig["all"].off()
    await globals()[name](rig)
    await passes()
    assert rig._lock.watchers == []
