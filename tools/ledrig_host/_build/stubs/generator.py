"""Turns each public module of the device into a stub.

No private module gets a stub, though public signatures use types from them. So an alias is
written out in full wherever it is used. A class, such as that of `rig["lcd"]`, moves into the stub
of the first public module that uses it.
"""

import ast
import builtins
import copy
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

from ...errors import LedrigError
from .inference import infer
from .source import Definition, Imported, Module, Source, defined_name, is_public

_Function = ast.FunctionDef | ast.AsyncFunctionDef
_Owners = dict[str, tuple[Module, ast.ClassDef]]  # the class that defines each member
# The other decorators, such as `micropython.native`, make no difference to a caller.
_DECORATORS = ("classmethod", "staticmethod", "property", "setter", "overload")


def generate_stubs(packages: Mapping[str, Path]) -> dict[str, str]:
    """The text of each stub, by its path. `packages` gives the folder that holds each package."""
    source = Source(packages)
    homes: dict[ast.stmt, Module] = {}
    return {
        str(module.path.with_suffix(".pyi")): _Stub(source, module, homes).text()
        for module in source.modules.values()
        if _is_public_module(module)
        and (module.path.stem == "__init__" or any(_public_definitions(module)))
    }


def _is_public_module(module: Module) -> bool:
    return all(map(is_public, module.name.split(".")))


def _public_definitions(module: Module) -> Iterator[ast.stmt]:
    for name, node in module.names.items():
        if is_public(name) and isinstance(node, ast.stmt) and name in module.names_on_device:
            yield node


class _Stub:
    """The stub of one module. `homes` tells to which stub each private class has moved."""

    def __init__(self, source: Source, module: Module, homes: dict[ast.stmt, Module]) -> None:
        self._source, self._module, self._homes = source, module, homes
        self._imports: set[tuple[Imported, str]] = set()
        self._definitions = [Definition(module, node) for node in _public_definitions(module)]

    def text(self) -> str:
        body = []
        for module, node in self._definitions:  # this list grows as private classes move in
            if isinstance(node, ast.ClassDef):
                body.append(self._class(module, node))
            elif isinstance(node, _Function):
                body.append(self._function(module, node))
            else:
                body.append(self._variable(module, str(defined_name(node)), node))
        docstring = ast.unparse(ast.Module(_docstring(self._module.tree), []))
        parts = docstring, "\n".join(self._import_lines()), *map(_unparse, body)
        return "\n\n".join(filter(None, parts)) + "\n"

    def _import_lines(self) -> Iterator[str]:
        names = defaultdict(set)
        for (module, name), local in sorted(self._imports, key=str):
            renamed = "" if local == (name or module) else f" as {local}"
            if name:
                names[module].add(name + renamed)
            else:
                yield f"import {module}{renamed}"
        for module in sorted(names):
            yield f"from {module} import {', '.join(sorted(names[module]))}"

    def _class(self, module: Module, node: ast.ClassDef) -> ast.stmt:
        stub = copy.copy(node)
        stub.bases, members = self._bases_and_members(module, node)
        stub.decorator_list = []
        if node in self._homes:
            members.pop("__init__", None)  # only ledrig makes one
            if node.name not in self._module.names_on_device:
                self._imports.add((Imported("typing", "type_check_only"), "type_check_only"))
                stub.decorator_list = [ast.Name("type_check_only")]
        declared = [line for name in members for line in self._member(*members[name], name)]
        stub.body = _docstring(node) + declared or [ast.Expr(ast.Constant(...))]
        return stub

    def _bases_and_members(
        self, module: Module, node: ast.ClassDef
    ) -> tuple[list[ast.expr], _Owners]:
        """A private base is left out, and its members count as the class's own."""
        bases: list[ast.expr] = []
        members: _Owners = {}
        for base in node.bases:
            found = self._source.find(module, ast.unparse(base))
            if (
                isinstance(found, Definition)
                and isinstance(found.node, ast.ClassDef)
                and not _has_own_stub(found)
            ):
                more_bases, inherited = self._bases_and_members(found.module, found.node)
                bases, members = bases + more_bases, inherited | members
            else:
                bases.append(self._type(module, base))
        names = [*filter(None, map(defined_name, node.body)), *_attributes(node)]
        return bases, members | {name: (module, node) for name in names if is_public(name)}

    def _member(self, module: Module, owner: ast.ClassDef, name: str) -> list[ast.stmt]:
        nodes = [node for node in owner.body if defined_name(node) == name]
        match nodes:
            case []:
                return [self._variable(module, name, *_attributes(owner)[name])]
            case [ast.Assign(_, ast.Name(other))] if other in map(defined_name, owner.body):
                aliases = self._member(module, owner, other)  # as in `deinit = shutdown`
                for alias in aliases:
                    if isinstance(alias, _Function):
                        alias.name = name
                    elif isinstance(alias, ast.AnnAssign):
                        alias.target = ast.Name(name)
                return aliases
        # A property with a setter has two definitions.
        return [
            self._function(module, node)
            if isinstance(node, _Function)
            else self._variable(module, name, node)
            for node in nodes
        ]

    def _function(self, module: Module, node: _Function) -> ast.stmt:
        stub = copy.copy(node)
        stub.args = _public_parameters(node.args)
        for parameter in ast.walk(stub.args):
            if isinstance(parameter, ast.arg) and parameter.arg not in ("self", "cls"):
                annotation = _required(parameter.annotation, module, node, parameter.arg)
                parameter.annotation = self._type(module, annotation)
        result = _required(node.returns, module, node, f"the result of {node.name}")
        stub.returns = self._type(module, result)
        stub.decorator_list = [
            self._type(module, decorator) if isinstance(decorator, ast.Name) else decorator
            for decorator in node.decorator_list
            if ast.unparse(decorator).rpartition(".")[2] in _DECORATORS
        ]
        stub.body = _docstring(node) or [ast.Expr(ast.Constant(...))]
        return stub

    def _variable(
        self, module: Module, name: str, node: ast.stmt, method: _Function | None = None
    ) -> ast.stmt:
        annotation = None
        if isinstance(node, ast.AnnAssign):
            annotation = node.annotation
        elif isinstance(node, ast.Assign):
            annotation = infer(node.value, method)
        annotation = self._type(module, _required(annotation, module, node, name))
        return ast.AnnAssign(ast.Name(name), annotation, None, 1)

    def _type(self, module: Module, node: ast.expr) -> ast.expr:
        """Rewrites one of the module's annotations in names that this stub has."""
        match node:
            case ast.Constant(str(quoted)):
                return self._type(module, ast.parse(quoted, mode="eval").body)
            case ast.Name(name):
                return self._name(module, name)
            case ast.Attribute(owner, name):
                return ast.Attribute(self._type(module, owner), name)
            case ast.BinOp(left, operator, right):
                return ast.BinOp(self._type(module, left), operator, self._type(module, right))
            case ast.Subscript(generic, inner):
                is_literal = ast.unparse(generic).endswith("Literal")  # its strings are no types
                inner = inner if is_literal else self._type(module, inner)
                return ast.Subscript(self._type(module, generic), inner)
            case ast.Tuple(items) | ast.List(items):
                return type(node)([self._type(module, item) for item in items])
        return node

    def _name(self, module: Module, name: str) -> ast.expr:
        match found := self._source.find(module, name):
            case None if hasattr(builtins, name):
                return ast.Name(name)
            case Imported():
                self._imports.add((found, name))
                return ast.Name(name)
            case Definition(origin, ast.AnnAssign(_, ast.Name("TypeAlias"), ast.expr() as value)):
                return self._type(origin, value)
            case Definition(origin, ast.ClassDef(name) as node):
                if not _has_own_stub(found) and node not in self._homes:
                    self._homes[node] = self._module
                    self._definitions.append(found)
                if (home := self._homes.get(node, origin)) is not self._module:
                    self._imports.add((Imported(home.name, name), name))
                return ast.Name(name)
        raise LedrigError(
            f"{module.path} uses {name} as a type, which a stub cannot show;"
            " make it a class or a TypeAlias, and import it by name"
        )


