"""What is run on an instance. A label such as `paper[hms=30]` says all of it but a time limit."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields, replace
from functools import cache
from importlib import import_module
from typing import Any

from cvrp.model.errors import InputError, quoted, refuse_unknown, switch, whole_number
from cvrp.model.instance import ROUNDINGS, Instance
from cvrp.model.result import Result
from cvrp.paper.options import PRACTICE_TIME, READINGS, VARIANTS
from cvrp.resources import PACKAGE
from cvrp.search.jit import source_digest
from cvrp.solver import solve
from cvrp.study.design.subjects import Subject
from cvrp.study.own.function import Function, Functions, choose
from cvrp.study.peers import RIVALS
from cvrp.study.records import CONVENTIONS, FORMAT, fingerprint, labels
from cvrp.study.records.labels import Settings

Plan = dict[str, int]
"""The labels to run on one instance, each with its number of seeds."""

TUNED_ITERATIONS = 1_000_000
NAMED: dict[str, tuple[str, dict[str, Any]]] = {
    **{name: ("paper", {"variant": name}) for name in VARIANTS},
    **{name: ("paper", {"reading": name}) for name in READINGS if name != "literal"},
    "tuned": ("tuned", {}),
}
ITERATIONS = {"paper": PRACTICE_TIME, "tuned": TUNED_ITERATIONS}
OWN = "own"
"""The `algorithm` of a reader's function, whose options are its keywords."""


@dataclass(frozen=True)
class Variant:
    """An algorithm with its parameters, and any conventions that replace the instance's own."""

    label: str
    algorithm: str
    iterations: int | None
    options: dict[str, Any]
    conventions: dict[str, Any]
    probe: bool
    """Whether the run also measures the mechanism, as `mechanism.probe` describes."""
    function: Function | None = None
    time_limit: float | None = None

    @staticmethod
    @cache
    def named(label: str) -> "Variant":
        return Variant.parse(label)

    @classmethod
    def parse(cls, label: str, own: Functions | None = None, /, **more: Any) -> "Variant":
        """Validate a label and further settings. The new label omits those that change nothing."""
        name, settings = labels.split(label)
        function = _function(name, settings, own)
        settings = dict(_canonical(*item, function) for item in (settings | more).items())
        variant = cls._of(name, settings, function)
        for setting in [] if function else sorted(settings):
            others = {key: value for key, value in settings.items() if key != setting}
            if cls._of(name, others, function) == variant:
                settings = others
        return replace(variant, label=labels.spell(name, settings))

    @classmethod
    def _of(cls, name: str, settings: Settings, function: Function | None) -> "Variant":
        algorithm, preset = (OWN, {}) if function else NAMED[name]
        given = preset | settings
        conventions = {key: _convention(key, given.pop(key)) for key in CONVENTIONS if key in given}
        if function:
            return cls(name, OWN, 0, function.keywords_from(given), conventions, False, function)
        for setting in settings:
            refuse_unknown("parameter", setting, _parameters(algorithm))
        iterations = whole_number("iterations", given.pop("iterations", ITERATIONS[algorithm]), 0)
        probe = switch("probe", given.pop("probe", False))
        options = asdict(import_module(f"cvrp.{algorithm}").Options(**given))
        return cls(name, algorithm, iterations, options, conventions, probe)

    def timed(self, time_limit: float | None) -> "Variant":
        """A time limit takes the place of the usual number of iterations, but of no other."""
        if self.function:
            self.function.refuse_unfit(self.options, timed=time_limit is not None)
        if time_limit is None:
            return self
        usual = self.iterations == ITERATIONS.get(self.algorithm)
        return replace(self, time_limit=time_limit, iterations=None if usual else self.iterations)

    def applied(self, instance: Instance) -> Instance:
        """The instance under this variant's conventions."""
        # As in `cvrp.read`, a fleet given by the caller is an upper limit unless said otherwise.
        limit: dict[str, Any] = {"exact_fleet": False} if "vehicles" in self.conventions else {}
        if self.conventions.get("exact_fleet"):
            limit["fewest_vehicles"] = False
        return replace(instance, **limit | self.conventions) if self.conventions else instance

    def solve(self, instance: Instance, seed: int, target: float | None = None) -> Result:
        """A reader's function is never told the `target`."""
        limit = {} if self.time_limit is None else {"time_limit": self.time_limit}
        options: dict[str, Any] = self.options | limit | ({"trace": True} if self.probe else {})
        instance = self.applied(instance)
        if self.function:
            return self.function.solve(instance, seed, **options)
        options |= {"iterations": self.iterations, "target": target}
        result = solve(instance, self.algorithm, seed, **options)
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt  # a run that was cut short must not become a record
        return replace(result, parameters=result.parameters | limit)

    def key(self, subject: Subject, seed: int) -> str:
        """Stands for everything that decides a run's record. A stored key is not run again."""
        return fingerprint([FORMAT, subject.problem, self.stated, seed, self.code])

    @property
    def stated(self) -> dict[str, Any]:
        """Its fields, as JSON values."""
        stated = {k: v for k, v in vars(self).items() if k != "function" and v is not None}
        if function := self.function:
            stated["options"] = self.options | function.bound | {"function": function.name}
        return stated

    @property
    def code(self) -> str:
        if function := self.function:
            return fingerprint([function.digest, *(_code(each, False) for each in function.uses)])
        return _code(self.algorithm, self.probe)


