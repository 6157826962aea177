"""Imports follow the order that docs/architecture.md states."""

import ast
import re
from collections import Counter

import pytest

import exactorth
from tests.support import ROOT

ORDER = [
    *("errors", "limits", "frozen", "docstrings", "progress", "spelling", "writing"),
    *("arithmetic", "cones", "gaussian", "arrangements"),
    *("inputs", "parallel", "weights", "probabilities", "distributions", "results", "files", "tabulation"),
    *("fits", "procedures", "models", "power"),
    *("plots", "datasets", "cli", "__main__"),
]
READING = ("errors", "inputs", "spelling")
PUBLIC = {"exactorth", *(f"exactorth.{name}" for name in exactorth.__all__)}


def imports(path):
    """Every name that a file takes from the package, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", None) == "exactorth":
            names = [] if node.attr.startswith("__") else [f"exactorth.{node.attr}"]
        else:
            continue
        yield from (name for name in names if name.split(".")[0] in ("exactorth", "rbridge", "rpy2"))


def imports_of(part):
    return {name for path in [*ROOT.glob(f"{part}.py"), *ROOT.glob(f"{part}/**/*.py")] for name in imports(path)}


def test_the_order_covers_the_package():
    parts = {
        path.relative_to(ROOT / "exactorth").parts[0].removesuffix(".py") for path in (ROOT / "exactorth").rglob("*.py")
    }
    assert parts - {"__init__"} == set(ORDER)


@pytest.mark.parametrize("part", ORDER[:-2])
def test_a_part_imports_only_those_before_it(part):
    allowed = tuple(f"exactorth.{name}" for name in ORDER[: ORDER.index(part) + 1])
    assert [name for name in imports_of(f"exactorth/{part}") if not name.startswith(allowed)] == []


def test_only_the_verifier_and_the_command_line_read_files():
    readers = [part for part in ORDER if any("exactorth.files" in name for name in imports_of(f"exactorth/{part}"))]
    assert set(readers) <= {"files", "tabulation", "cli"}


@pytest.mark.parametrize(
    ("part", "own"),
    [
        (
            "rbridge",
            (
                "rbridge",
                "rpy2",
                "exactorth.arithmetic.aliases.",
                "exactorth.results.wording.",
                *(f"exactorth.{part}." for part in READING),
            ),
        ),
        ("tables", ()),
        (
            "exactorth/cli",
            (*(f"exactorth.{part}" for part in ("cli", "errors", "files", "inputs", "spelling", "writing")), "rbridge"),
        ),
    ],
)
def test_the_faces_use_only_the_public_interface(part, own):
    assert [name for name in imports_of(part) - PUBLIC if not name.startswith(own)] == []


def test_a_proof_shares_no_numerics_with_what_it_proves():
    proofs = "exactorth.gaussian.proved."
    exact = ("errors.", "limits", "progress.", "arithmetic.aliases.")
    exact += ("cones.lattice.", "cones.regions.", "cones.structure")
    conversions = ("precision.ball_precision", "flint_matrices.exact_matrix", "matrices.exact_")
    allowed = (proofs, *(f"exactorth.{name}" for name in exact), *(f"exactorth.arithmetic.{c}" for c in conversions))
    allowed += ("exactorth.tabulation.proofs.",)
    used = imports_of("exactorth/gaussian/proved") | imports_of("exactorth/tabulation/proofs")
    assert [name for name in used if not name.startswith(allowed)] == []
    users = {
        path.relative_to(ROOT / "exactorth").as_posix()
        for path in (ROOT / "exactorth").rglob("*.py")
        if path.parent.name not in ("proved", "proofs") and any(name.startswith(proofs) for name in imports(path))
    }
    assert users <= {"weights/proving.py", "weights/by_balls.py", "probabilities/proving.py"}


def private_names(part):
    """The underscore names that a part defines, and those that it reads from an object or imports."""
    defined, read = set(), set()
    for path in [*ROOT.glob(f"{part}.py"), *ROOT.glob(f"{part}/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_text())):
            match node:
                case ast.FunctionDef(name) | ast.ClassDef(name) | ast.Name(name, ast.Store()):
                    defined.add(name)
                case ast.Attribute(ast.Name("self"), name, ast.Store()):
                    defined.add(name)
                case ast.Attribute(_, name) | ast.alias(name):
                    read.add(name)
                case ast.Call(ast.Name("getattr" | "hasattr"), [_, ast.Constant(str(name)), *_]):
                    read.add(name)
    return [{name for name in names if name.startswith("_") and not name.endswith("__")} for names in (defined, read)]


@pytest.mark.parametrize("part", [*(f"exactorth/{name}" for name in ORDER), "rbridge", "tables"])
def test_no_part_reads_the_underscore_names_of_another(part):
    # mpmath's, sympy's, rpy2's and the standard library's own.
    foreign = {"_mpf_", "_prec", "_fields", "_getframe", "_exit", "_TYPEOF"}
    defined, read = private_names(part)
    assert read - defined - foreign == set()


def test_no_two_r_files_define_one_name():
    # R's files share one namespace, and the last definition wins in silence.
    sources = [path.read_text() for path in (ROOT / "rbridge/rpackage/R").glob("*.R")]
    names = Counter(name for source in sources for name in re.findall(r"^([\w.]+) <- ", source, re.MULTILINE))
    assert [name for name, count in names.items() if count > 1] == []
