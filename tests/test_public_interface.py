"""What programs rely on is pinned in data/public_interface.json. The interface may grow, but not change.

After adding to it, record the additions with: python -m tests.test_public_interface
"""

import dataclasses
import inspect
import json
import re

import click

import exactorth
import rbridge
from exactorth.cli.main import command_line
from rbridge.installer import PACKAGE
from tests.support import DATA, load


def arguments(function):
    """Positional arguments are pinned with their place; keyword-only ones may come in any order."""
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        mark = {parameter.KEYWORD_ONLY: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, place)
        yield f"{mark} {parameter.name}{default}"


def python_interface():
    for module in (exactorth, exactorth.datasets, exactorth.plots, rbridge):
        yield module.__name__, module.__all__
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isfunction(value) or hasattr(value, "critical_value"):
                yield f"{path}()", arguments(value)
            if inspect.isclass(value) and issubclass(value, Exception):
                yield path, [base.__name__ for base in value.__mro__]
            elif inspect.isclass(value):
                fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
                members = [member for member in {*dir(value), *fields} if not member.startswith("_")]
                methods = [member for member in members if inspect.isfunction(getattr(value, member, None))]
                yield path, [*members, *(f"{m}: {fact}" for m in methods for fact in arguments(getattr(value, m)))]


def command_interface(command, path):
    context = click.Context(command)
    names = command.list_commands(context) if isinstance(command, click.Group) else []
    yield path, [*names, *(flag for option in command.params for flag in (*option.opts, *option.secondary_opts))]
    for name in names:
        yield from command_interface(command.get_command(context, name), f"{path} {name}")


def r_interface():
    for name, formals in re.findall(r"(?m)^(\w+) <- function\(([^{]*)\) \{", (PACKAGE / "R/generated.R").read_text()):
        yield f"R {name}", [f"{place} {formal.strip()}" for place, formal in enumerate(formals.split(","))]


def column_interface():
    tables = {"power": exactorth.simulate_power("sign", n=3, n_sim=1, rng=1)}
    values = {"n": 3, "k": 2, "p": 1, "rho": 0, "df": 5, "size": 2}
    for family, facts in exactorth.table_families().items():
        grid = {name: value for name, value in values.items() if name in facts["parameters"]}
        tables[family] = exactorth.critical_table(family, **grid)
    tables["verify"] = exactorth.verify_table("hodges", tables["hodges"])
    for name, table in tables.items():
        yield f"columns of {name}", [f"{place} {column}" for place, column in enumerate(table.columns)]
    yield "keys of a result", exactorth.sign_test([1]).to_dict()
    yield "keys of weights", exactorth.chibar_weights([[1]]).to_dict()


def current_interface():
    parts = (python_interface(), command_interface(command_line, "$ exactorth"), r_interface(), column_interface())
    return {name: sorted(facts) for part in parts for name, facts in part}


def test_nothing_pinned_has_changed():
    current = current_interface()
    lost = {name: set(facts) - set(current.get(name, ())) for name, facts in load("public_interface.json").items()}
    assert {name: facts for name, facts in lost.items() if facts} == {}


def test_everything_public_is_pinned():
    assert current_interface() == load("public_interface.json"), "run: python -m tests.test_public_interface"


if __name__ == "__main__":
    pinned = load("public_interface.json")
    for name, facts in current_interface().items():
        pinned[name] = sorted({*pinned.get(name, ()), *facts})
    lines = (f"{json.dumps(name)}: {json.dumps(facts)}" for name, facts in sorted(pinned.items()))
    (DATA / "public_interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
