"""Where a file could mean two things, a second witness settles it, or the user is warned or asked."""

import subprocess
import time

import pandas as pd
import pyreadstat
import pytest

from exactorth import ExactorthError, InputError
from exactorth.files.matrices import covariance_columns, estimate_values
from tests.files.support import read, sheet, workbook

SCORES = [(7, 2), (1, 9), (6, 6), (8, 3), (2, 4), (5, 8)]
NAMES = ["Ada", "Ben", "Cy", "Di", "Ed", "Flo"]


def lines(pattern, labels=NAMES):
    return "".join(pattern.format(label, *scores) + "\n" for label, scores in zip(labels, SCORES, strict=True))


def n_rows(content, **options):
    columns, said = read(content, **options)
    return len(next(iter(columns.values()))), said


@pytest.mark.parametrize(
    "content",
    [
        '"6","12"\n' + lines("{1},{2}"),
        '"child";"6";"12"\n' + lines('"{}";{};{}'),
        '"6" "12"\n' + lines('"{}" {} {}', range(1, 7)),
        ",6,12\n" + lines("{},{},{}", range(6)),
        ",6,12\n" + lines("{},{},{}", [7, 2, 15, 3, 11, 8]),
        ",6,12\n" + lines("{},{},{}"),
        "   6  12\n" + lines("{}  {}   {}", range(6)),
        "| Child | 6 | 12 |\n|---|--:|--:|\n" + lines("| {} | {} | {} |"),
        "| 6 | 12 |\n|--:|--:|\n" + lines("| {1} | {2} |"),
        "Child  6  12\n-----  -  --\n" + lines("{:<5}  {}  {}"),
        "\\begin{tabular}{rr}\n6 & 12 \\\\ \\hline\n" + lines(r"{1} & {2} \\") + "\\end{tabular}",
        workbook(data=[["6", "12"], *SCORES]),
        workbook(data=[["Name", 6, 12], *([name, *pair] for name, pair in zip(NAMES, SCORES, strict=True))]),
        "Spring trial\n\nname,6,12\n" + lines("{},{},{}"),
    ],
    ids=range(14),
)
def test_a_header_of_numbers(content):
    assert read(content)[0] == {"6": [a for a, _ in SCORES], "12": [b for _, b in SCORES]}


@pytest.mark.parametrize(
    "content",
    [
        "child,6,12\n" + lines("{},{},{}"),
        "name,0.5,0.25\n" + lines("{},{},{}"),
        "2019,2020\n" + lines("{1},{2}"),
        "6,12\n" + lines("{1}.5,{2}.25"),
    ],
)
def test_a_first_line_unlike_the_others_is_asked_about(content):
    with pytest.raises(InputError, match="use --header or --no-header"):
        read(content)
    assert (n_rows(content, header=True)[0], n_rows(content, header=False)[0]) == (6, 7)


@pytest.mark.parametrize(
    ("content", "is_doubted"),
    [
        ("6,12\n" + lines("{1},{2}"), True),
        ("Gus,6,12\n" + lines("{},{},{}"), True),
        ("Gus,-1,1\n" + lines("{},{},{}"), True),
        ("0.5,1.5\n" + lines("{1}.5,{2}"), False),
        ('"0,5","1,5"\n' + lines("{1},{2}"), False),
        ('"0.5","1.5"\n' + lines('"{1}","{2}"'), False),
        ("new,6,12\n" + lines("{},{},{}", ["new", "old"] * 3), False),
        (",6.5,1.5\n" + lines("{1}.5,{1},{2}"), False),
    ],
)
def test_other_first_lines_are_data(content, is_doubted):
    n, said = n_rows(content)
    assert n == 7 and ("may be a header" in said) == is_doubted