def runs_of(
    plan: Plan, own: Functions | None = None, time_limit: float | None = None
) -> Iterator[tuple[Variant, int]]:
    for label, seeds in plan.items():
        variant = _variant(label, own).timed(time_limit)
        yield from ((variant, seed) for seed in range(1, seeds + 1))


def configured(plan: Plan, settings: Settings, own: Functions | None = None) -> Plan:
    """Apply further settings, and give each value of a sweep a label of its own.

    Conventions go to every label. A parameter goes to the paper's algorithm, or in its absence to
    the tuned one, and if it is none of theirs, to the functions that take it.
    """
    plain = [(each, seeds) for label, seeds in plan.items() for each in _sweep(label, own)]
    changes = _shared_out(settings, [variant for variant, _ in plain])
    spelt: dict[str, str] = {}
    distinct: Plan = {}
    for (base, seeds), change in zip(plain, changes, strict=True):
        for more in labels.swept(change):
            variant = Variant.parse(base.label, own, **more) if more else base
            label = spelt.setdefault(fingerprint(variant.stated | {"label": ""}), variant.label)
            distinct[label] = max(seeds, distinct.get(label, 0))
    return distinct


def _shared_out(settings: Settings, variants: list[Variant]) -> list[Settings]:
    present = {variant.algorithm for variant in variants}
    target = next((name for name in ITERATIONS if name in present), None)
    ours = _parameters(target) if target else []

    def takes(variant: Variant, name: str) -> bool:
        if name.lower() in CONVENTIONS:
            return True
        if name.lower() in ours:
            return variant.algorithm == target
        return variant.function is not None and variant.function.takes(name)

    for name in settings:
        if not any(takes(variant, name) for variant in variants):
            theirs = [key for v in variants if v.function for key in v.function.keywords or []]
            refuse_unknown("parameter", name, [*(ours or CONVENTIONS), *theirs])
    return [{k: v for k, v in settings.items() if takes(variant, k)} for variant in variants]


def _sweep(label: str, own: Functions | None) -> list[Variant]:
    name, settings = labels.split(label)
    return [_variant(labels.spell(name, each), own) for each in labels.swept(settings)]


def _variant(label: str, own: Functions | None) -> Variant:
    return Variant.parse(label, own) if own else Variant.named(label)


def _function(name: str, settings: Settings, own: Functions | None) -> Function | None:
    theirs = [each.name for each in (own or {}).values()]
    if name not in theirs:  # a rival is among them once it is asked for, so it is only suggested
        refuse_unknown("algorithm", name, [*NAMED, *theirs, *(RIVALS.keys() - {name})])
    return None if name in NAMED else choose(own or {}, name, settings)


def _canonical(name: str, value: Any, function: Function | None) -> tuple[str, Any]:
    """Our own settings have one spelling. A function's keywords reach it as they were given."""
    value = labels.plain(value)
    if not labels.can_spell(value):
        remedy = " Bind it to the function with functools.partial." if function else ""
        raise InputError(f"{name} cannot be {quoted(value)}.{remedy}")
    if function and name.lower() not in CONVENTIONS:
        return name, value
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    value = value.lower() if isinstance(value, str) else value
    nothing = "free" if name.lower() == "vehicles" else "none"
    return name.lower(), nothing if value is None else value


def _parameters(algorithm: str) -> list[str]:
    options = [field.name for field in fields(import_module(f"cvrp.{algorithm}").Options)]
    return [*options, "iterations", *CONVENTIONS, *(["probe"] if algorithm == "paper" else [])]


def _convention(name: str, value: Any) -> Any:
    if name == "vehicles":
        return None if value == "free" else whole_number(name, value, 1)
    if name == "rounding":
        refuse_unknown(name, value, ROUNDINGS)
        return value
    return switch(name, value)


@cache
def _code(algorithm: str, probe: bool) -> str:
    """A fingerprint of one algorithm's code, so that editing the other redoes none of its runs."""
    shared = [*sorted(PACKAGE.glob("search/*.py")), PACKAGE / "solver.py"]
    shared += [PACKAGE / "study/records/mechanism.py"] if probe else []
    return fingerprint([source_digest(algorithm), [path.read_text("utf-8") for path in shared]])
