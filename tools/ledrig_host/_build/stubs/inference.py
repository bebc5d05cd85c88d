"""The type of a variable that has no annotation, where its value makes that plain."""

import ast
from collections.abc import Mapping, Sequence
from functools import reduce


def infer(
    value: ast.expr, function: ast.FunctionDef | ast.AsyncFunctionDef | None = None
) -> ast.expr | None:
    """Returns None if the type is not plain. `function` is the one that holds the assignment."""
    known: dict[str, list[ast.expr]] = {}
    if function:
        for parameter in (
            *function.args.posonlyargs,
            *function.args.args,
            *function.args.kwonlyargs,
        ):
            known[parameter.arg] = _members(parameter.annotation)
        for statement in function.body:
            match statement:
                case ast.Assign([ast.Name(name)], assigned):
                    known.setdefault(name, _types(assigned, known))
                case ast.AnnAssign(ast.Name(name), annotation):
                    known.setdefault(name, _members(annotation))
    types = {ast.unparse(member): member for member in _types(value, known)}
    if not types.keys() - {"None"}:  # a None alone is a placeholder for some later value
        return None
    return reduce(lambda left, right: ast.BinOp(left, ast.BitOr(), right), types.values())


def _types(value: ast.expr, known: Mapping[str, list[ast.expr]]) -> list[ast.expr]:
    """The members of the value's union, or nothing if any of them is unknown."""
    match value:
        case ast.Constant(None):
            return [value]
        case ast.Constant(constant):
            return [ast.Name(type(constant).__name__)]
        case ast.Call(ast.Name("const"), [constant]):
            return _types(constant, known)
        case ast.Name(name):
            return known.get(name, [])
        case ast.IfExp(_, one, other):
            return _joined([_types(one, known), _types(other, known)])
        case ast.BoolOp(ast.Or(), [*first, last]):
            # `or` passes over a None, unless that is its last operand.
            earlier = _joined([_types(operand, known) for operand in first])
            kept = [member for member in earlier if ast.unparse(member) != "None"]
            return _joined([kept, _types(last, known)])
    return []


def _joined(unions: Sequence[list[ast.expr]]) -> list[ast.expr]:
    return [member for union in unions for member in union] if all(unions) else []


def _members(annotation: ast.expr | None) -> list[ast.expr]:
    match annotation:
        case ast.Constant(str(quoted)):
            return _members(ast.parse(quoted, mode="eval").body)
        case ast.BinOp(left, ast.BitOr(), right):
            return _members(left) + _members(right)
    return [annotation] if annotation else []
