"""What the generator makes of each kind of source that the device's code may come to hold."""

import ast
from textwrap import dedent

import pytest

from ledrig_host import LedrigError
from ledrig_host._build.stubs.generator import generate_stubs


@pytest.fixture
def generate(tmp_path):
    def generate_(**modules):
        (tmp_path / "kit").mkdir()
        for name, source in modules.items():
            (tmp_path / f"kit/{name}.py").write_text(dedent(source))
        stubs = generate_stubs({"kit": tmp_path})
        return {name[len("kit/") : -len(".pyi")]: code(text) for name, text in stubs.items()}

    return generate_


def code(text):
    return ast.unparse(ast.parse(dedent(text)))


def test_a_private_class_moves_to_its_first_user_with_what_it_inherits(generate):
    stubs = generate(
        a="from ._inner import Handle\ndef get() -> Handle: return Handle(1)",
        b="from ._inner import Handle\ndef put(handle: 'Handle') -> None: pass",
        _inner="""
            if TYPE_CHECKING:
                from typing import Literal, TypeAlias
                Gains: TypeAlias = "tuple[float, float] | Literal['reset']"
            class Base:
                def close(self) -> None: pass
            class Handle(Base):
                def __init__(self, secret: Secret) -> None: pass
                @micropython.native
                def balance(self, gains: "Gains") -> "str | None":
                    "Shown at once."
                    return self._store(gains)
                def _store(self, gains): pass
        """,
    )
    assert stubs == {
        "a": code("""
            from typing import Literal
            def get() -> Handle: ...
            class Handle:
                def close(self) -> None: ...
                def balance(self, gains: tuple[float, float] | Literal['reset']) -> str | None:
                    "Shown at once."
        """),
        "b": code("from kit.a import Handle\ndef put(handle: Handle) -> None: ..."),
    }


def test_a_class_that_the_device_lacks_is_marked(generate):
    source = """
        TYPE_CHECKING = const(False)
        if TYPE_CHECKING:
            from typing import TypedDict
            class State(TypedDict, total=False):
                ma: "list[float]"
        def get() -> "State": pass
    """
    assert generate(a=source)["a"] == code("""
        from typing import TypedDict, type_check_only
        def get() -> State: ...
        @type_check_only
        class State(TypedDict, total=False):
            ma: list[float]
    """)


def test_private_parameters_and_defaults_are_hidden(generate):
    source = "def f(a: int = _A, _b=1, c: int = -2, *, _d=3, e: str = 'e') -> None: pass"
    stub = "def f(a: int = ..., *, c: int = -2, e: str = 'e') -> None: ..."
    assert generate(a=source, empty="def _f(): pass") == {"a": code(stub)}


def test_attributes_properties_and_second_names(generate):
    source = """
        MOST = const(3)
        class Chip:
            def __init__(self, name: "str | None", hz: int) -> None:
                other = "x" if hz else b"y"
                self.name = name or other
                self.hz = hz or None
                self.log: list[int] = []
            @property
            def on(self) -> bool: pass
            @on.setter
            def on(self, on: bool) -> None: pass
            def stop(self) -> None: pass
            deinit = stop
    """
    assert generate(a=source)["a"] == code("""
        MOST: int
        class Chip:
            def __init__(self, name: str | None, hz: int) -> None: ...
            @property
            def on(self) -> bool: ...
            @on.setter
            def on(self, on: bool) -> None: ...
            def stop(self) -> None: ...
            def deinit(self) -> None: ...
            name: str | bytes
            hz: int | None
            log: list[int]
    """)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def f(x) -> None: pass", "line 1: x is public but has no type"),
        ("def f(): pass", "the result of f is public"),
        ("TABLE = make()", "TABLE is public"),
        ("class A:\n def __init__(self) -> None:\n  self.pin = None", "line 3: pin is public"),
        ("def f() -> 'Missing': pass", "uses Missing as a type"),
    ],
)
def test_what_would_become_any_is_refused(generate, source, cause):
    with pytest.raises(LedrigError, match=f"kit/a.py.*{cause}"):
        generate(a=source)
