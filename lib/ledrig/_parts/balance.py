"""The command `balance`: this unit's own white balances, in place of the board file's."""

from collections import OrderedDict

from micropython import const

from .. import _balance_file
from .._installation import in_manual
from .._values import as_text, quote

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from .._installation import Installation, Reply
    from .._lights import Light
    from .._values import Colour


def start(installation: "Installation", path: str) -> None:
    """Give the lights, which are still dark, their stored balances."""
    try:
        stored = _balance_file.load(path)
        warning = _ignored(installation, path, stored)
    except ValueError as error:
        stored, warning = {}, error.args[0]
    except MemoryError:
        stored, warning = {}, "%s is too large and is left as it is; restore or delete it" % path
    installation.balance_warning = warning
    for name in stored:
        if _is_rgb(installation, name):
            installation.lights[name].set_balance(stored[name])


def command(installation: "Installation", path: str, name: str, factors: object) -> "Reply":
    """The light and the file both change, or neither does."""
    name, reset = as_text(name), as_text(factors) == "reset"
    # The file is read afresh, so that one which has been damaged since is not overwritten.
    before = {} if factors is None else _balance_file.load(path)
    after = dict(before)
    # An OrderedDict is corrupt if it fails to grow. This one has room for four keys already.
    reply: Reply = OrderedDict([("balance", None), ("stored", False)])
    light = None  # an entry that is being ignored has none, and can only be reset
    if not (reset and name in before and not _is_rgb(installation, name)):
        light = _find(installation, name)
        name, usual = light.name, light.board_balance or light.balance
        if factors is None:
            balance = light.balance
        else:
            balance = after[name] = usual if reset else _balance_file.parse(factors)
        reply["stored"] = balance is not usual
        reply["balance"] = _balance_file.encode(balance)
        if factors is None:
            return reply
    if reset:
        after.pop(name, None)
    warning = _ignored(installation, path, after)
    # The attribute takes heap when it is first set, so that must not be left until the commit.
    installation.balance_warning = installation.balance_warning

    def store() -> None:
        if after != before:
            _balance_file.save(path, after)
        installation.balance_warning = warning

    if light is None:
        store()
        return reply
    note = _show(installation, light, balance, store)
    if note:
        reply["note"] = note
    return reply


def _show(
    installation: "Installation", light: "Light", balance: "Colour", store: "Callable[[], None]"
) -> "str | None":
    """Nothing is sent to the chip until `store` has returned, so a refusal never shows."""
    old, layer = light.balance, light.layer.resumable()
    # A dark light need not be shown again. That includes those of a chip under manual control.
    changes = [] if balance == old or layer.is_dark() else [(light, layer)]
    manual = in_manual(light.output) if light.output.is_manual() else None
    try:
        light.set_balance(balance)
        return installation.apply(changes, True, store=store) or manual
    except BaseException:
        if light.balance is not old:
            light.set_balance(old)
            light.plan(layer)  # `apply` may have planned the running effect for the new balance
        raise


def _is_rgb(installation: "Installation", name: str) -> bool:
    return name in installation.lights and installation.lights[name].balance != ()


def _find(installation: "Installation", name: str) -> "Light":
    lights = installation.find(name)
    if len(lights) != 1 or name in installation.groups:
        raise ValueError("each RGB light has a balance of its own; name one light")
    if not lights[0].balance:
        raise ValueError("%s has one colour, so it has no balance; use gain" % lights[0].name)
    return lights[0]


def _ignored(installation: "Installation", path: str, stored: "dict[str, Colour]") -> "str | None":
    names = [quote(name) for name in sorted(stored) if not _is_rgb(installation, name)]
    if not names:
        return None
    text = "%s: ignored %s, as the board has no such RGB light; use balance NAME reset to remove"
    return text % (path, ", ".join(names))