@pytest.mark.parametrize(
    "content", [",6,12\n6,4,1\n12,1,3\n", ",6,12\n12,1,3\n6,4,1\n", '"6","12"\n4,1\n1,3\n', "6,12\n4,1\n1,3\n"]
)
def test_a_covariance_with_numbers_for_labels(content, recwarn):
    assert covariance_columns(sheet(content)) == {"x1": ["4", "1"], "x2": ["1", "3"]}
    assert "go by position" in str(recwarn[-1].message)


@pytest.mark.parametrize("content", ["value,term\n1.5,a\n2,b\n", "term,value,remark\na,1.5,checked\nb,2,\n"])
def test_an_estimate_with_words_at_the_right(content, recwarn):
    assert estimate_values(sheet(content)) == {"a": "1.5", "b": "2"} and "holds text" in str(recwarn[0].message)


@pytest.mark.parametrize("label", ["Total", "Total AG", "average", "Mean", "Sum", "Key:", "Overall"])
@pytest.mark.parametrize("place", [0, 3, 5])
def test_no_row_is_left_out_for_its_label_alone(label, place):
    for others in (NAMES, [f"P{i}" for i in range(6)]):
        assert n_rows("who,a,b\n" + lines("{},{},{}", [*others[:place], label, *others[place + 1 :]]))[0] == 6


def test_a_minimum_and_a_maximum_are_used_with_a_warning():
    n, said = n_rows("who,a,b\nAl,3,5\nBo,1,6\nCy,4,2\nDi,8,7\nMin,1,2\nMax,8,7\n")
    assert n == 6 and "line 6, 7 of data is used as data, but may be a total" in said


def test_a_rating_that_is_the_mean_by_chance():
    assert n_rows("rating,a\ngood,4\npoor,2\nfair,3\ngreat,5\nbad,1\naverage,3\n")[0] == 6


@pytest.mark.parametrize(("place", "numbers"), [(0, "29,32"), (3, "29,32"), (0, "4.83,5.33")])
def test_a_summary_under_another_name_is_used_with_a_warning(place, numbers):
    rows = lines("{},{},{}").splitlines()
    n, said = n_rows("\n".join(["site,a,b", *rows[:place], f"Nation,{numbers}", *rows[place:]]))
    assert n == 7 and f"line {place + 2} of data is used as data, but may be a total" in said


@pytest.mark.parametrize("foot", ["Total,29,32", "Total,29,0.91", "Mean,4.83,5.33", ",29,32"])
def test_keep_rows_uses_a_summary(command, tmp_path, foot):
    (tmp_path / "x").write_text("who,a,b\n" + lines("{},{},{}") + foot)
    assert "n = 6" in command("test", "min", tmp_path / "x")[1]
    _, output, errors = command("test", "min", tmp_path / "x", "--keep-rows")
    assert "n = 7" in output and "summary" not in errors


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        *((name, [31, 14, 27, 9, 18, 22]) for name in ("obs", "case", "sample", "index")),
        *((name, [1, 0, 0, 1, 0, 1]) for name in ("case", "patient")),
        ("obs", [9, 14, 18, 22, 27, 31]),
    ],
)
def test_measurements_that_are_named_like_identifiers(name, cells):
    assert read(f"{name},a,b\n" + lines("{},{},{}", cells))[0][name] == cells


@pytest.mark.parametrize("pattern", ["1{}0/80", "{}/2020"])
def test_fractions_are_no_endpoint_by_default(command, tmp_path, pattern):
    (tmp_path / "x").write_text(content := "v,a,b\n" + lines("{},{},{}", map(pattern.format, range(1, 7))))
    columns, said = read(content)
    assert list(columns) == ["a", "b"] and "'v' holds fractions or dates" in said
    assert "read as fractions" in command("test", "min", tmp_path / "x", "--columns", "v")[2]


def test_equal_fractions_are_two_groups(command, tmp_path):
    (tmp_path / "x").write_text("g,a,b\n" + lines("{},{},{}", ["120/80", "135/90"] * 3))
    assert "'120/80', and y is '135/90'" in command("test", "min", tmp_path / "x", "--group", "g")[1]


