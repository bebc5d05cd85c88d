"""The board file's `restore`: keeps what the lights were last told, for the next power-up.

The file has the form of a scene file with a single scene. It is a file of its own, so that writing
it can never harm the user's scenes.
"""

from binascii import crc32
from time import ticks_ms

from micropython import const

from .. import _scene_file
from .._kernel.budgets import NEVER
from .._kernel.glides import elapsed_ms
from .._scene_file import SavedLight
from .scenes import Scenes

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .._installation import Installation
    from .._lights import Changes
    from .._support import Ticks

_SCENE = const("last")
_QUIET_MS = const(5000)


class Keeper:
    """Making one brings the stored state back. `restored` says whether there was one."""

    def __init__(self, installation: "Installation", path: str) -> None:
        self._installation = installation
        self._path = path
        self.restored = False
        try:
            Scenes(installation, path).recall(_SCENE, 0)
            self.restored = True
        except KeyError:  # nothing has been stored yet
            pass
        except (ValueError, MemoryError) as error:
            cause = "damaged or from a newer ledrig" if type(error) is ValueError else "too large"
            text = "%s is %s, so the lights started dark; set them again"
            installation.restore_warning = text % (path, cause)
        # Each light's layer 0 at the last change by a command. `deinit` and Ctrl-C are no
        # commands, so they neither cause a write nor darken one that is due.
        self._layers = {light: light.layer.base() for light in installation.lights.values()}
        self._stored_crc = self._crc() if self.restored else None
        self._changed_at: Ticks | None = None
        installation.keep = self._keep
        installation.chores.append(self._store_when_quiet)

    def _keep(self, before: "Changes") -> None:
        """Signals on higher layers and a sensor's gain may never rest, so they do not count."""
        for light, layer in before:
            old, new = layer.base(), light.layer.base()
            if new.shade != old.shade or new.on != old.on or new.effect is not old.effect:
                break
        else:
            return
        for light in self._layers:
            self._layers[light] = light.layer.base()
        self._changed_at = ticks_ms()
        self._installation.clock.set_alarm()

    def _store_when_quiet(self, now: "Ticks") -> int:
        if self._changed_at is None:
            return NEVER
        if elapsed_ms(now, self._changed_at) < _QUIET_MS:
            return _QUIET_MS - elapsed_ms(now, self._changed_at)
        return self._store(now)

    def _store(self, now: "Ticks") -> int:
        try:
            crc = self._crc()
            if crc != self._stored_crc:
                _scene_file.save(self._path, _SCENE, self._saved(), alone=True)
            self._stored_crc, self._installation.restore_warning = crc, None
        except MemoryError:  # the program may free some
            self._changed_at = now
            return _QUIET_MS
        except OSError as error:  # more tries would only wear a full flash, so wait for a change
            self._installation.restore_warning = error.args[-1]
        self._changed_at = None
        return NEVER

    def _saved(self) -> "Iterator[SavedLight]":
        """An effect with an end is stored as that end, so a power-up does not play it again."""
        for light in self._installation.lights.values():
            layer = self._layers[light]
            effect = layer.effect
            if effect is None or effect.times:
                yield SavedLight(light.name, layer.shade, layer.on, None, (), 0)
            else:
                yield SavedLight(light.name, layer.shade, layer.on, effect.name, effect.steps, 0)

    def _crc(self) -> int:
        crc = 0
        for light in self._saved():
            crc = crc32(_scene_file.encode(light), crc)
        return crc
