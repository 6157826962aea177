"""Every row and column of a sample's file is used, or reported, or refused."""

import json
import random
import re
import statistics
from fractions import Fraction

import pytest

from exactorth import ExactorthWarning
from tests.files.support import measurements, read, workbook

GAIN = ["1.4", "-0.6", "2.3", "0.8", "-1.1", "310.5"]
REST = ["0.35", "1.65", "-0.7", "1.3", "-0.15", "0.9"]
EXPECTED = {"gain": list(map(Fraction, GAIN)), "rest": list(map(Fraction, REST))}
NAMES = ["Ada", "Ben", "Cy", "Di", "Ed", "Flo"]
CODES = [f"P{i}" for i in range(1, 7)]
NUMBERS = list("123456")


def text(labels=CODES, title="patient", top=(), foot=()):
    return "\n".join([f"{title},gain,rest", *top, *map(",".join, zip(labels, GAIN, REST, strict=True)), *foot]) + "\n"


def summary(label, statistic):
    return ",".join([label, *(f"{statistic(list(map(float, column))):.2f}" for column in (GAIN, REST))])


TOTALS = [
    "Total",
    "TOTAL:",
    "Grand total",
    "Total (n=6)",
    "Sum",
    "All",
    "Σ",
    "Gesamt",
    "Итого",
    "合计",
    "Yhteensä",
    "Jami",
    "",
]
MEANS = ["Mean", "Average", "Mittelwert", "Moyenne", "Média", "Średnia", "平均"]


@pytest.mark.parametrize("labels", [CODES, NAMES, NUMBERS])
@pytest.mark.parametrize(
    "foot",
    [
        *([summary(label, sum)] for label in TOTALS),
        *([summary(label, statistics.mean)] for label in MEANS),
        [summary("Mean", statistics.mean), summary("SD", statistics.stdev)],
        [summary("SD", statistics.stdev)],
        ["", summary("Mean", statistics.mean), summary("Min", min), summary("Max", max), "N,6,6"],
        [summary("M", statistics.mean), summary("SD", statistics.stdev), "t,1.02,1.53", "p-value,0.18,0.09"],
        [summary("Median", statistics.median), "Q1,-0.25,-0.025", "75%,2.075,1.2"],
        [summary("Min", min), summary("Max", max), summary("Mean", statistics.mean)],
        ["Total,313.3"],
    ],
)
def test_summaries_are_left_out_aloud(labels, foot):
    columns, said = read(text(labels, foot=foot))
    assert columns == EXPECTED and re.search(rf"{len(list(filter(None, foot)))} lines? \w+ left out .* summary", said)


def test_summaries_above_and_between_the_rows():
    assert read(text(top=[summary("Total", sum)]))[0] == EXPECTED
    subtotals = "arm,x\na,1.5\na,2.25\nMean,1.88\nb,4.5\nb,7.25\nMean,5.88\n"
    assert read(subtotals)[0] == {"x": [1.5, 2.25, 4.5, 7.25]}


@pytest.mark.parametrize(
    ("labels", "is_doubted"),
    [
        (["Ada", "Max", "Cy", "Di", "Ed", "Flo"], False),
        (["Ada", "Ben", "Cy", "Di", "Ed", "Max"], False),
        (["Shell", "BP", "Total", "Eni", "Exxon", "Repsol"], True),
        (["L", "M", "L", "M", "XL", "S"], False),
        (["DE", "FR", "SE", "SD", "IT", "NL"], False),
        (["total", "partial"] * 3, False),
        (["partial", "total"] * 3, False),
        (["neck", "spine", "wrist", "heel", "shaft", "total hip"], True),
        ([f"N{i}" for i in range(6)], False),
    ],
)
def test_observations_with_such_labels_stay(labels, is_doubted):
    columns, said = read(text(labels))
    assert columns == EXPECTED and ("may be a total" in said) == is_doubted


