"""From what a reader names, FILE.py:NAME or an object, to a `Function` with all that it needs."""

import base64
import os
import re
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any

from cvrp.model.errors import InputError, quoted
from cvrp.show.display import say
from cvrp.solver import ALGORITHMS
from cvrp.study import peers
from cvrp.study.own import packing, paths, process, sources
from cvrp.study.own.function import TIMEOUT, Function
from cvrp.study.own.session import Session
from cvrp.study.records import CONVENTIONS, fingerprint, labels

Algorithm = Callable[..., Any]
MOST_BYTES = 50_000_000
"""A larger file is watched, but stays where it is."""
MOST_MENTIONED_BYTES = 10_000_000


def given(
    algorithm: Algorithm | str, depends_on: Iterable[Path] = (), timeout: float = TIMEOUT
) -> tuple[Function, str]:
    """A function, a `functools.partial` or FILE.py:NAME[KEY=VALUE], and its label."""
    reach = sources.Reach([])
    if isinstance(algorithm, str):
        function, settings, seen = _in_file(algorithm, timeout)
    else:
        algorithm, name, settings = _unwrapped(algorithm)
        function, seen = _in_memory(algorithm, Function(name, timeout=timeout), reach)
    reach.folders[:0] = map(Path, function.front + function.back)
    reach.add_texts(v for k in settings for v in labels.values(k, settings[k]) if type(v) is str)
    function = _with_files(function, seen, reach, [*depends_on])
    return function, labels.spell(function.name, function.bound | settings)


def rival(name: str, timeout: float) -> Function:
    """Another solver runs as a reader's function does, so that a crash stops no other run."""
    digest = fingerprint([peers.versions(name), sources.digest(Path(peers.__file__))])
    call: Any = {
        "keywords": ["time_limit"],
        "required": ["time_limit"],
        "modules": {peers.__name__: None},
    }
    return Function(
        name, digest, **call, reports=peers.RIVALS[name].reports, is_rival=True, timeout=timeout
    )


def _in_file(place: str, timeout: float) -> tuple[Function, labels.Settings, dict[str, Any]]:
    if not (parts := re.fullmatch(r"(.+?\.py):([^[]+)(.*)", place.strip(), re.DOTALL)):
        raise InputError(f"Name a file and a function in it, as in idea.py:mine, not {place}.")
    file, name, settings = Path(parts[1]).expanduser(), parts[2], labels.split(f"_{parts[3]}")[1]
    try:
        file.read_bytes()
    except OSError as error:
        raise InputError(f"{file} cannot be read ({error.strerror}).") from None
    module = sources.module_of(file := file.resolve())[0]
    function = _importing(Function(name, name, attribute=name, timeout=timeout), {module: file})
    seen = _examined(function)
    preset = {key: value for key, value in seen["preset"].items() if key not in CONVENTIONS}
    return function, preset | settings, seen


def _unwrapped(algorithm: Any) -> tuple[Algorithm, str, labels.Settings]:
    """A partial's keywords go into the label, as far as one can spell them."""
    inner = algorithm.func if isinstance(algorithm, partial) else algorithm
    name, spelt = str(getattr(inner, "__name__", "")), {}
    if not callable(inner):
        raise InputError(f"An algorithm is a label or a function, not {quoted(inner)}.")
    if not name.isidentifier():
        raise InputError(
            f"Records go by the function's name, and {quoted(inner)} has none. "
            "Define it with def NAME(instance, seed)."
        )
    if isinstance(algorithm, partial):
        keywords = {key: labels.plain(value) for key, value in algorithm.keywords.items()}
        # In a label, the name of a convention would change the instance.
        free = keywords.keys() - {*CONVENTIONS}
        spelt = {key: keywords.pop(key) for key in free if labels.can_spell(keywords[key])}
        rest = keywords or algorithm.args
        algorithm = partial(inner, *algorithm.args, **keywords) if rest else inner
    return algorithm, name, spelt


