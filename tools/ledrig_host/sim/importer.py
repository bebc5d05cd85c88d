"""Imports device code into a world of its own, where only the fakes exist."""

import builtins
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ..resources import FIRMWARE, LIB


@cache
def _compiled(path: Path) -> CodeType:
    return compile(path.read_bytes(), str(path), "exec")


@cache
def _find(name: str) -> Path | None:
    for root in (LIB, FIRMWARE):
        base = root.joinpath(*name.split("."))
        for path in (base / "__init__.py", base.with_suffix(".py")):
            if path.is_file():
                return path
    return None


class Importer:
    """Lasts from one soft reset to the next."""

    def __init__(self, built_in: dict[str, Any], names: dict[str, Any]) -> None:
        self.modules: dict[str, Any] = {}
        self._built_in = built_in
        self._builtins = {**vars(builtins), **names, "__import__": self._import}
        built_in["sys"].modules = self.modules

    def load(self, name: str) -> Any:
        if name in self._built_in:
            return self._built_in[name]
        if name not in self.modules:
            package, _, leaf = name.rpartition(".")
            parent = self.load(package) if package else None
            path = _find(name)
            if not path:
                raise ImportError(f"no module named '{name}'")
            module = self.modules[name] = ModuleType(name)
            module.__package__ = name if path.stem == "__init__" else package
            try:
                self.execute(_compiled(path), vars(module))
            except BaseException:
                del self.modules[name]
                raise
            if parent:
                setattr(parent, leaf, module)
        return self.modules[name]

    def execute(self, code: CodeType | str, namespace: dict[str, Any]) -> None:
        namespace["__builtins__"] = self._builtins
        exec(code, namespace)

    def _import(
        self,
        name: str,
        importer: dict[str, Any] | None = None,
        _locals: object = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> Any:
        if level and importer:
            package = importer["__package__"].rsplit(".", level - 1)[0]
            name = f"{package}.{name}" if name else package
        module = self.load(name)
        for member in fromlist or ():
            if not hasattr(module, member) and _find(f"{name}.{member}"):
                self.load(f"{name}.{member}")
        return module if fromlist else self.load(name.partition(".")[0])