def test_a_last_row_that_is_the_sum_by_chance_is_used_with_a_warning():
    columns, said = read("a,b\n1,2\n2,1\n0,3\n3,6\n")
    assert columns == {"a": [1, 2, 0, 3], "b": [2, 1, 3, 6]} and "line 5 of data is used as data" in said


def test_a_mean_and_a_deviation_without_labels():
    rows = [*map(",".join, zip(GAIN, REST, strict=True))]
    rows += [summary("", statistic)[1:] for statistic in (statistics.mean, statistics.stdev)]
    columns, said = read("\n".join(["gain,rest", *rows]))
    assert columns == EXPECTED and "2 lines were left out" in said


@pytest.mark.parametrize(
    ("title", "labels"),
    [
        ("patient", ["1", "2", "", "4", "5", "6"]),
        ("id", [f"{i}.0" for i in range(6)]),
        *((title, ["17", "3", "NA", "40", "8", "12"]) for title in ("PatientID", "subj_no", "Proband", "ID number")),
        ("X", NUMBERS),
        ("X", ["2", "3", "7", "9", "10", "15"]),
        ("X", ["4", "1", "6", "2", "5", "3"]),
        ("Sl. No.", NUMBERS),
        ("code", ["007", "012", "033", "044", "101", "020"]),
        ("visit date", [f"2024010{i}" for i in (1, 3, 4, 7, 8, 9)]),
        ("Unnamed: 0", NUMBERS),
        ("...1", NUMBERS),
    ],
)
def test_identifiers_are_not_endpoints(title, labels):
    columns, said = read(text(labels, title))
    assert columns == EXPECTED and f"{title!r} looks like an identifier" in said


@pytest.mark.parametrize(
    "content",
    ["X,Z\n3,1\n9,4\n4,4\n", "X.1,X.2\n3,1\n9,4\n4,4\n", "PT,SNR\n12,1\n13,4\n12,4\n", '"",a,b\n1,3,1\n2,9,4\n3,4,4\n'],
)
def test_clean_files_get_no_warning(content):
    columns, said = read(content)
    assert len(columns) == 2 and not said


@pytest.mark.parametrize(
    ("title", "labels"), [("id", ["1.1", "1.2", "2.1", "2.2", "3.1", "3.2"]), ("X", list("394178"))]
)
def test_a_doubtful_identifier_is_used_with_a_warning(title, labels):
    columns, said = read(text(labels, title))
    assert title in columns and "may be an identifier" in said


def test_years_as_names():
    columns, said = read(text().replace("gain,rest", "2019,2020"))
    assert columns == {"2019": EXPECTED["gain"], "2020": EXPECTED["rest"]} and "taken as the header" in said


@pytest.mark.parametrize("top", [",Change,Change\n", "Study,ABC\nSubjects,6\n\n"])
def test_lines_above_the_header(top):
    assert read(top + text())[0] == EXPECTED


def test_a_figure_worked_out_beside_the_data():
    columns, said = read(text().replace("\n", ",,\n").replace("0.35,,", "0.35,mean,52.2"))
    assert columns == EXPECTED and "column 5 has no name and only a few cells" in said


def test_a_short_counter_with_another_name_is_used_with_a_warning():
    columns, said = read(text(NUMBERS, "dose"))
    assert list(columns) == ["dose", "gain", "rest"] and "'dose' is used, but may be" in said


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        *((text(NUMBERS, top=[units]), "units") for units in (",kg,h", "no.,(0-10),[m2]", ",mg/dL,", "-,Gain,Rest")),
        (text(NUMBERS, top=["-,kg,min"]).replace(",", "  "), "units"),
        *((text(foot=[note]), "a footnote") for note in ("* after 6 weeks", "Source: Smith, 1999", "Two left early,,")),
        (text(foot=["* p < 0.05 at 6 weeks"]).replace(",", " "), "a footnote"),
        (text(top=["# checked"]), "a comment"),
        (text().replace("P4", "patient,gain,rest\nP4"), "a repetition of the header"),
        (text().replace("P4", ",,\nP4"), "empty"),
        ("Trial 7\n" + text(), "a title"),
    ],
)
def test_other_lines_are_left_out_aloud(content, reason):
    columns, said = read(content)
    assert columns == EXPECTED and f"1 line was left out of data as {reason}" in said


