"""Writes the lists that follow from the source tree. Run it with `make generate`."""

import json
from pathlib import Path

from ledrig_host.resources import LIB, VERSION

ROOT = LIB.parent


def package_json(lib: Path = LIB) -> str:
    """Tells `mip install` where each file of the library goes, and where it comes from."""
    sources = sorted(path.relative_to(lib).as_posix() for path in lib.rglob("*.py"))
    urls = ",\n".join(f"    {json.dumps([name, f'lib/{name}'])}" for name in sources)
    return f'{{\n  "version": "{VERSION}",\n  "urls": [\n{urls}\n  ]\n}}\n'


def main() -> None:
    (ROOT / "package.json").write_text(package_json(), "utf-8", newline="\n")


if __name__ == "__main__":
    main()