def _in_memory(
    algorithm: Algorithm, function: Function, reach: sources.Reach
) -> tuple[Function, dict[str, Any]]:
    """Import the files that it names in a fresh Python, and pickle only what that lacks."""
    session = Session()

    def files_of(survey: packing.Survey) -> dict[str, Path]:
        named = survey.modules | {name.rpartition(".")[0] for name in survey.modules}
        return {name: file for name, file in session.files.items() if name in named}

    def packed(files: dict[str, Path], value: Any, changes: Any, names: Any) -> Function:
        shorten = paths.shortener(file.parent for file in session.files.values())
        both = (packing.pickled(value, changes, names, each) for each in (str, shorten))
        payload, published = (base64.b64encode(each).decode() for each in both)
        return replace(_importing(function, files), payload=payload, published=published)

    try:
        session.add(packing.Survey(algorithm, session.names()).namespaces)
        files = files_of(packing.Survey(algorithm, session.names()))
        seen = _examined(packed(files, _nothing, [], {})) if files else {"state": {}, "modules": {}}
        changes = session.changes(seen["state"], {*map(Path, seen["modules"].values())})
        names = session.names(seen["state"], changes)
        survey = packing.Survey([algorithm, changes], names)
        files |= files_of(survey) | {each.module: session.files[each.module] for each in changes}
        function = replace(packed(files, algorithm, changes, names), sources=survey.sources)
        bound = {key: _stand_in(value, names) for key, value in _bound(algorithm).items()}
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{function.name} cannot be sent to the notebooks, because of a value that it uses: "
            f"{error}. Make that value inside the function, or put both in a file."
        ) from None
    reach.folders += map(Path, function.front + function.back)
    reach.add_texts(survey.texts)
    for module in survey.modules:
        reach.add_import(module)
    in_file = id(algorithm) in names and not changes  # the same runs as FILE.py:NAME gives
    digest = names[id(algorithm)][1] if in_file else survey.digest
    return replace(function, digest=digest, bound=bound), _examined(function)


def _nothing(instance: Any, seed: int) -> None:
    """Stands in for a function while only its modules are examined."""


def _importing(function: Function, files: dict[str, Path]) -> Function:
    """With the folders in which a plain call would find these modules, and what they import."""
    roots = [_root(name, file) for name, file in files.items()]
    # A package's modules may import each other as scripts do.
    beside = [file.parent for file in files.values()] if function.attribute else []
    usual = [Path(entry).resolve() for entry in sys.path if os.path.isdir(entry or ".")]
    usual = [each for each in usual if not (each / "cvrp/__init__.py").exists()]
    first = [*takewhile(sources.is_readers, usual)]
    return replace(
        function,
        modules={name: file.as_posix() for name, file in files.items()},
        home=Path.cwd().resolve().as_posix(),
        front=_places([*roots, *first, Path.cwd().resolve()]),
        back=_places([*beside, *filter(sources.is_readers, usual)]),
        argv=[*map(str, files.values())] if function.attribute else sys.argv,
    )


def _examined(function: Function) -> dict[str, Any]:
    """Import it once where it is, to learn its keywords and the files that this reads."""
    seen = process.ask(function.request(), Path.cwd())
    hiding = [file for at in function.front if (file := Path(at, "cvrp.py")).exists()]
    cause = "".join(
        f"{file} hides the package cvrp from any Python started beside it. Rename that file."
        for file in hiding[:1]
    )
    if "error" in seen:
        error = paths.shortener(function.folders)(seen["error"])
        raise InputError(f"{cause} {error}".strip())
    if cause:
        say(f"Warning: {cause}")
    return seen