def test_labels_that_start_like_comments():
    columns, said = read(text([*CODES[:4], "# 4 Clinic", "#Lab two"]))
    assert columns == EXPECTED and "2 lines were read as data" in said


def test_a_cell_over_several_lines():
    assert read('a,b,note\n1,2,"first, and\nsecond"\n3,4,ok\n')[0] == {"a": [1, 3], "b": [2, 4]}
    assert read('name,a,b\n"Ann\nLee",1,2\nBo,3,4\n')[0] == {"a": [1, 3], "b": [2, 4]}


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("arm,a\n,1\nNA,2\n", ["--group", "arm"], "'arm' of .* is empty"),
        ("a,b\n1,\n2,\n", ["--columns", "a,b"], "'b' of .* is empty"),
        ("arm,a\nu,1\nu,3\nv,\nv,\n", ["--group", "arm"], "'a' of .* is empty in the rows used"),
    ],
)
def test_empty_columns_are_named(command, tmp_path, content, options, cause):
    (tmp_path / "x").write_text(content)
    status, _, errors = command("test", "min", tmp_path / "x", *options)
    assert status == 2 and re.search(cause, errors)


def test_an_empty_column_is_not_used_by_default():
    with pytest.warns(ExactorthWarning, match="'b' is empty"):
        assert measurements("a,b\n1,\n2,NA\n") == {"a": [1, 2]}


def test_one_label_in_two_unicode_spellings(command, tmp_path):
    (tmp_path / "x").write_text("arm,durée\ntraité,1\ntraite\u0301,3\ntémoin,0\nte\u0301moin,1\n")
    for options in ([], ["--levels", "traite\u0301,témoin", "--columns", "dure\u0301e"]):
        _, output, errors = command("test", "min", tmp_path / "x", "--group", "arm", *options, "--format", "json")
        assert (json.loads(output)["estimate"], errors) == ([1.5], "")


def messy_rows(rng):
    """A header, and rows of every kind. The complete observations have positive values only."""
    rows = [[f"S{i}", round(rng.uniform(1, 9), 2), round(rng.uniform(1, 9), 3)] for i in range(rng.randint(5, 12))]
    totals = [round(sum(row[j] for row in rows), 3) for j in (1, 2)]
    strays = [["# 9 Clinic", 0.01, 0.01], ["S98", "NA", 0.01], ["S99", 0.01, "."], ["id", "a", "b"], ["# checked"]]
    for stray in rng.sample(strays, rng.randint(0, 3)):
        rows.insert(rng.randint(1, len(rows) - 1), stray)
    title, units = [["Trial"]] * rng.randint(0, 1), [["-", "kg", "mm"]] * rng.randint(0, 1)
    foot = [["Total", *totals]] * rng.randint(0, 1) + [["* not adjusted"]] * rng.randint(0, 1)
    return [*title, ["id", "a", "b"], *units, *rows, *foot]


@pytest.mark.parametrize("seed", range(60))
def test_rows_in_equal_rows_used_plus_rows_reported(command, tmp_path, seed):
    rows = messy_rows(random.Random(seed))
    delimiter = [",", ";", "\t", None][seed % 4]
    if delimiter:
        (tmp_path / "x").write_text("\n".join(delimiter.join(map(str, row)) for row in rows))
    else:
        (tmp_path / "x").write_bytes(workbook(data=rows))
    status, output, errors = command("test", "sign", tmp_path / "x", "--format", "json")
    used = json.loads(output)["parameters"]["n"]
    reported = sum(map(int, re.findall(r"(\d+) (?:line|incomplete row)s? \w+ left out", errors)))
    complete = [row for row in rows if row[0] != "Total" and [type(cell) for cell in row[1:]] == [float, float]]
    assert (status, used, used + reported) == (0, len(complete), len(rows) - 1)
