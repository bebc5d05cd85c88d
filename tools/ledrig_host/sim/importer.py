"""Imports device code into a world of its own, where only the fakes exist."""

import posixpath
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ..resources import FIRMWARE, LIB
from .fakes.library import builtins_module
from .fakes.module import Module, not_faked
from .flash import Flash
from .program import compile_program, program_namespace


@cache
def _compiled(path: Path) -> CodeType:
    return compile(path.read_bytes(), str(path), "exec")


@cache
def _find_ours(name: str) -> Path | None:
    if name.partition(".")[0] not in ("ledrig", "ledrig_shell"):
        return None
    for root in (LIB, FIRMWARE):
        base = root.joinpath(*name.split("."))
        for path in (base / "__init__.py", base.with_suffix(".py")):
            if path.is_file():
                return path
    return None


class Importer:
    """Lasts from one soft reset to the next.

    ledrig's modules come from their source on the PC, and the user's from the flash. `origins`
    has the PC's path of each file on the flash, under which debuggers and coverage tools know it.
    """

    def __init__(
        self,
        built_in: dict[str, Any],
        names: dict[str, Any],
        flash: Flash,
        origins: Mapping[str, Path],
    ) -> None:
        self.modules: dict[str, Any] = {}
        self._built_in, self._flash, self._origins = built_in, flash, origins
        built_in["builtins"] = builtins_module(**names, __import__=self._import)
        self._builtins = vars(built_in["builtins"])
        built_in["sys"].modules = self.modules
        built_in["sys"].path = self._search_path = ["", ".frozen", "/lib"]

    def load(self, name: str) -> Any:
        if name in self.modules:
            return self.modules[name]
        if name in self._built_in:
            return self._built_in[name]
        package, _, leaf = name.rpartition(".")
        parent = self.load(package) if package else None
        if name in self.modules:  # its package has imported it
            return self.modules[name]
        found = self._find(name)
        if not found:
            if name.startswith("u") and name[1:] in self._built_in:  # as in `import utime`
                return self._built_in[name[1:]]
            raise ImportError(f"no module named '{name}'. {not_faked(name)}")
        code, namespace = found
        module = self.modules[name] = ModuleType(name)
        vars(module).update(namespace, __package__=name if "__path__" in namespace else package)
        try:
            self.execute(code, vars(module))
        except BaseException:
            del self.modules[name]
            raise
        if parent:
            setattr(parent, leaf, module)
        return module

    def compile_file(self, path: str) -> CodeType:
        """One of the user's, from the flash."""
        return compile_program(self._flash.read(path), str(self._origins.get(path, path)))

    def execute(self, code: CodeType, namespace: dict[str, Any]) -> None:
        namespace["__builtins__"] = self._builtins
        exec(code, namespace)

    def _find(self, name: str) -> tuple[CodeType, dict[str, Any]] | None:
        """A module's code, and the names that it starts with."""
        if ours := _find_ours(name):
            return _compiled(ours), {"__path__": name} if ours.stem == "__init__" else {}
        package, _, leaf = name.rpartition(".")
        folders = self._search_path
        if package:
            folder = getattr(self.modules.get(package), "__dict__", {}).get("__path__")
            folders = [folder] if folder else []
        for folder in folders:
            if found := self._find_on_flash(name, posixpath.join("/", folder, leaf)[1:]):
                return found
        return None

    def _find_on_flash(self, name: str, base: str) -> tuple[CodeType, dict[str, Any]] | None:
        namespace = program_namespace(name)
        is_package = self._flash.is_folder(base)
        if is_package:
            namespace["__path__"], base = base, f"{base}/__init__"
        if self._flash.exists(f"{base}.py"):
            return self.compile_file(f"{base}.py"), namespace | {"__file__": f"{base}.py"}
        if self._flash.exists(f"{base}.mpy"):
            raise ImportError(f"the simulator cannot run {base}.mpy; add its .py file instead")
        return (compile_program("", base), namespace) if is_package else None

    def _import(
        self,
        name: str,
        importer: dict[str, Any] | None = None,
        _locals: object = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> Any:
        if level:
            if not (importer and importer.get("__package__")):
                raise ImportError("can't perform relative import")
            package = importer["__package__"].rsplit(".", level - 1)[0]
            name = f"{package}.{name}" if name else package
        module = self.load(name)
        for member in fromlist or ():
            if member == "*" or hasattr(module, member):
                continue
            if self._find(f"{name}.{member}"):
                self.load(f"{name}.{member}")
            elif isinstance(module, Module):
                hint = not_faked(f"{module.__name__}.{member}")
                raise ImportError(f"can't import name {member}. {hint}")
        return module if fromlist else self.load(name.partition(".")[0])
