"""A reader's `def NAME(instance, seed)`, as text that can travel to any notebook and run there."""

import base64
import copy
import inspect
import json
import linecache
import math
import re
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

from numba.core import event

from cvrp.model.checker import as_routes
from cvrp.model.errors import InputError, quoted, suggestion
from cvrp.model.instance import Instance
from cvrp.model.result import Result, judged
from cvrp.solver import ALGORITHMS
from cvrp.study.own import paths
from cvrp.study.records import CONVENTIONS, fingerprint, labels
from cvrp.study.records.labels import Settings

Algorithm = Callable[..., Any]
SUFFIX = ".algorithm.json"
PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
LOST_SHARE = 0.02
"""A run that loses more of its time limit to compilation is made again."""
MOST_TRIES = 4
"""Each may get as far as one more helper, but some functions compile anew on every call."""


@dataclass(frozen=True)
class Function:
    name: str
    digest: str
    """Stands for its code, and for the helpers and the values that it reaches."""
    uses: list[str]
    """The package's algorithms whose code it may call."""
    payload: str = field(repr=False)
    sources: dict[str, list[str]] = field(repr=False)
    """For tracebacks, as the reader's cells and files are not where it runs."""
    python: str = PYTHON
    keywords: list[str] | None = field(default_factory=list)
    """Those that it takes after the instance and the seed, or None if it takes any."""
    required: list[str] = field(default_factory=list)
    bound: dict[str, str] = field(default_factory=dict)
    """For each keyword in the payload that a label cannot spell, the word that stands for it."""
    published: str = field(default="", repr=False)
    """The payload without the paths of the reader's machine."""
    folders: list[Path] = field(default_factory=list, repr=False)
    """Where the reader's files are. This is never stored."""

    @classmethod
    def given(cls, algorithm: Algorithm | str) -> tuple["Function", str]:
        """A function, a `functools.partial` or FILE.py:NAME[KEY=VALUE], and its label."""
        name, text = None, ""
        if isinstance(algorithm, str):
            algorithm, name, text = _find(algorithm)
        spelt = {}
        if isinstance(algorithm, partial):
            keywords = {key: labels.plain(value) for key, value in algorithm.keywords.items()}
            # In a label, the name of a convention would change the instance.
            free = keywords.keys() - {*CONVENTIONS}
            spelt = {key: keywords.pop(key) for key in free if labels.can_spell(keywords[key])}
            name = name or str(getattr(algorithm.func, "__name__", ""))
            if keywords or algorithm.args:
                algorithm = partial(algorithm.func, *algorithm.args, **keywords)
            else:
                algorithm = algorithm.func
        function = cls.of(algorithm, name)
        settings = function.bound | spelt | labels.split(f"NAME{text}")[1]
        return function, labels.spell(function.name, settings)

    @classmethod
    def of(cls, function: Algorithm, name: str | None = None) -> "Function":
        from cvrp.study.own import packing  # cloudpickle comes with the extra `reproduce`

        name = name or str(getattr(function, "__name__", ""))
        keywords, required = _keywords(function, name)
        try:
            survey = packing.Survey(function)
            folders = [Path(file).parent for file in survey.sources]
            shorten = paths.shortener(folders)
            payloads = packing.pickled(function), packing.pickled(function, shorten)
            bound = {key: _stand_in(value) for key, value in _bound(function).items()}
        except Exception as error:
            raise InputError(
                f"{name} cannot be sent to the notebooks, because of a value that it uses: "
                f"{error}. Make that value inside the function."
            ) from None
        uses = sorted({each for module in survey.modules for each in _algorithms_in(module)})
        payload, published = (base64.b64encode(each).decode() for each in payloads)
        sources = {packing.short_name(file): lines for file, lines in survey.sources.items()}
        made = cls(name, survey.digest, uses, payload, sources, PYTHON, keywords, required)
        return replace(made, bound=bound, published=published, folders=folders)

    @property
    def stem(self) -> str:
        """Its file's name, which tells it from the same function with other values bound."""
        return f"{self.name}-{fingerprint(self.bound)}" if self.bound else self.name

    def to_json(self, publish: bool = False) -> str:
        stated = asdict(self)
        published, _ = stated.pop("published"), stated.pop("folders")
        return json.dumps(stated | {"payload": published} if publish else stated)

    def takes(self, keyword: str) -> bool:
        return self.keywords is None or keyword in self.keywords

    def keywords_from(self, settings: Settings) -> Settings:
        """What a label's settings add to the call."""
        free = dict(item for item in settings.items() if item not in self.bound.items())
        for key in free:
            if not self.takes(key):
                advice = suggestion(key, self.keywords or [])
                raise InputError(f"{self.name} takes no keyword {quoted(key)}.{advice}")
        return free

    def refuse_unfit(self, keywords: Settings, timed: bool) -> None:
        if timed and not self.takes("time_limit"):
            raise InputError(
                f"{self.name} must be told the time limit, and takes no keyword for it. Define it "
                f"with def {self.name}(instance, seed, time_limit), and return within that time."
            )
        if timed and "time_limit" in keywords:
            raise InputError(f"{self.name} has a time_limit of its own. Give only one of the two.")
        for key in self.required:
            if key not in keywords and not (timed and key == "time_limit"):
                example = "--time-limit 1" if key == "time_limit" else f"{self.name}[{key}=2]"
                raise InputError(f"{self.name} needs a value for {key}, as in {example}.")

    def solve(self, instance: Instance, seed: int, /, **keywords: Any) -> Result:
        """Call it on a copy, which it may change, and time it without numba's compilation."""
        if self.python != PYTHON:  # bytecode belongs to one version
            raise InputError(f"{self.name} needs Python {self.python}, and this is {PYTHON}.")
        for file, lines in self.sources.items():
            linecache.cache[file] = (0, None, lines, file)
        for _ in range(MOST_TRIES):
            routes, seconds, compiling = _timed(_unpickled(self.payload), instance, seed, keywords)
            if compiling <= LOST_SHARE * (keywords.get("time_limit") or math.inf):
                break
        run = {"seed": seed, "seconds": seconds, "parameters": keywords | self.bound}
        return judged(instance, routes, algorithm="own", **run)


