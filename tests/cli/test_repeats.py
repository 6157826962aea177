import click
import pytest

from exactorth.cli.main import command_line


def leaves(command=command_line, path=()):
    if not isinstance(command, click.Group):
        yield path, command
        return
    context = click.Context(command)
    for name in command.list_commands(context):
        yield from leaves(command.get_command(context, name), (*path, name))


def test_no_option_of_any_command_lets_the_last_value_win(command):
    seen = 0
    for path, leaf in leaves():
        for option in leaf.params:
            if not isinstance(option, click.Option):
                continue
            name, seen = option.opts[0], seen + 1
            if option.multiple:
                context = leaf.make_context("", [name, "11", f"{name}=22"], resilient_parsing=True)
                assert "11" in str(context.params[option.name]) and "22" in str(context.params[option.name])
                continue
            twice = [name, (option.secondary_opts or [name])[0]] if option.is_flag else [name, "1", f"{name}=2"]
            status, output, errors = command(*path, *twice)
            assert (status, output) == (2, "") and name in errors and "is given 2 times" in errors, (path, name)
    assert seen > 300


def test_two_effects_are_two_endpoints(command):
    assert command("coprimary-sample-size", "--effect", 0.47, "--effect", 0.48, "--rho", 0.5)[1] == "87\n"


@pytest.mark.parametrize(
    ("start", "option", "parts", "joined"),
    [
        ("weights cov", "--constraints", ["a < b # rising", "b < c"], "a < b < c"),
        ("test cone estimate --cov cov", "--constraints", ["a < b", "b < c"], "a < b; b < c"),
        ("test min data", "--columns", ["a", "b"], "a,b"),
        ("test min data --columns a,b", "--mu", ["-1", "2"], "-1,2"),
        ("test min data --columns a --group g", "--covariates", ["b", "c"], "b,c"),
        ("test min data --columns a --group g", "--levels", ["v", "u"], "v,u"),
        ("table two-sided --k 2", "--alpha", ["0.05", "0.01"], "0.05,0.01"),
        ("levels --groups 3", "--order", ["1<2", "1<3"], "1<2,1<3"),
    ],
)
def test_lists_join(command, tmp_path, monkeypatch, start, option, parts, joined):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cov").write_text("a,b,c\n2\n1,2\n0,1,2\n")
    (tmp_path / "estimate").write_text("a,b,c\n1,3,4\n")
    (tmp_path / "data").write_text("g,a,b,c\nu,1,5,2\nu,4,2,2\nu,2,8,7\nv,7,1,3\nv,5,4,9\nv,9,3,1\n")
    expected = command(*start.split(), option, joined)
    assert expected[0] == 0 and command(*start.split(), option, parts[0], option, parts[1]) == expected
