"""The table that `critical_table`, `verify_table` and `simulate_power` return."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from exactorth.arithmetic.conversions import shown
from exactorth.errors import InputError, warn
from exactorth.frozen import FrozenDict
from exactorth.inputs.arguments import read_choice, read_flag
from exactorth.results import writers
from exactorth.results.writers import Layout
from exactorth.spelling import argument_name
from exactorth.writing import read_path, write_atomically

_FORMAT_BY_SUFFIX = {
    ".csv": "csv",
    ".json": "json",
    ".md": "markdown",
    ".tex": "latex",
    ".html": "html",
    ".htm": "html",
}


class Table(Sequence[Mapping[str, Any]]):
    """Read-only rows, each a mapping from column name to value. `table["name"]` is a whole column.

    To keep a table, use `write` or `to_dict`. A pickle is no storage format: it may not open in a later release.

    See Also
    --------
    critical_table, verify_table, simulate_power

    Examples
    --------
    >>> table = critical_table("sign", n=6, m=[0, 6], alpha=0.2)
    >>> table.columns
    ('n', 'm', 'alpha', 'critical_value', 'size')
    >>> table[0]["size"], table["critical_value"]
    (7/64, [5, 6])
    >>> print(table.format("csv"))
    n,m,alpha,critical_value,size
    6,0,0.2,5,7/64
    6,6,0.2,6,7/64
    """

    def __init__(self, rows: Iterable[Mapping[str, Any]], view: Callable[["Table"], Layout]) -> None:
        self._rows, self._view = tuple(map(FrozenDict, rows)), view

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns."""
        return tuple(self._rows[0])

    def __getitem__(self, index: Any) -> Any:
        return [row[index] for row in self._rows] if isinstance(index, str) else self._rows[index]

    def __iter__(self) -> Iterator[Mapping[str, Any]]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self._rows == other._rows

    def __repr__(self) -> str:
        return self.format().rstrip("\n")

    def to_dict(self) -> dict[str, list[Any]]:
        """The columns by name, as `pandas.DataFrame` takes them."""
        return {name: self[name] for name in self.columns}

    def format(
        self, format: str = "text", *, across: str | None = None, fragment: bool = False, caption: str | None = None
    ) -> str:
        """The table as "text", "markdown", "latex" or "html" for people, or as long "csv" or "json".

        Parameters
        ----------
        format
            One of those six.
        across
            The parameter whose values go across the top; by default the one that fills the page best.
        fragment
            Give LaTeX or HTML to put into a document of your own, and not a whole one.
        caption
            Plain text to stand in place of the title.

        Returns
        -------
        str
            The lines, each with its end.
        """
        format = read_choice(format, "format", [*writers.FOR_PEOPLE, *writers.FOR_PROGRAMS])
        fragment = read_flag(fragment, "fragment")
        if not isinstance(caption, str | None):
            raise InputError(f"caption is {shown(caption)}; give it as text")
        if format in writers.FOR_PEOPLE:
            page = self._view(self).page(across)
            return writers.FOR_PEOPLE[format](page if caption is None else replace(page, title=caption), fragment)
        if across is not None:
            # A name that is no parameter is an error in every format.
            self._view(self).page(across)
        for name, value in {"across": across, "fragment": fragment, "caption": caption}.items():
            if value:
                warn(f"{argument_name(name)} is not used, since {format} has one long layout")
        return writers.FOR_PROGRAMS[format](self._rows)

    def write(
        self,
        path: str | os.PathLike[str],
        format: str | None = None,
        *,
        across: str | None = None,
        fragment: bool = False,
        caption: str | None = None,
    ) -> None:
        """Write what `format` gives, whole or not at all; by default in the format that the file's suffix names."""
        target = read_path(path)
        if format is None:
            format = _FORMAT_BY_SUFFIX.get(target.suffix.lower(), "text")
        write_atomically(target, self.format(format, across=across, fragment=fragment, caption=caption))

    def _repr_html_(self) -> str:
        return self.format("html", fragment=True)