def _has_own_stub(definition: Definition) -> bool:
    module, node = definition
    return _is_public_module(module) and node in _public_definitions(module)


def _attributes(owner: ast.ClassDef) -> dict[str, tuple[ast.stmt, _Function]]:
    """What the methods assign to `self`, each with the assignment that gives its type."""
    found: dict[str, tuple[ast.stmt, _Function]] = {}
    for method in (node for node in owner.body if isinstance(node, _Function)):
        for node in ast.walk(method):
            if isinstance(node, ast.Assign | ast.AnnAssign):
                for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                    match target:
                        case ast.Attribute(ast.Name("self"), name):
                            if name not in found or isinstance(node, ast.AnnAssign):
                                found[name] = node, method
    return found


def _public_parameters(original: ast.arguments) -> ast.arguments:
    """A copy without the private parameters, and without defaults that only the module knows."""
    parameters = copy.deepcopy(original)
    named = list(zip(parameters.kwonlyargs, parameters.kw_defaults, strict=True))
    positional = [parameter.arg for parameter in parameters.args]
    hidden = [at for at, name in enumerate(positional) if not is_public(name)]
    # Whatever follows a private parameter can still be given by its name.
    while hidden and len(parameters.args) > hidden[0]:
        default = parameters.defaults.pop() if parameters.defaults else None
        named.insert(0, (parameters.args.pop(), default))
    named = [(parameter, default) for parameter, default in named if is_public(parameter.arg)]
    parameters.kwonlyargs = [parameter for parameter, _ in named]
    parameters.kw_defaults = [default and _default(default) for _, default in named]
    parameters.defaults = [_default(default) for default in parameters.defaults]
    return parameters


def _default(value: ast.expr) -> ast.expr:
    is_literal = not any(isinstance(node, ast.Name) for node in ast.walk(value))
    return value if is_literal else ast.Constant(...)


def _required(annotation: ast.expr | None, module: Module, node: ast.stmt, what: str) -> ast.expr:
    if annotation is None:
        raise LedrigError(
            f"{module.path}, line {node.lineno}: {what} is public but has no type; annotate it"
        )
    return annotation


def _docstring(node: ast.Module | ast.ClassDef | _Function) -> list[ast.stmt]:
    return node.body[:1] if ast.get_docstring(node) else []


def _unparse(node: ast.stmt) -> str:
    return ast.unparse(ast.fix_missing_locations(node))
