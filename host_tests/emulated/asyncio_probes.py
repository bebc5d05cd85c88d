"""Asks asyncio what it does. The fake, a real interpreter and the emulated Pico must agree."""

import asyncio
import io
import json

STEP = 30  # ms; far longer than a step of any task takes, so that the order is certain
log = []


async def note(name, steps=0, result=None):
    try:
        await asyncio.sleep_ms(steps * STEP)
    except asyncio.CancelledError:
        log.append(name + " cancelled")
        raise
    log.append(name)
    if isinstance(result, Exception):
        raise result
    return result


async def outcome(awaited):
    try:
        log.append(await awaited)
    except (Exception, asyncio.CancelledError) as error:
        log.append(type(error).__name__)


def attempt(action):
    try:
        log.append(action())
    except Exception as error:
        log.append(type(error).__name__)


async def order():
    async def count(name):
        for number in range(2):
            log.append(name + str(number))
            await asyncio.sleep(0)

    tasks = [asyncio.create_task(each) for each in (note("late", 2), count("a"), count("b"))]
    log.append("main")
    await asyncio.sleep(STEP / 1000)
    log.append([task.done() for task in tasks])
    await tasks[0]


async def events():
    event = asyncio.Event()

    async def wait(name):
        log.append([name, await event.wait()])

    for name in "ab":
        asyncio.create_task(wait(name))
    await note("before", 1)
    event.set()
    log.append(event.is_set())
    event.clear()
    await note("after", 1)
    await outcome(asyncio.wait_for_ms(event.wait(), STEP))


async def flags():
    flag = asyncio.ThreadSafeFlag()

    async def wait():
        while True:
            await flag.wait()
            log.append("woken")

    task = asyncio.create_task(wait())
    for count in (2, 0, 1):
        for _ in range(count):
            flag.set()
        await note("set", 1)
    task.cancel()
    await outcome(task)
    flag.set()
    flag.clear()
    await outcome(asyncio.wait_for_ms(flag.wait(), STEP))


async def locks():
    lock = asyncio.Lock()

    async def hold(name):
        async with lock:
            await note(name, 2)

    tasks = [asyncio.create_task(hold(name)) for name in "abc"]
    await note("main", 1)
    log.append(lock.locked())
    tasks[1].cancel()
    await tasks[2]
    log.append(lock.locked())
    attempt(lock.release)


async def gathering():
    await outcome(asyncio.gather(note("a", 2, 1), asyncio.create_task(note("b", 1, 2))))
    await outcome(asyncio.gather())
    await outcome(asyncio.gather(note("c", 2), note("d", 1, KeyError())))
    await note("c goes on", 2)
    results = await asyncio.gather(
        note("e", 1, 5), note("f", 0, OSError()), return_exceptions=True
    )
    log.append([type(result).__name__ for result in results])


async def cancelled_gather():
    async def both():
        await asyncio.gather(note("a", 5), note("b", 5))

    task = asyncio.create_task(both())
    await note("main", 1)
    task.cancel()
    await note("later", 1)
    await outcome(task)


async def timeouts():
    async def stubborn():
        try:
            await note("stubborn", 5)
        except asyncio.CancelledError:
            return "ignored"

    await outcome(asyncio.wait_for(note("quick", 1, 7), 0.2))
    await outcome(asyncio.wait_for(note("endless", 1, 8), None))
    await outcome(asyncio.wait_for_ms(note("slow", 5), STEP))
    await outcome(asyncio.wait_for_ms(note("fails", 1, ValueError()), 5 * STEP))
    await outcome(asyncio.wait_for_ms(stubborn(), STEP))
    log.append([issubclass(asyncio.TimeoutError, kind) for kind in (OSError, Exception)])


async def cancelled_wait_for():
    task = asyncio.create_task(asyncio.wait_for(note("inner", 5), 10))
    await note("main", 1)
    task.cancel()
    await note("later", 1)
    await outcome(task)


async def cancelling():
    async def wait_on(task):
        await outcome(task)

    inner = asyncio.create_task(note("inner", 5))
    outer = asyncio.create_task(wait_on(inner))
    unstarted = asyncio.create_task(note("unstarted"))
    log.append(unstarted.cancel())
    await note("main", 1)
    log.append(outer.cancel())
    await outer
    log.append([inner.done(), inner.cancel(), issubclass(asyncio.CancelledError, Exception)])
    attempt(asyncio.current_task().cancel)
    attempt(lambda: asyncio.create_task(note))
    attempt(lambda: asyncio.sleep_ms(1 << 62) and None)


async def failing_tasks():
    def handle(_loop, context):
        log.append([context["message"], type(context["exception"]).__name__])

    loop = asyncio.get_event_loop()
    loop.set_exception_handler(handle)
    alone = loop.create_task(note("alone", 0, KeyError()))
    await outcome(asyncio.create_task(note("awaited", 1, ValueError())))
    await outcome(alone)
    log.append(loop.get_exception_handler() is handle)
    loop.set_exception_handler(None)


class Pipe(io.IOBase):
    data = b""

    def ioctl(self, request, events):
        return events & (5 if self.data else 4) if request == 3 else -1

    def write(self, data):
        self.data += bytes(data[:2])
        return min(2, len(data))

    def read(self, count):
        piece, self.data = self.data[:count], self.data[count:]
        return piece

    def readline(self):
        return self.read(1)


async def sleeps_are_no_tasks():
    await outcome(asyncio.wait_for(asyncio.sleep(0), 1))
    await outcome(asyncio.gather(asyncio.sleep_ms(0)))


async def streams():
    stream = asyncio.StreamWriter(Pipe(), {"name": "pipe"})
    stream.write(b"one\ntwo and")
    await stream.drain()
    pieces = await stream.readline(), await stream.readexactly(3), await stream.read(9)
    log.append([piece.decode() for piece in pieces] + [stream.get_extra_info("name")])
    await outcome(asyncio.wait_for_ms(stream.read(1), STEP))


def leftover_tasks():
    """They go on in the next run, unless there is a new loop."""

    async def leave(name):
        asyncio.create_task(note(name, 1))

    asyncio.run(leave("kept"))
    asyncio.run(note("second run", 2))
    asyncio.run(leave("dropped"))
    asyncio.new_event_loop()
    log.append(asyncio.run(note("third run", 2, 3)))
    attempt(asyncio.current_task)


def loop_object():
    async def stop():
        await note("stopping", 1)
        loop.stop()

    loop = asyncio.get_event_loop()
    loop.create_task(stop())
    loop.run_forever()
    attempt(lambda: loop.run_until_complete(note("last", 0, IndexError())))


IN_A_RUN = [
    order,
    events,
    flags,
    locks,
    gathering,
    cancelled_gather,
    timeouts,
    cancelled_wait_for,
    cancelling,
    failing_tasks,
    sleeps_are_no_tasks,
    streams,
]


def ask_all():
    answers = {}
    for probe in IN_A_RUN + [leftover_tasks, loop_object]:
        asyncio.new_event_loop()
        log.clear()
        asyncio.run(probe()) if probe in IN_A_RUN else probe()
        answers[probe.__name__] = log[:]
    return json.dumps(answers)
