"""The names of one board's topics."""

import re
from dataclasses import dataclass

from ..errors import LedrigError

_USUAL_PREFIX = "homeassistant"
_PREFIX = re.compile(r"[\w.-]+(/[\w.-]+)*")
ONLINE, OFFLINE = "online", "offline"
# For each of Home Assistant's components: our word for it, and the topics that we retain.
_KINDS = {
    "light": ("light", ("state", "availability")),
    "scene": ("scene", ()),
    "sensor": ("chip", ("state", "attributes")),
}


@dataclass(frozen=True)
class Topics:
    id: str
    prefix: str  # of the discovery topics

    @property
    def node(self) -> str:
        return f"ledrig_{self.id}"

    @property
    def availability(self) -> str:
        return f"ledrig/{self.id}/availability"

    @property
    def claim(self) -> str:
        return f"ledrig/{self.id}/claim"

    @property
    def births(self) -> set[str]:
        """The topics on which Home Assistant may announce that it has started.

        Its birth topic is a setting of its own, which stays as it was when the prefix is changed.
        """
        return {f"{_USUAL_PREFIX}/status", f"{self.prefix}/status"}

    def unique_id(self, component: str, name: str) -> str:
        return f"{self.node}_{component}_{name}"

    def config(self, component: str, name: str) -> str:
        return f"{self.prefix}/{component}/{self.node}/{name}/config"

    def entity(self, component: str, name: str, leaf: str) -> str:
        return f"ledrig/{self.id}/{_KINDS[component][0]}/{name}/{leaf}"

    def subscriptions(self) -> list[str]:
        commands = [self.entity(component, "+", "set") for component in ("light", "scene")]
        configs = [self.config(component, "+") for component in _KINDS]
        return [self.claim, self.availability, *self.births, *commands, *configs]

    def retained_with(self, config: str) -> list[str]:
        """All of the entity that has this discovery topic."""
        _, component, _, name, _ = config.rsplit("/", 4)
        return [config, *(self.entity(component, name, leaf) for leaf in _KINDS[component][1])]


def checked_prefix(prefix: str | None) -> str:
    if prefix is None:
        return _USUAL_PREFIX
    if len(prefix) <= 200 and _PREFIX.fullmatch(prefix):
        return prefix
    raise LedrigError(
        "--discovery-prefix has up to 200 letters, digits, _, - and ., with / between its levels;"
        " write it as in Home Assistant's MQTT options, like homeassistant"
    )


def addressee(command_topic: str) -> tuple[str, str]:
    """`light` or `scene`, and its name."""
    _, _, kind, name, _ = command_topic.split("/")
    return kind, name
