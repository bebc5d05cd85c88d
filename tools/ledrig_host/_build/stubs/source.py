"""Reads the device's source without running it, and finds where each name is defined."""

import ast
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from importlib.util import resolve_name
from pathlib import Path, PurePosixPath
from typing import NamedTuple


def is_public(name: str) -> bool:
    """Special names such as `__iter__` are public too."""
    return not name.startswith("_") or (name.startswith("__") and name.endswith("__"))


class Imported(NamedTuple):
    module: str
    name: str | None  # None for the module itself


@dataclass(eq=False)
class Module:
    name: str
    path: PurePosixPath  # from the folder that holds its package
    tree: ast.Module

    def __post_init__(self) -> None:
        # A type checker takes TYPE_CHECKING for true, and the device takes it for false.
        self.names = dict(self._bindings(self.tree.body, type_checking=True))
        self.names_on_device = dict(self._bindings(self.tree.body, type_checking=False))

    def _bindings(
        self, body: Iterable[ast.stmt], type_checking: bool
    ) -> Iterator[tuple[str, ast.stmt | Imported]]:
        for node in body:
            match node:
                case ast.If(ast.Name("TYPE_CHECKING"), then, otherwise):
                    yield from self._bindings(then if type_checking else otherwise, type_checking)
                case ast.Import(aliases):
                    for alias in aliases:
                        yield alias.asname or alias.name, Imported(alias.name, None)
                case ast.ImportFrom(module, aliases, level):
                    package = ".".join(self.path.parent.parts)
                    origin = resolve_name("." * level + (module or ""), package)
                    for alias in aliases:
                        yield alias.asname or alias.name, Imported(origin, alias.name)
                case _:
                    if (name := defined_name(node)) and name != "TYPE_CHECKING":
                        yield name, node


class Definition(NamedTuple):
    module: Module
    node: ast.stmt


class Source:
    def __init__(self, packages: Mapping[str, Path]) -> None:
        """`packages` gives the folder that holds each package."""
        self.modules: dict[str, Module] = {}
        for package, root in packages.items():
            for file in sorted((root / package).rglob("*.py")):
                path = PurePosixPath(file.relative_to(root).as_posix())
                name = ".".join(path.with_suffix("").parts).removesuffix(".__init__")
                self.modules[name] = Module(name, path, ast.parse(file.read_text("utf-8"), file))

    def find(self, module: Module, name: str) -> Definition | Imported | None:
        """Follows imports to a definition, or out of our packages. A built-in gives None."""
        found = module.names.get(name)
        if isinstance(found, ast.stmt):
            return Definition(module, found)
        if found and found.name and found.module in self.modules:
            return self.find(self.modules[found.module], found.name)
        return found


def defined_name(node: ast.stmt) -> str | None:
    match node:
        case ast.FunctionDef(name) | ast.AsyncFunctionDef(name) | ast.ClassDef(name):
            return name
        case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)):
            return name
    return None
