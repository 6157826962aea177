import csv
import io
import json
from fractions import Fraction

import pytest

import exactorth
from exactorth.cli import tests as commands
from tests.support import ROOT

DIABETES = ROOT / "exactorth/datasets/diabetes.csv"
DATA = exactorth.datasets.diabetes()
OVERT, NORMAL = (DATA[DATA["group"] == group][["glucose", "sspg"]] for group in ("overt", "normal"))
OTHERS = ("intersection", "cone", "chibar", "contrast", "williams")
SAMPLE_TESTS = [name for name in commands.test.list_commands(None) if not name.startswith(OTHERS)]


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_table(command):
    status, output, errors = command("table", "sign", "--n", 40, "--m", "18", "--alpha", "5%", "--format", "csv")
    size = exactorth.OrthantSign(40, 18).pvalue(28, digits="exact")
    assert (status, output, errors) == (0, f"n,m,alpha,critical_value,size\n40,18,0.05,28,{size}\n", "")


def test_verify_sets_the_exit_status(command, tmp_path):
    status, output, _ = command(
        "verify", "two-sided", ROOT / "tables/published/yeh_1968.csv", "--tolerance", 0.01, "--format", "json"
    )
    assert (status, [row["printed"] for row in json.loads(output) if row["verdict"] == "wrong"]) == (1, ["13.986919"])
    assert command("table", "perlman", "--n", 9, "--p", "1:3", "--format", "csv", "--output", tmp_path / "t.csv")[
        :2
    ] == (0, "")
    assert command("verify", "perlman", tmp_path / "t.csv")[0] == 0


@pytest.mark.parametrize("name", SAMPLE_TESTS)
def test_json_is_the_results_dict(command, name):
    is_random = "bootstrap" in name or name == "blumen"
    options = ["--columns", " Glucose,SSPG", "--mu", "950,300", "--where", "group=overt", *["--seed", 1] * is_random]
    expected = getattr(exactorth, name.replace("-", "_") + "_test")(
        OVERT, mu=[950, 300], **{"rng": 1} if is_random else {}
    )
    assert json.loads(command("test", name, DIABETES, *options, "--format", "json")[1]) == expected.to_dict()


def test_negative_values_standard_input_and_pairs(command, monkeypatch):
    monkeypatch.setattr(
        "sys.stdin", io.TextIOWrapper(io.BytesIO(b"=a,b,a0,b0\n-5,4,0,1\n-3,9,1,1\n-1,2,0,0\n,1,1,1\n"))
    )
    status, output, errors = command(
        "test", "sign", "-", "--mu", "-1,2", "--direction", "-,+", "--paired-with", "a0,b0", "--format", "csv"
    )
    (row,) = rows(output)
    assert (status, row["precise_pvalue"], row["n"], row["columns"]) == (0, "1/4", "2", "'=a,b")
    assert errors == "warning: 1 incomplete row was left out\n"


def test_groups(command):
    options = [DIABETES, "--group", "group", "--format", "json"]
    two = json.loads(
        command("test", "perlman-wu", *options, "--columns", "glucose,sspg", "--levels", "overt,normal")[1]
    )
    assert (
        two["pvalue"] == exactorth.perlman_wu_test(OVERT, NORMAL).pvalue
        and "x is the group 'overt'" in two["notes"][-1]
    )
    three = json.loads(
        command("test", "intersection-union", *options, "--columns", "rw", "--mu", 0.9, "--method", "smooth")[1]
    )
    assert (three["parameters"]["n"], three["pvalue"], three["reject"]) == ([76, 36, 33], None, True)
    assert "do not reject" in command("test", "intersection-union-pvalues", "0.15,0.16", "--method", "rectangle")[1]


def test_labels_that_are_nearly_the_same(command, tmp_path):
    (path := tmp_path / "x.csv").write_text("x,type,dose\n0.5,aa,1\n1.5,Aa,1.0\n2.25,aa,2\n4.5,aa,2\n")
    status, output, errors = command("test", "sign", path, "--columns", "x", "--where", "type=aa", "--format", "json")
    assert (status, json.loads(output)["statistic"]) == (0, 3) and "'Aa' are not counted as 'aa'" in errors
    by_dose = ("test", "min", path, "--columns", "x", "--group", "dose", "--format", "json")
    assert json.loads(command(*by_dose)[1])["estimate"] == [1 - 3.375]
    assert "the same group" in command(*by_dose, "--levels", "1,1.0")[2]


@pytest.mark.parametrize(("ids", "warns"), [("123123", False), ("123321", True)])
def test_pairs_whose_identifiers_are_out_of_order(command, tmp_path, ids, warns):
    lines = map(",".join, zip(ids, "aaabbb", "597124", strict=True))
    (tmp_path / "x.csv").write_text("\n".join(["id,arm,x", *lines]))
    status, _, errors = command("test", "sign", tmp_path / "x.csv", "--group", "arm", "--paired")
    assert (status, "another order" in errors) == (0, warns)


