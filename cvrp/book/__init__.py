"""What the chapters need from the book, and (in the submodules) how it is built and packed."""

import ast
import inspect
import os
import textwrap
from typing import Any

__all__ = ["BUILDING", "source"]

BUILDING = bool(os.environ.get("CVRP_BUILDING_BOOK"))
"""Whether the book is being built. A chapter then checks its words against its numbers."""


def source(*functions: Any) -> Any:
    """Display the code of functions or classes, compiled ones included, as it is in the package.

    Below it, folded, each other function of ours that it names is explained by its docstring.
    """
    from IPython.display import Markdown

    listed = {each: textwrap.dedent(inspect.getsource(each)) for each in map(_plain, functions)}
    text = "````python\n" + "\n\n".join(listed.values()) + "````"
    helpers = {
        name: helper
        for function, code in listed.items()
        for name, helper in _helpers(function, code).items()
        if helper not in listed
    }
    if notes := "".join(f"- `{name}`: {_summary(each)}\n" for name, each in helpers.items()):
        title = "<summary>What the other functions in this listing do</summary>"
        text += f'\n\n<details class="helpers">{title}\n\n{notes}\n</details>'
    return Markdown(text)


def _plain(function: Any) -> Any:
    return getattr(function, "py_func", function)


def _helpers(function: Any, code: str) -> dict[str, Any]:
    """The package's functions that this code names, in the order in which they are read."""
    known = vars(inspect.getmodule(function))
    names = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name)]
    names.sort(key=lambda node: (node.lineno, node.col_offset))
    return {
        node.id: found
        for node in names
        if inspect.isfunction(found := _plain(known.get(node.id)))
        and found.__module__.startswith("cvrp.")
    }


def _summary(function: Any) -> str:
    if BUILDING and not function.__doc__:
        raise ValueError(f"A listing names {function.__name__}, so it needs a docstring.")
    return (function.__doc__ or "").partition("\n")[0]
