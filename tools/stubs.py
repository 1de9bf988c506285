"""Write the type stubs of `Channel` and `Recording`: `make docs` runs this.

A method gives an `Estimate` with `interval=True`, and a plain value without. Type checkers need
two overloads to see that, so the stubs have them and the classes stay plain.
"""

import ast
import copy
import subprocess
import sys
from pathlib import Path

PUBLIC = Path(__file__).parents[1] / "src/vmf_fading/_public"
SOURCES = [PUBLIC / f"{name}.py" for name in ("statistics", "channel", "recording")]


def stub_of(source: Path) -> str:
    module = ast.parse(source.read_text(encoding="utf-8"))
    lines = [
        f"# Made from {source.name} by tools/stubs.py.",
        "from typing import Literal, overload",
    ]
    for node in module.body:
        if isinstance(node, ast.If):  # the imports under TYPE_CHECKING
            lines += map(ast.unparse, node.body)
        elif isinstance(node, ast.Import | ast.ImportFrom | ast.Assign):
            lines += [ast.unparse(node)] if getattr(node, "module", "") != "__future__" else []
        elif isinstance(node, ast.ClassDef):
            node.decorator_list = []
            methods = [own for own in node.body if isinstance(own, ast.FunctionDef)]
            node.body = [own for own in node.body if isinstance(own, ast.AnnAssign)]
            node.body += [signature for method in methods for signature in signatures_of(method)]
            lines.append(ast.unparse(node))
    text = "\n".join(lines)
    for command in (["check", "--fix-only", "--select=F401,F811,I"], ["format"]):
        ruff = [sys.executable, "-m", "ruff", *command, f"--stdin-filename={source}i"]
        text = subprocess.check_output(
            ruff, input=text, encoding="utf-8", stderr=subprocess.DEVNULL
        )
    return text


def signatures_of(method: ast.FunctionDef) -> list[ast.stmt]:
    """Strip a method of its body, and split it in two if `interval` decides its result."""
    method.body = [ast.Expr(ast.Constant(...))]
    method.decorator_list = [d for d in method.decorator_list if "checks_" not in ast.unparse(d)]
    returns, keywords = method.returns, [argument.arg for argument in method.args.kwonlyargs]
    if not (isinstance(returns, ast.BinOp) and "interval" in keywords):
        return [method]
    overloads: list[ast.stmt] = []
    for has_interval, result in ((False, returns.left), (True, returns.right)):
        overload = copy.deepcopy(method)
        place = keywords.index("interval")
        overload.args.kwonlyargs[place].annotation = ast.Name(f"Literal[{has_interval}]")
        overload.args.kw_defaults[place] = None if has_interval else ast.Constant(False)
        overload.decorator_list, overload.returns = [ast.Name("overload")], result
        overloads.append(overload)
    return overloads


if __name__ == "__main__":
    for path in SOURCES:
        path.with_suffix(".pyi").write_text(stub_of(path), encoding="utf-8")