@pytest.mark.parametrize(("labels", "warns"), [("849984", True), ("849849", False), ("MMFFMM", True)])
@pytest.mark.parametrize("columns", [["--columns", "a"], []])
def test_pairs_out_of_order(command, tmp_path, labels, warns, columns):
    rows = [f"{label},{time}" for label, time in zip(labels, "uuuvvv", strict=True)]
    (tmp_path / "x").write_text("pupil,t,a,b\n" + lines("{},{},{}", rows))
    errors = command("test", "sign", tmp_path / "x", "--group", "t", "--paired", *columns)[2]
    assert ("'pupil' has the same labels in another order" in errors) == warns


def test_a_decimal_comma_in_an_option(command, tmp_path):
    (commas := tmp_path / "commas").write_text("a;b\n" + lines("{1},5;{2}"))
    (points := tmp_path / "points").write_text("a,b\n" + lines("{1}.5,{2}"))
    assert "0,5 is read as two numbers" in command("test", "min", commas, "--mu", "0,5")[2]
    assert "1,25 is read as two numbers" in command("coprimary-power", "--n", 9, "--effect", "1,25")[2]
    for clear in ([points, "--mu", "0,5"], [commas, "--mu", "0.5,1"], [commas, "--mu", 0, "--mu", 5]):
        assert command("test", "min", *clear, "--columns", "1,2")[2] == ""


def test_one_study_twice(command, tmp_path):
    for name in ("study", "copy"):
        (tmp_path / name).write_text("hypothesis,loglik,penalty\nup,-1.5,1.5\ndown,-3,1.5\n")
    (tmp_path / "link").symlink_to(tmp_path / "study")
    for again in (f"{tmp_path}/./study", tmp_path / "link"):
        status, _, errors = command("combine-evidence", tmp_path / "study", again)
        assert status == 2 and "count its study twice" in errors
    assert "hold the same table" in command("combine-evidence", tmp_path / "study", tmp_path / "copy")[2]


def test_options_that_a_format_does_not_have(command, tmp_path):
    pyreadstat.write_por(pd.DataFrame({"A": [1.0, 2, 4]}), tmp_path / "x")
    assert "which has no encoding" in command("test", "min", tmp_path / "x", "--encoding", "latin1")[2]
    assert "--encoding is not used" in read(workbook(data=[["a"], [1]]), encoding="latin1")[1]


@pytest.mark.parametrize("piece", ["[", "[^", " ", "*a ", "`a ", "\\(", "<sup>"])
def test_long_markdown_cells_do_not_run_on(piece):
    start = time.process_time()
    assert n_rows("| a | b |\n|---|---|\n| 1 | u |\n" + f"| 2 | v{piece * 20_000}w |\n")[0] == 2
    assert time.process_time() - start < 2


WRITE_FRAMES = """
for (package in c("datasets", "MASS")) for (name in sub(" .*", "", data(package = package)$results[, "Item"])) {
  frame <- getExportedValue(package, name)
  if (!is.data.frame(frame)) next
  write.csv(frame, paste(name, nrow(frame), "csv"))
  write.csv2(frame, paste(name, nrow(frame), "csv2"))
}
"""


def test_the_data_frames_of_r_keep_their_rows(tmp_path):
    subprocess.run(["Rscript", "-"], input=WRITE_FRAMES, text=True, cwd=tmp_path, check=True)
    refused = {}
    for path in tmp_path.iterdir():
        name, size, _ = path.name.split()
        try:
            assert n_rows(path.read_bytes())[0] == int(size), path.name
        except ExactorthError as error:
            refused[name] = str(error)
    causes = {"Cars93": "'rotary' is not", "attenu": "'c168' is not", "freeny": "one decimal mark"}
    assert len(list(tmp_path.iterdir())) > 200
    assert all(causes.get(name, "no column of numbers") in cause for name, cause in refused.items()), refused
