"""Every name in names.txt is still there, and takes every call that it took in that release."""

import inspect
from operator import attrgetter
from pathlib import Path

import pytest

import ledrig_host

LINES = Path(__file__).with_name("names.txt").read_text().splitlines()


def parameters(text):
    return list(inspect.signature(eval(f"lambda {text}: None")).parameters.values())


def takes_every_call(old, new):
    """A parameter may be added or gain a default, but not be renamed, moved or change one."""
    by_name = {parameter.name: parameter for parameter in new}
    for at, was in enumerate(old):
        if was.kind == was.VAR_POSITIONAL:
            if at >= len(new) or new[at].kind != was.kind:
                return False
            del by_name[new[at].name]
            continue
        now = by_name.pop(was.name, None)
        if now is None or was.default not in (was.empty, now.default):
            return False
        if was.kind != was.KEYWORD_ONLY and (now.kind != was.kind or new.index(now) != at):
            return False
    return all(
        added.default is not added.empty or added.kind in (added.VAR_POSITIONAL, added.VAR_KEYWORD)
        for added in by_name.values()
    )


@pytest.mark.parametrize("line", [line for line in LINES if line and line[0] != "#"])
def test_a_released_name(make_lab, line):
    place, called, signature = line.removesuffix(")").partition("(")
    module, name = place.split(":")
    device = make_lab(boot=False).device
    if module == "ledrig_host":
        assert name.partition(".")[0] in ledrig_host.__all__
        owner = ledrig_host
    elif module == "lights":
        owner = device.load("ledrig.rig").Rig.load()["lcd"]
    else:
        owner = device.load(module)
    found = attrgetter(name)(owner)
    assert found is not None
    if called:
        now = inspect.signature(found).parameters
        assert takes_every_call(parameters(signature), [now[key] for key in now if key != "self"])


def test_what_catches_each_of_the_clients_errors():
    for name in ("CommandError", "LinkError", "NoReplyError"):
        assert issubclass(getattr(ledrig_host, name), ledrig_host.LedrigError)
    assert issubclass(ledrig_host.NoReplyError, ledrig_host.LinkError)
    assert issubclass(ledrig_host.NoReplyError, TimeoutError)


@pytest.mark.parametrize(
    ("new", "verdict"),
    [
        ("a, b=1, *, c=2", True),
        ("a=0, b=1, d=3, *, e=4, c=2", True),
        ("a, b=1, c=2", True),
        ("a, d=3, b=1, *, c=2", False),
        ("x, b=1, *, c=2", False),
        ("a, b=5, *, c=2", False),
        ("a, b, *, c=2", False),
        ("a, *, b=1, c=2", False),
        ("a, b=1", False),
        ("a, b=1, *, c=2, d", False),
    ],
)
def test_an_addition_passes_and_a_loss_or_change_fails(new, verdict):
    assert takes_every_call(parameters("a, b=1, *, c=2"), parameters(new)) == verdict