def _with_files(
    function: Function, seen: dict[str, Any], reach: sources.Reach, depends_on: list[Path]
) -> Function:
    folders = [*map(Path, function.front)]
    modules = {name: Path(file) for name, file in seen["modules"].items()}
    roots = [_root(name, file) for name, file in modules.items()]
    reach.folders += roots
    read = {Path(file).resolve() for file in seen["read"]}
    read = {file for file in read if sources.is_input(file, folders)}
    asked = {file for path in depends_on for file in _dependencies(path)}
    for file in sorted({*modules.values(), *read, *asked}):
        reach.add_file(file, imported=file not in asked)
    watched = sorted(reach.code)
    digests = [(file.name, sources.digest(file, file not in asked)) for file in watched]
    sent = [file for file in watched if file.stat().st_size <= MOST_BYTES]
    names, room = _copy_names(sent), MOST_MENTIONED_BYTES
    for file in sorted(reach.mentioned - reach.code, key=os.path.getsize):
        if sources.is_input(file, folders) and (room := room - file.stat().st_size) >= 0:
            names[file] = f"mentioned/{fingerprint(str(file))}"
    uses = sorted({each for module in reach.imports for each in _folders_behind(module)})
    numba = any(module.partition(".")[0] == "numba" for module in reach.imports)
    return replace(
        function,
        **{name: seen[name] for name in ("keywords", "required", "reports")},
        digest=fingerprint([function.digest, digests]),
        uses=uses,
        compiles=bool(uses) or numba or seen["compiles"],
        back=_places([*map(Path, function.back), *roots, *sorted(reach.roots)]),
        files={name: file.as_posix() for file, name in names.items()},
        watched=_places(watched),
        content={name: file.read_bytes() for file, name in names.items()},
    )


def _dependencies(path: Path) -> list[Path]:
    path = Path(os.path.abspath(path.expanduser()))
    if not path.exists():
        raise InputError(f"--depends-on names {path}, which does not exist.")
    return sources.files_in(path) if path.is_dir() else [path.parent.resolve() / path.name]


def _copy_names(files: list[Path]) -> dict[Path, str]:
    """Their paths from the folder that holds them all, or from one that gives nothing away."""
    here, home = Path.cwd().resolve(), Path.home()
    shared = [
        up for file in files[:1] for up in file.parents if all(up in f.parents for f in files)
    ]
    tops = [up for up in shared[:1] if up.name and up not in home.parents]
    tops = [here] if here in shared and here.name else [*tops, here, home]
    return {
        file: file.relative_to(
            next((up for up in tops if up in file.parents), file.anchor)
        ).as_posix()
        for file in files
    }


def _root(module: str, file: Path) -> Path:
    parts = module.split(".")
    spelt = file.with_suffix("").parts[: -1 if file.stem == "__init__" else None]
    named = spelt[-len(parts) :] == (*parts,)
    return Path(*spelt[: -len(parts)]) if named else file.parent


def _places(found: Iterable[Path]) -> list[str]:
    return [*dict.fromkeys(path.as_posix() for path in found)]


def _bound(function: Any) -> dict[str, Any]:
    if not isinstance(function, partial):
        return {}
    renamed = {f"{k}_" if k in CONVENTIONS else k: v for k, v in function.keywords.items()}
    return renamed | ({"args": function.args} if function.args else {})


def _stand_in(value: Any, names: packing.Names) -> str:
    """A function's name, or else the kind of a value with the start of its fingerprint."""
    if (name := str(getattr(value, "__name__", ""))).isidentifier():
        return name
    return f"{type(value).__name__}_{packing.Survey(value, names).digest[:6]}"


def _folders_behind(module: str) -> Iterable[str]:
    top, _, below = module.partition(".")
    folder = below.partition(".")[0]
    if top != "cvrp" or folder in ("model", "files", "show", "check", "checker", "read"):
        return []
    if "ladder" in below:
        return ["paper", "study/ladder"]
    # Either algorithm's fingerprint covers `search`, on which both stand.
    return {"paper": ["paper"], "search": ["paper"], "tuned": ["tuned"]}.get(folder, ALGORITHMS)
