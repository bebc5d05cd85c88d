"""Writes the lists that follow from the source tree. Run it with `make generate`."""

import ast
import json
from collections.abc import Iterable, Iterator
from importlib.util import resolve_name
from pathlib import Path

from ledrig_host.resources import LIB, VERSION

ROOT = LIB.parent


def package_json(lib: Path = LIB) -> str:
    """The mip package of the whole library."""
    return _mip_package(lib.rglob("*.py"), lib, "lib/")


def driver_packages(lib: Path = LIB) -> dict[str, str]:
    """The mip package of each driver, by its file name in lib/packages."""
    return {
        f"{driver.stem}.json": _mip_package(_needed_by(driver, lib), lib, "../")
        for driver in sorted(lib.glob("ledrig/chips/[!_]*.py"))
    }


def _mip_package(sources: Iterable[Path], lib: Path, way_to_lib: str) -> str:
    """Tells `mip install` where each file goes, and where it is, seen from the package's file."""
    names = sorted(path.relative_to(lib).as_posix() for path in sources)
    urls = ",\n".join(f"    {json.dumps([name, way_to_lib + name])}" for name in names)
    return f'{{\n  "version": "{VERSION}",\n  "urls": [\n{urls}\n  ]\n}}\n'


def _needed_by(driver: Path, lib: Path) -> set[Path]:
    """Every file of the library that using this driver can load, on any MCU.

    A driver need not import what it is handed, as the FAN5617's is handed a TinyWire. The example
    in its docstring does import that, so the search starts from the example too.
    """
    example = (ast.get_docstring(_parse(driver)) or "").partition("\n\n")[2]
    waiting = [f"ledrig.chips.{driver.stem}", *_imports(ast.parse(example), "")]
    needed: set[Path] = set()
    while waiting:
        module = waiting.pop()
        stem = lib.joinpath(*module.split("."))
        for path in (stem / "__init__.py", stem.with_suffix(".py")):
            if module and path.is_file() and path not in needed:
                needed.add(path)
                package = ".".join(path.parent.relative_to(lib).parts)
                waiting += [module.rpartition(".")[0], *_imports(_parse(path), package)]
    return needed


def _imports(node: ast.AST, package: str) -> Iterator[str]:
    """The names that may be modules, from every import that can run, even inside a function."""
    match node:
        case ast.Import(names):
            yield from (alias.name for alias in names)
        case ast.ImportFrom(module, names, level):
            source = resolve_name("." * level + (module or ""), package)
            yield source
            yield from (f"{source}.{alias.name}" for alias in names)
        case ast.If(ast.Name("TYPE_CHECKING"), _, otherwise):
            for statement in otherwise:
                yield from _imports(statement, package)
        case _:
            for child in ast.iter_child_nodes(node):
                yield from _imports(child, package)


def _parse(path: Path) -> ast.Module:
    return ast.parse(path.read_text("utf-8"), path)


def main(root: Path = ROOT) -> None:
    lib = root / "lib"
    folder, packages = lib / "packages", driver_packages(lib)
    (root / "package.json").write_text(package_json(lib), "utf-8", newline="\n")
    folder.mkdir(exist_ok=True)
    for name, text in packages.items():
        (folder / name).write_text(text, "utf-8", newline="\n")
    for path in folder.glob("*.json"):
        if path.name not in packages:
            path.unlink()


if __name__ == "__main__":
    main()
