"""`exactorth table` and `exactorth verify`, with a subcommand for each family."""

import functools
from typing import Any

import click

import exactorth
from exactorth.cli.options import (
    TABLE_FORMATS,
    ListingGroup,
    emit,
    file_options,
    forwarded,
    given,
    output_options,
)
from exactorth.cli.repeats import ListOption
from exactorth.spelling import flag

table = ListingGroup("table", help="Print a table of critical values. Parameters take lists and ranges: 2,5,10:20:5.")
verify = ListingGroup("verify", help="Check every entry of a long or wide table. The exit status is 1 if one is wrong.")


_LAYOUT_OPTIONS = ("across", "fragment", "caption")
_CONVENTION_OPTIONS = {"k_offset": "k", "alpha_rule": "alpha", "scale": "alpha"}
"""With the parameter that a family must have for each."""


def _print_table(family: str, format: str, output: str | None, **options: Any) -> None:
    layout = {name: options.pop(name) for name in _LAYOUT_OPTIONS}
    emit(exactorth.critical_table(family, **given(options)).format(format, **layout), output)


def _verify_file(family: str, file: str, format: str, output: str | None, **options: Any) -> int:
    report = exactorth.verify_table(family, file, **given(options))
    emit(report.format(format), output)
    return int("wrong" in report["verdict"])


for _name, _family in exactorth.table_families().items():
    _conventions = [option for option, needed in _CONVENTION_OPTIONS.items() if needed in _family["parameters"]]
    table.add_command(
        click.Command(
            _name,
            help=_family["title"] + ".",
            callback=functools.partial(_print_table, _name),
            params=[
                *(ListOption([flag(key)], text) for key, text in _family["parameters"].items()),
                click.Option(["--prove"], is_flag=True, help="Prove each entry, and add the column proved."),
                *forwarded(exactorth.critical_table, "digits", "decimals", "jobs", "scheduler"),
                *forwarded(exactorth.Table.format, *_LAYOUT_OPTIONS),
                *output_options(TABLE_FORMATS),
            ],
        )
    )
    verify.add_command(
        click.Command(
            _name,
            help=_family["title"] + ".",
            callback=functools.partial(_verify_file, _name),
            params=[
                *(
                    click.Option(
                        [flag(key)], help=f"The {key} of a file that does not state it; several for bare numbers."
                    )
                    for key in _family["parameters"]
                ),
                *forwarded(exactorth.verify_table, "tolerance", "ignore", "jobs", "scheduler", lists=["ignore"]),
                *forwarded(exactorth.verify_table, *_conventions),
                *file_options(header=False),
                *output_options(TABLE_FORMATS),
            ],
        )
    )
