"""Evaluate a user's arithmetic. The text is parsed as Python, but only listed operations run."""

import ast
import functools
import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import scipy

from vmf_fading._common.errors import StudyError, brief, suggestion
from vmf_fading._equations.arrays import Array

# A longer or deeper formula is refused. Real formulas are far below these limits, and Python's
# parser fails far above them.
LONGEST, MOST_BRACKETS, DEEPEST = 1000, 25, 60
CONSTANTS = {"pi": math.pi, "e": math.e}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: lambda a, b: _without_rounding(np.add(a, b), a),
    ast.Sub: lambda a, b: _without_rounding(np.subtract(a, b), a),
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_OF_NUMPY = "sqrt exp expm1 log log1p log2 log10 abs sign sinh cosh tanh".split()  # noqa: SIM905
_CIRCULAR = ("sin", "cos", "tan")
_INVERSES = ("sin", "cos", "tan", "sinh", "cosh", "tanh", "tan2")
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in _OF_NUMPY},
    **{prefix + name: getattr(np, f"arc{name}") for name in _INVERSES for prefix in ("a", "arc")},
    **{name: getattr(np, name) for name in _CIRCULAR},
    "ln": np.log,
    "coth": lambda x: 1 / np.tanh(x),
    "min": np.minimum,
    "max": np.maximum,
    **{name: getattr(np, name) for name in ("degrees", "radians", "hypot")},
}
_OF_SCIPY = ("j0", "j1", "i0", "i1", "erf", "erfc", "exp1", "gamma", "gammainc", "marcumq")
_OTHER_SPELLINGS = {"lg": "log10", "lb": "log2", "ld": "log2"}
_OF_TWO = ("min", "max", "atan2", "arctan2", "hypot", "gammainc", "marcumq")
_CONVERTS_ANGLES = r"\b(180|360|degrees|radians)\b|0\.017|57\.[23]"
_AS_TYPED = {"^": "**", "÷": "/", "π": "pi", "κ": "kappa", "β": "beta", "ρ": "rho"}
_AS_TYPED |= dict.fromkeys("−–—‐‑", "-") | dict.fromkeys("×·⋅∗", "*")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")


def in_plain_signs(text: str) -> str:
    """Rewrite typographic and MATLAB operators as Python's. For example, ^ becomes **."""
    text = re.sub("⁻?[⁰¹²³⁴-⁹]+", lambda power: f"^{power[0].translate(_RAISED)}", text)
    text = re.sub(r"\.(?=[*/^])", "", " ".join(text.split()))
    return text.translate(str.maketrans(_AS_TYPED))


def check_size(text: str) -> None:
    """Refuse a formula of the user's that is too long or too deep."""
    depths = np.cumsum([(sign == "(") - (sign == ")") for sign in text[:LONGEST]])
    if len(text) > LONGEST or depths.max(initial=0) > MOST_BRACKETS:
        raise StudyError(
            f"is over the limit of {LONGEST:,} characters, or of {MOST_BRACKETS} brackets "
            "within each other; simplify it"
        )
    Expression(text, DEEPEST)


def _without_rounding(result: Any, operand: Any) -> Any:
    """Return 0 where a result is only the operand's rounding error, as for cos(pi/2)."""
    is_rounding = np.abs(result) < np.finfo(float).eps * np.abs(operand)
    return np.where(is_rounding, 0.0, result)


