"""A board that is a dict, for deploy's decisions."""

from contextlib import nullcontext
from hashlib import sha256
from unittest.mock import patch

from ledrig_host import LinkError
from ledrig_host._build.board import check_board
from ledrig_host._commands import deploy
from ledrig_host._link.remote import Identity

PICO = Identity("Raspberry Pi Pico with RP2040", (1, 28, 0), 4870)


class Board:
    def __init__(self, identity=PICO, **files):
        self.identity = lambda: identity
        self.files = files
        self.read, self.remove = files.get, files.pop
        self.writes_left = 999
        self.path, self.frozen, self.version = ["", ".frozen", "/lib"], set(), None

    def search_path(self):
        return self.path

    def built_in_modules(self):
        return {"_boot", "machine", "asyncio/__init__"} | self.frozen

    def frozen_version(self):
        return self.version

    def digests(self, paths):
        tops = tuple(path.removesuffix("/") + "/" for path in paths)
        found = [name for name in self.files if f"{name}/".startswith(tops)]
        return {name: sha256(self.files[name]).digest() for name in found}

    def write(self, path, data):
        self.writes_left -= 1
        self.files[path] = data if self.writes_left else data[:9]
        if not self.writes_left:
            raise LinkError("lost")

    def rename(self, old, new):
        self.files[new] = self.files.pop(old)

    def send(self, _):
        return {"version": "0", "chips": {}}


def install(target, name="pico", force=False, keep_main=False):
    with (
        patch.object(deploy, "connect", lambda _: nullcontext(target)),
        patch.object(deploy, "Client", lambda *_: nullcontext(target)),
    ):
        deploy.deploy(check_board(name), "port", force, keep_main)