def test_commands_with_a_covariance(command, tmp_path):
    for name, text in {"cov": ",b,a\nb,2,\na,1,2\n", "x": "a,b\n1,-3\n", "estimate": "term,value\na,1\nb,-3\n"}.items():
        (tmp_path / name).write_text(text)
    weights = rows(command("weights", tmp_path / "cov", "--digits", "exact", "--format", "csv")[1])
    assert [(row["df"], Fraction(row["weight"])) for row in weights] == [
        ("0", Fraction(1, 6)),
        ("1", 0.5),
        ("2", Fraction(1, 3)),
    ]
    assert "0.333333333333333\n" in command("weights", tmp_path / "cov")[1]
    assert "standard errors" in command("weights", tmp_path / "cov", "--method", "monte-carlo", "--n-resamples", 99)[1]
    known = command("test", "chibar", tmp_path / "x", "--cov", tmp_path / "cov", "--format", "json")[1]
    for name in ("x", "estimate"):
        cone = command(
            "test", "cone", tmp_path / name, "--cov", tmp_path / "cov", "--constraints", "a>0; b>0", "--format", "json"
        )[1]
        assert json.loads(cone)["precise_pvalue"] == json.loads(known)["precise_pvalue"]
    assert json.loads(command("levels", "--groups", 3, "--digits", "exact", "--format", "json")[1])["weights"] == [
        "1/3",
        "1/2",
        "1/6",
    ]


def test_power_commands(command, tmp_path):
    options = "--test sign,perlman --n 20 --rho -0.4 --shift 0,0 --shift -0.3,0.3 --n-sim 300 --seed 1 --format csv"
    found = rows(command("power", *options.split(), "--plot", tmp_path / "power.svg")[1])
    expected = exactorth.simulate_power("sign,perlman", n=20, rho=-0.4, shift=[[0, 0], [-0.3, 0.3]], n_sim=300, rng=1)
    assert [float(row["power"]) for row in found] == expected["power"] and found[1]["shift"] == "-0.3,0.3"
    assert "<svg" in (tmp_path / "power.svg").read_text()
    assert command("exact-power", "--n", "40,2", "--effect", "0.19,0.46", "--digits", 7)[1] == "0.03231329\n"
    assert command("sample-size", "--effect", 0.5, "--power", "80%")[1] == "27\n"


@pytest.mark.parametrize("test", [["sign"], ["sign", "--picture", "law"], ["tang"], ["intersection-union"]])
def test_pictures(command, tmp_path, test):
    assert (
        command("test", *test, DIABETES, "--columns", "rw,fpg", "--mu", "1,100", "--plot", tmp_path / "p.png")[0] == 0
    )
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_names_cannot_drive_the_terminal(command, tmp_path):
    (tmp_path / "x").write_text("\x1b[2J[red]a,\x1b]0;t\n1,u\n2,v\n")
    _, output, errors = command("test", "sign", tmp_path / "x")
    assert "\x1b" not in output + errors and r"\x1b[2J[red]a" in output


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("table sign --n 5 --m 6", "m ≤ n"),
        ("table sine", "choose one of: sign"),
        ("table sign --n 5 --output /missing/t.csv", "cannot write"),
        ("table two-sided --k 2 --digits 1e9", "limit"),
        ("table sign --n 1e-999999999", "limit"),
        ("test sign /missing.csv", "cannot read"),
        (f"test sign {DIABETES} --columns weight", "its columns are 'rw'"),
        (f"test sign {DIABETES} --columns group", "line 2, column 'group'"),
        (f"test sign {DIABETES} --where group=none", "it holds 'normal'"),
        (f"test perlman {DIABETES} --group group", "--levels"),
        (f"test sign {DIABETES} --plot p.bmp", "png"),
        ("power --test t --n 9", "choose one of: sign"),
        ("power --test hodges --n 9 --p 3", "two columns"),
        ("weights", "Missing argument"),
    ],
)
def test_bad_input_ends_with_status_2(command, arguments, cause):
    status, output, errors = command(*arguments.split())
    assert (status, output) == (2, "") and cause in errors


def test_the_parameters_keep_their_places_in_csv(command, tmp_path):
    (tmp_path / "gains.csv").write_text("a,b\n1.5,2\n2,-1\n3,3.5\n1,1\n")
    for test, parameters in [("sign", "n,m,cells,direction"), ("min", "n,p,df")]:
        _, output, _ = command("test", test, tmp_path / "gains.csv", "--format", "csv")
        # As in the first release, they start at the fifteenth column.
        assert output.split(",", 14)[14].startswith(parameters)