class Expression:
    """A user's arithmetic expression. Anything else is refused when it is made."""

    def __init__(self, text: str, deepest: int = 2 * DEEPEST) -> None:
        """Parse a formula.

        After derived names are substituted, it may exceed the user's depth limit.
        """
        self._source, self._deepest = in_plain_signs(text), deepest
        self.names: set[str] = set()
        if foreign := re.search(r"[^\w\s.,()*/+-]", self._source):
            raise StudyError(
                f"{brief(text)} is not arithmetic, since it has the sign {foreign[0]!r}; use "
                "numbers, names, + - * / ^, round brackets, and functions such as sqrt"
            )
        # Encode each name, because Python would refuse `lambda` and would normalise `µ`.
        disguised = _NAME.sub(lambda name: f"_{name[0].encode().hex()}", self._source)
        try:
            self._tree = ast.parse(disguised, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise StudyError(
                f"{brief(text)} is not arithmetic; write * for each product, and close each bracket"
            ) from None
        for node in (node for node in ast.walk(self._tree) if isinstance(node, ast.Name)):
            node.id = bytes.fromhex(node.id[1:]).decode()
        self._check(self._tree, 0)

    def __call__(self, variables: Mapping[str, Array]) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(_value(self._tree, variables), float)

    @property
    def is_plain_number(self) -> bool:
        """Tell whether the formula is a plain number, such as 0.01 or 1/100."""
        return not any(isinstance(node, ast.Name) for node in ast.walk(self._tree))

    @property
    def is_one_name(self) -> bool:
        return isinstance(self._tree, ast.Name)

    def degrees_taken_as_radians(self) -> list[str]:
        """List the angles in degrees that reach sin, cos or tan with no factor such as pi/180."""
        found = []
        for call in ast.walk(self._tree):
            if isinstance(call, ast.Call) and ast.unparse(call.func) in _CIRCULAR:
                angle = ast.unparse(call.args[0])
                if not re.search(_CONVERTS_ANGLES, angle):
                    found += re.findall(r"\w+_deg\b", angle)
        return list(dict.fromkeys(found))

    @property
    def gives_radians(self) -> bool:
        """Tell whether the formula returns the radians of atan2 or the like unconverted."""
        calls = [node for node in ast.walk(self._tree) if isinstance(node, ast.Call)]
        circular = (call.args[0] for call in calls if ast.unparse(call.func) in _CIRCULAR)
        consumed = {node for argument in circular for node in ast.walk(argument)}
        names = (ast.unparse(call.func) for call in calls if call not in consumed)
        has_inverse = any(re.fullmatch("(a|arc)(sin|cos|tan2?)", name) for name in names)
        return has_inverse and not re.search(_CONVERTS_ANGLES, self._source)

    def has_factor(self, factor: float) -> bool:
        """Tell whether a number in the formula may convert a unit by this factor or its inverse.

        Such a number is nearer to the factor than to 1 on a log scale, as 500 is to 1000.
        """
        numbers = (_value(n, {}) for n in ast.walk(self._tree) if isinstance(n, ast.Constant))
        decades = abs(math.log10(factor))
        is_power = re.search(rf"10 ?\*\* ?\(?-?{decades:.0f}\b", self._source)
        return bool(is_power) or any(abs(math.log10(n or 1)) > decades / 2 for n in numbers)

    def with_names_replaced(self, texts: Mapping[str, str]) -> str:
        return _NAME.sub(lambda name: texts.get(name[0], name[0]), self._source)

    def _check(self, node: ast.expr, depth: int) -> bool:
        """Refuse all that is not arithmetic, and return whether this part is a constant."""
        if depth > self._deepest:
            raise StudyError(f"is over the limit of {DEEPEST} steps within each other; simplify it")
        match node:
            case ast.Name(id=name):
                self.names |= {name} - CONSTANTS.keys()
                return name in CONSTANTS
            case ast.Constant(value=value) if type(value) in (int, float):
                parts = []
            case ast.UnaryOp(op=operator, operand=operand) if type(operator) in _OPERATORS:
                parts = [operand]
            case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
                parts = [left, right]
            case ast.Call(func=ast.Name(id=name), args=parts, keywords=[]):
                _check_call(name, len(parts))
            case _:
                raise StudyError(
                    f"{brief(ast.unparse(node))} is not arithmetic; use "
                    "numbers, names, + - * / ^, and functions such as sqrt"
                )
        if not all([self._check(part, depth + 1) for part in parts]):  # noqa: C419
            return False
        is_power = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow)
        with np.errstate(all="ignore"):
            if (is_power or not parts) and np.isinf(_value(node, {})):
                raise StudyError(
                    f"{brief(ast.unparse(node))} is too large for any number; check the power"
                )
        return True


parsed = functools.cache(Expression)  # a job evaluates each formula once for every batch


def _check_call(name: str, count: int) -> None:
    if name not in _FUNCTIONS and name not in _OF_SCIPY:
        hint = suggestion(_OTHER_SPELLINGS.get(name, name), [*_FUNCTIONS, *_OF_SCIPY])
        raise StudyError(f"{name} is no function; {hint}")
    if count != (wanted := 2 if name in _OF_TWO else 1):
        raise StudyError(f"{name} takes {wanted} argument(s), not {count}; a decimal takes a point")


def _value(node: ast.expr, variables: Mapping[str, Array]) -> Any:
    match node:
        case ast.Name(id=name):
            return CONSTANTS[name] if name in CONSTANTS else variables[name]
        case ast.Constant(value=value):
            # Convert through text, because a Python integer may be too large for a float.
            return np.float64(str(value))
        case ast.UnaryOp(op=operator, operand=operand):
            return _OPERATORS[type(operator)](_value(operand, variables))
        case ast.BinOp(left=left, op=operator, right=right):
            return _OPERATORS[type(operator)](_value(left, variables), _value(right, variables))
        case ast.Call(func=ast.Name(id=name), args=arguments):
            values = [_value(argument, variables) for argument in arguments]
            if name == "marcumq":
                return scipy.stats.ncx2.sf(values[1] ** 2, 2, values[0] ** 2)
            if name in _OF_SCIPY:  # SciPy loads a submodule at its first use
                return getattr(scipy.special, name)(*values)
            result = _FUNCTIONS[name](*values)
            return _without_rounding(result, values[0]) if name in _CIRCULAR else result
    raise AssertionError(node)
