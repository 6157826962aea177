import csv
import hashlib
import json
from dataclasses import replace

import pytest
from click.testing import CliRunner

import exactorth
from exactorth import verify_table
from tables import book, files, generate, larocque_labarre, minhajuddin, minhajuddin_curves, saikali_berger

MANIFEST = json.loads((files.FOLDER / "manifest.json").read_text())["tables"]


def test_the_manifest_lists_every_table():
    paths = list(files.FOLDER.glob("*.csv"))
    assert {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in paths} == {
        name: entry["sha256"] for name, entry in MANIFEST.items()
    }
    assert {name: recipe.parameters for name, recipe in generate.RECIPES.items()} == {
        name: entry["parameters"] for name, entry in MANIFEST.items()
    }
    assert all(entry["proved"] for entry in MANIFEST.values())
    assert sum(path.stat().st_size for path in files.FOLDER.rglob("*.*")) < 5_000_000


@pytest.mark.parametrize("name", MANIFEST)
def test_a_shipped_table_passes_and_one_changed_digit_fails(name, tmp_path):
    entry = MANIFEST[name]
    header, *rows = csv.reader((files.FOLDER / name).read_text().splitlines())
    assert len(rows) == entry["entries"] == entry["entries_proved"]
    # A large table takes ten seconds whole, which is left to `python -m tables.generate --check`.
    sample = rows[::401] if "df" in header else rows[:: 1 + len(rows) // 50]
    (tmp_path / name).write_text(files.as_csv([dict(zip(header, row, strict=True)) for row in sample]))
    report = verify_table(entry["family"], tmp_path / name)
    assert report["verdict"] == ["right"] * len(sample) and all(report["proved"])
    row = rows[len(rows) // 5]
    for column in {"critical_value", "size", "lower", "probability"} & set(header) - set(entry["parameters"]):
        changed = dict(zip(header, row, strict=True))
        mantissa, e, exponent = changed[column].partition("e")
        changed[column] = f"{mantissa[:-1]}{int(mantissa[-1]) ^ 1}{e}{exponent}"
        (tmp_path / name).write_text(files.as_csv([changed]))
        assert "wrong" in verify_table(entry["family"], tmp_path / name)["verdict"]


@pytest.mark.parametrize("name", ["hodges.csv", "order-simple.csv", "yeh-1968-corrected.csv"])
def test_tables_regenerate_byte_for_byte(name):
    assert generate.build(name) == ((files.FOLDER / name).read_text(), MANIFEST[name])


@pytest.mark.parametrize("name", [name for name, entry in MANIFEST.items() if "df" in entry["parameters"]])
def test_a_slice_regenerates_byte_for_byte(name, monkeypatch):
    recipe = generate.RECIPES[name]
    monkeypatch.setitem(generate.RECIPES, name, replace(recipe, parameters=recipe.parameters | {"k": 5, "df": "8:9"}))
    text, entry = generate.build(name)
    assert text.partition("\n")[2] in (files.FOLDER / name).read_text() and entry["entries_proved"] == 6


def test_check_compares_without_writing(tmp_path, monkeypatch):
    monkeypatch.setattr(generate, "RECIPES", {"hodges.csv": generate.RECIPES["hodges.csv"]})

    def run(*options):
        return CliRunner().invoke(generate.main, ["--folder", tmp_path, "--jobs", 1, *options]).exit_code

    assert (run("--check"), list(tmp_path.iterdir())) == (1, [])
    assert (run(), run("--check")) == (0, 0)
    (tmp_path / "hodges.csv").write_text("changed")
    assert (run("--check"), (tmp_path / "hodges.csv").read_text()) == (1, "changed")


@pytest.mark.parametrize(("distribution", "rho"), [("contaminated-0.1", "0.4"), ("cauchy-independent", "-0.4")])
def test_a_slice_of_larocque_and_labarre(distribution, rho):
    rows = larocque_labarre.reproduce(distribution, rho, 1000, seed=1)
    assert len(rows) == 60 and max(abs(row["z"]) for row in rows) < 4


@pytest.mark.parametrize(("table", "block"), [(1, 1), (1, 41), (2, 1)])
def test_a_slice_of_minhajuddin_et_al(table, block):
    rows = minhajuddin.reproduce(table, minhajuddin.blocks(table)[block], 2000, seed=1)
    assert max(abs(row["z"]) for row in rows) < 4


def test_a_slice_of_saikali_and_berger():
    pairs = [(row["power"], row["published"]) for row in saikali_berger.reproduce([0.5]) if row["published"]]
    assert len(pairs) == 11 and all(printed in (ours, round(ours, 3)) for ours, printed in pairs)


def test_the_anomaly_and_its_cure_in_figure_7_of_minhajuddin_et_al():
    power = {(row["test"], row["lambda"]): row["power"] for row in minhajuddin_curves.reproduce(7, "Q", 0, 200)}
    assert power["bootstrap", -0.5] > 0.5 and power["modified-bootstrap", -0.5] == 0


def test_the_book_takes_in_each_table_of_the_manifest(tmp_path, monkeypatch):
    families = exactorth.table_families()
    families["range"]["definition"] += " Divide by √2, if α ≤ 5% & x_1^2 > 0."
    monkeypatch.setattr(exactorth, "table_families", lambda: families)
    for name in MANIFEST:
        (tmp_path / name).write_text("".join((files.FOLDER / name).read_text().splitlines(keepends=True)[:200]))
    (tmp_path / "manifest.json").write_text(json.dumps({"tables": MANIFEST}))
    run = CliRunner().invoke(book.main, ["--folder", tmp_path, "--output", tmp_path / "book.pdf"])
    assert run.exit_code == 0 and "Overfull" not in run.output
    assert (tmp_path / "book.pdf").read_bytes().startswith(b"%PDF")
    assert book.document(tmp_path).count("Reading.") == len(MANIFEST)
