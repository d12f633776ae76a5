"""The reader's files: which are theirs, which a piece of code needs, and what is in them."""

import ast
import hashlib
import os
import re
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from pathlib import Path

from cvrp.resources import PACKAGE

INSTALLED = {"site-packages", "dist-packages", "lib-dynload", "DLLs", "__pycache__"}
SYSTEM = {"proc", "sys", "dev", "etc", "usr", "Windows"}
IMPORT_CALL = re.compile(r"(?:(?:importlib\.)?import_module|__import__)\('(\.*)([\w.]+)'[,)]")
DOCUMENTED = (ast.Module, ast.FunctionDef, ast.ClassDef)
MOST_IN_A_FOLDER = 200


@cache
def is_readers(path: Path) -> bool:
    """Whether a path is anything but this package's, Python's own, or an installed library's."""
    path = path.resolve()
    homes = [PACKAGE, *(Path(sysconfig.get_path(name)) for name in ("stdlib", "scripts"))]
    installed = INSTALLED & {*path.parts} or path.suffix in (".zip", ".nbi", ".nbc")
    return not installed and not any(path.is_relative_to(home.resolve()) for home in homes)


def is_input(path: Path, folders: Iterable[Path]) -> bool:
    """Whether a file that was read is the reader's. Hidden ones hold caches and passwords."""
    below = [path.relative_to(each).parts for each in folders if path.is_relative_to(each)]
    parts = min(below, key=len, default=path.parts[1:])
    hidden = any(part.startswith(".") or part in ("AppData", "Library") for part in parts)
    data = not hidden and bool(below or not SYSTEM & {*parts[:1]})
    return (data or path.suffix == ".py") and os.path.isfile(path) and is_readers(path)


def module_of(file: Path) -> tuple[str, Path]:
    """The name under which Python imports a file, and the folder in which it must look."""
    levels = [node.level for node in ast.walk(parsed(file)) if isinstance(node, ast.ImportFrom)]
    parts, root = [file.stem], file.parent
    while root.name and ((root / "__init__.py").exists() or len(parts) <= max(levels, default=0)):
        parts, root = [root.name, *parts], root.parent
    return ".".join(parts).removesuffix(".__init__"), root


def parsed(file: Path) -> ast.Module:
    """Empty if it is not Python, or is garbled: importing it will say so."""
    with suppress(SyntaxError, ValueError, OSError):
        if file.suffix == ".py":
            return ast.parse(file.read_bytes())
    return ast.Module([], [])


def is_guard(node: ast.AST) -> bool:
    tests = "__name__ == '__main__'", "'__main__' == __name__"
    return isinstance(node, ast.If) and ast.unparse(node.test) in tests and not node.orelse


def without_driver(tree: ast.Module) -> ast.Module:
    """A file without the parts that start an experiment, as they are no part of its runs."""

    def drives(node: ast.stmt) -> bool:
        calls = (ast.unparse(each.func) for each in ast.walk(node) if isinstance(each, ast.Call))
        starts = isinstance(node, ast.FunctionDef) and "cvrp.reproduce" in calls
        return starts or is_guard(node)

    return ast.Module([node for node in tree.body if not drives(node)], [])


def digest(file: Path, imported: bool = False) -> str:
    """Of Python, what it means: comments, docstrings and layout make no difference."""
    if file.suffix != ".py":
        with file.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()[:16]
    tree = without_driver(parsed(file)) if imported else parsed(file)
    for node in ast.walk(tree):
        if isinstance(node, DOCUMENTED) and ast.get_docstring(node):
            del node.body[0]
    return hashlib.sha256(ast.dump(tree).encode()).hexdigest()[:16]


@dataclass
class Reach:
    """What code may import or open, found by reading it, since it may do so at any moment."""

    folders: list[Path]
    """Where imports are looked for, the working folder among them."""
    code: set[Path] = field(default_factory=set)
    imports: set[str] = field(default_factory=set)
    roots: set[Path] = field(default_factory=set)
    """The folders in which imports were found."""
    mentioned: set[Path] = field(default_factory=set)
    """Files that a text in the code names."""

    def add_file(self, file: Path, imported: bool = True) -> None:
        if file in self.code:
            return
        self.code.add(file)
        nodes = [*ast.walk(without_driver(parsed(file)) if imported else parsed(file))]
        texts = [n.value for n in nodes if isinstance(n, ast.Constant) and type(n.value) is str]
        self.add_texts(texts, [file.parent, file.parent.parent])
        for node in nodes:
            for name, level in _imported(node):
                self.add_import(name, [*file.parents[level - 1 : level]] if level else None)

    def add_import(self, name: str, within: list[Path] | None = None) -> None:
        parts = [part for part in name.split(".") if part]
        if within is None:
            self.imports.add(name)
            if parts[:1] == ["cvrp"]:
                return
        for count in range(0 if within else 1, len(parts) + 1):
            stem = "/".join(parts[:count]) or "."
            ends = (f"{stem}/__init__.py", f"{stem}.py")
            found = ((root, root / end) for root in within or self.folders for end in ends)
            for root, file in islice((each for each in found if os.path.isfile(each[1])), 1):
                self.roots |= set() if within else {root}
                self.add_file(file)

    def add_texts(self, texts: Iterable[str], beside: Iterable[Path] = ()) -> None:
        """A text may name a data file, a module, or a folder that the code adds to its path."""
        bases = [*dict.fromkeys([*beside, Path.cwd()])]
        self.folders += [base for base in bases if base not in self.folders]
        for text in sorted({text for text in texts if len(text) < 200}):
            dotted = text.replace(".", "/")
            whole = _existing(bases, [text, f"{text}.py", dotted, f"{dotted}.py"])
            # What names nothing may be the start of a computed name, as in f"moves.move{number}".
            for path in whole or _existing(bases, [*map(os.path.dirname, (text, dotted))]):
                if os.path.isdir(path) and is_readers(path):
                    self.folders += [path] * (path not in self.folders)
                    self.mentioned.update(files_in(path, MOST_IN_A_FOLDER))
                elif os.path.isfile(path):
                    self.mentioned.add(path)


def _existing(bases: list[Path], names: list[str]) -> list[Path]:
    paths = {base / name for base in bases for name in names if name.strip("./\\ ")}
    return sorted(Path(os.path.abspath(path)) for path in paths if os.path.exists(path))


def files_in(folder: Path, most: int | None = None) -> list[Path]:
    """A folder that has more than `most` entries counts as empty."""
    walked = (Path(top, name) for top, _, names in os.walk(folder) for name in ["", *names])
    found = [*islice(walked, most)]
    return [] if len(found) == most else [file for file in found if is_input(file, [folder])]


def _imported(node: ast.AST) -> Iterator[tuple[str, int]]:
    """The dotted names that a statement may import, and how many dots come before each."""
    if isinstance(node, ast.Import):
        yield from ((each.name, 0) for each in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield from ((f"{node.module or ''}.{each.name}", node.level) for each in node.names)
    elif isinstance(node, ast.Call) and (call := IMPORT_CALL.match(ast.unparse(node))):
        yield call[2], len(call[1])