Functions = Mapping[str, Function]
"""By stem."""


def _timed(
    function: Algorithm, instance: Instance, seed: int, keywords: Settings
) -> tuple[list[list[int]], float, float]:
    """The routes, the seconds of the search, and those of numba's compilation."""
    given, compiling, started = copy.deepcopy(instance), [0.0], time.perf_counter()
    with event.install_timer("numba:compiler_lock", compiling.append):
        routes = [route for route in as_routes(function(given, seed, **keywords)) if route]
    return routes, time.perf_counter() - started - sum(compiling), sum(compiling)


def choose(own: Functions, name: str, settings: Settings) -> Function:
    """The function of that name whose bound values are those in a label."""
    named = [each for each in own.values() if each.name == name]
    return max(named, key=lambda each: (each.bound.items() <= settings.items(), len(each.bound)))


def is_place(text: str) -> bool:
    """Whether a text is meant as FILE.py:NAME, and not as a label."""
    return bool(re.search(r"\.py\b|:", text))


def load(spelt: Iterable[str]) -> Functions:
    """The functions that came with a notebook's job."""
    names = {label.partition("[")[0] for label in spelt}
    files = (path for name in names for path in Path().glob(f"{name}*{SUFFIX}"))
    found = (Function(**json.loads(path.read_bytes())) for path in files)
    return {function.stem: function for function in found if function.name in names}


def _find(place: str) -> tuple[Algorithm, str, str]:
    """The function, its name and the brackets of FILE.py:NAME[KEY=VALUE]."""
    if not (parts := re.fullmatch(r"(.+?\.py):([^[]+)(.*)", place.strip(), re.DOTALL)):
        raise InputError(f"Name a file and a function in it, as in idea.py:mine, not {place}.")
    file, name, text = parts.groups()
    members = vars(_run_file(Path(file).expanduser()))
    if name not in members:
        nearest = suggestion(name, (key for key in members if callable(members[key])))
        raise InputError(f"{file} defines no {quoted(name)}.{nearest}")
    return members[name], name, text


def _keywords(function: Any, name: str) -> tuple[list[str] | None, list[str]]:
    """The keywords that a function takes, and those that it needs. What is unfit is refused."""
    if not callable(function):
        raise InputError(f"An algorithm is a label or a function, not {quoted(function)}.")
    if not name.isidentifier():
        raise InputError(
            f"Records go by the function's name, and {quoted(function)} has none. "
            "Define it with def NAME(instance, seed)."
        )
    try:
        signature = inspect.signature(function)
        filled = signature.bind_partial("instance", "seed").arguments
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must take (instance, seed): {error}.") from None
    rest = [each for each in signature.parameters.values() if each.name not in filled]
    named = [each for each in rest if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)]
    takes_any = any(each.kind is each.VAR_KEYWORD for each in rest)
    required = [each.name for each in named if each.default is each.empty]
    return None if takes_any else [each.name for each in named], required


def _bound(function: Any) -> dict[str, Any]:
    if not isinstance(function, partial):
        return {}
    renamed = {f"{k}_" if k in CONVENTIONS else k: v for k, v in function.keywords.items()}
    return renamed | ({"args": function.args} if function.args else {})


def _stand_in(value: Any) -> str:
    """A function's name, or else the kind of a value with the start of its fingerprint."""
    from cvrp.study.own.packing import Survey

    name = str(getattr(value, "__name__", ""))
    return name if name.isidentifier() else f"{type(value).__name__}_{Survey(value).digest[:6]}"


def _algorithms_in(module: str) -> Iterable[str]:
    top, _, below = module.partition(".")
    folder = below.partition(".")[0]
    if top != "cvrp" or folder in ("model", "files", "show"):
        return []
    # Either algorithm's fingerprint covers `search`, on which both stand.
    return {"paper": ["paper"], "search": ["paper"], "tuned": ["tuned"]}.get(folder, ALGORITHMS)


def _run_file(path: Path) -> ModuleType:
    """Run a file as Python would import it, so that it finds the modules beside it."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}).") from None
    module = sys.modules["_algorithm_file"] = ModuleType("_algorithm_file")
    module.__file__, folder = str(path.resolve()), str(path.resolve().parent)
    sys.path.insert(0, folder)
    try:
        linecache.checkcache(module.__file__)
        exec(compile(source, module.__file__, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {each.lineno}" for each in frames if each.filename == module.__file__]
        place = f"{path}{lines[-1] if lines else ''}"  # a syntax error names its own line
        raise InputError(f"{place}: {type(error).__name__}: {error}") from None
    finally:
        sys.path.remove(folder)
    return module


@cache
def _unpickled(payload: str) -> Any:
    """Once in each kernel, so that its helpers are compiled once."""
    from cvrp.study.own.packing import unpickled

    return unpickled(base64.b64decode(payload))
