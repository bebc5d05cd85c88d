"""`ledrig mqtt`: bridges boards to a broker until it is stopped."""

import logging
import os
import signal
import time
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from .._link.replug import Plug
from .._mqtt import identity
from .._mqtt.bridge import Bridge, Source
from .._mqtt.broker import PASSWORD_VARIABLE, USER_VARIABLE, Broker, parse_address, tls_context
from .._mqtt.channel import Uplink
from .._mqtt.topics import checked_prefix


def run(arguments: Namespace) -> None:
    uplink = Uplink(_broker(arguments))
    prefix, sources = checked_prefix(arguments.discovery_prefix), _sources(arguments)
    bridges = [Bridge(uplink, source, at, prefix) for at, source in enumerate(sources)]
    logging.basicConfig(format="%(message)s", level=logging.INFO)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    started = []
    try:
        with suppress(KeyboardInterrupt):
            for bridge in bridges:
                bridge.start()
                started.append(bridge)
            uplink.wait()
            while True:
                time.sleep(1)
    finally:
        with ThreadPoolExecutor(len(bridges)) as pool:  # together, as a silent board takes 1 s
            list(pool.map(Bridge.close, started))


def _broker(arguments: Namespace) -> Broker:
    tls = tls_context(arguments.ca) if arguments.tls or arguments.ca else None
    host, port = parse_address(arguments.broker, bool(tls))
    user = arguments.user or os.environ.get(USER_VARIABLE)
    return Broker(host, port, tls, user or None, os.environ.get(PASSWORD_VARIABLE) or None)


def _sources(arguments: Namespace) -> list[Source]:
    name = (arguments.name or "").encode(errors="replace").decode().strip() or None
    if arguments.sim is not None:
        return [_simulated(arguments.sim, name)]
    ports = dict.fromkeys(arguments.port or [None])
    return [_plugged(port, name, len(ports) == 1) for port in ports]


def _plugged(port: str | None, name: str | None, alone: bool) -> Source:
    plug = Plug(port)
    return Source(
        port or "the board",
        plug.connect,
        lambda facts: identity.of_board(facts.board_id, plug.usb_serial, port, name, alone),
    )


def _simulated(file: str, name: str | None) -> Source:
    from .._views.simulated import SimulatedBoard  # noqa: PLC0415 - a real board needs neither
    from .boards import check_and_warn  # noqa: PLC0415

    board = check_and_warn(file)
    return Source(
        "the simulated board",
        lambda: SimulatedBoard(board),
        lambda _: identity.of_simulator(board.path.stem, name),
    )
