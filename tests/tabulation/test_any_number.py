"""Changing any one number in a right table, in any layout and format, makes the verifier fail or refuse."""

import json
import random

import pandas as pd
import pytest

from exactorth import ExactorthError, verify_table
from tests.files.support import with_format, workbook

pytestmark = pytest.mark.filterwarnings("ignore::exactorth.ExactorthWarning")

# From tables/two-sided.csv, where they are proved in ball arithmetic.
POINTS = {("2", "0.05"): "5.5302", ("2", "0.01"): "8.6270", ("3", "0.05"): "6.8522", ("3", "0.01"): "10.1699"}
KS, LEVELS = ("2", "3"), ("0.05", "0.01")
LONG = [["k", "alpha", "critical_value"], *([k, level, point] for (k, level), point in POINTS.items())]
LAYOUTS = {
    "long": LONG,
    "wide": [["k", *LEVELS], *([k, *(POINTS[k, level] for level in LEVELS)] for k in KS)],
    "transposed": [["alpha", *KS], *([level, *(POINTS[k, level] for k in KS)] for level in LEVELS)],
    "sideways": list(map(list, zip(*LONG, strict=True))),
    "panels": [LONG[0] * 2, LONG[1] + LONG[3], LONG[2] + LONG[4]],
    "blocks": [row for level in LEVELS for row in (["k", level], *([k, POINTS[k, level]] for k in KS))],
}


def is_number(cell):
    return cell[0].isdigit()


def joined(between, start="", end=""):
    return lambda rows: "".join(start + between.join(row) + end + "\n" for row in rows)


def markdown(rows):
    return joined(" | ", "| ", " |")([rows[0], ["--:"] * len(rows[0]), *rows[1:]])


def latex(rows):
    body = joined(" & ", end=r" \\")(rows).replace("_", r"\_")
    return rf"\begin{{tabular}}{{{'r' * len(rows[0])}}}" + "\n" + body + r"\end{tabular}"


def xlsx(rows):
    numbers = [[float(cell) if is_number(cell) else cell for cell in row] for row in rows]
    return workbook(with_format("0.0000"), table=numbers)


def records(rows):
    return json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]])


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0]).astype(float)


FILES = {
    "csv": joined(","),
    "decimal commas": lambda rows: joined(";")(rows).replace(".", ","),
    "tsv": joined("\t"),
    "spaces": joined("  "),
    "markdown": markdown,
    "latex": latex,
    "xlsx": xlsx,
}
BY_NAME = {"json": records, "frame": frame}


def with_one_digit_changed(rows, rng):
    i, j = rng.choice([(i, j) for i, row in enumerate(rows) for j, cell in enumerate(row) if is_number(cell)])
    cell = rows[i][j]
    place = rng.choice([place for place, character in enumerate(cell) if character.isdigit()])
    digit = rng.choice("0123456789".replace(cell[place], ""))
    changed = [list(row) for row in rows]
    changed[i][j] = cell[:place] + digit + cell[place + 1 :]
    return changed


@pytest.mark.parametrize(
    ("layout", "format"),
    [
        *((layout, format) for layout in LAYOUTS for format in FILES),
        *((layout, format) for layout in ("long", "wide", "transposed") for format in BY_NAME),
    ],
)
def test_no_number_can_change(tmp_path, layout, format):
    def verdicts(rows):
        source = (FILES | BY_NAME)[format](rows)
        if isinstance(source, str | bytes):
            (tmp_path / "table").write_bytes(source.encode() if isinstance(source, str) else source)
            source = tmp_path / "table"
        return verify_table("two-sided", source)["verdict"]

    assert verdicts(LAYOUTS[layout]) == ["right"] * 4
    rng = random.Random(layout + format)
    for _ in range(2):
        changed = with_one_digit_changed(LAYOUTS[layout], rng)
        try:
            assert "wrong" in verdicts(changed), changed
        except ExactorthError as refusal:
            assert "line" in str(refusal) or "column" in str(refusal)
