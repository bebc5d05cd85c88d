"""A faked module, and what it says of a name that it lacks."""

from types import ModuleType
from typing import Any


def not_faked(name: str) -> str:
    own_file = "" if "." in name else "add its .py file with files=[...] or --add, or "
    return (
        f"The simulator does not fake {name}. If your board has it, {own_file}give the test's"
        f' Board a fake of your own with modules={{"{name}": fake}}'
    )


class Module(ModuleType):
    def __init__(self, name: str, /, **members: Any) -> None:
        super().__init__(name)
        vars(self).update(members)

    def __getattr__(self, name: str) -> Any:
        hint = not_faked(f"{self.__name__}.{name}")
        raise AttributeError(f"'module' object has no attribute '{name}'. {hint}")


def module_of(name: str, fake: object, members: str | None = None, /, **more: Any) -> Module:
    """A module with these members of an object, or else with all its public ones."""
    names = members.split() if members else [each for each in dir(fake) if each[0] != "_"]
    return Module(name, **{each: getattr(fake, each) for each in names} | more)
