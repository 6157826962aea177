"""A call of the verifier: the table that it reads, and the call to make instead if another convention fits."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from fractions import Fraction

from exactorth.arithmetic.printing import parameter_text, plain_number
from exactorth.errors import InputError, collected_warnings
from exactorth.files.documents import FileOptions
from exactorth.spelling import spelt_call
from exactorth.tabulation.conventions import Convention
from exactorth.tabulation.grids import read_grid
from exactorth.tabulation.neighbours import find_neighbour
from exactorth.tabulation.printed.arrays import bare_records
from exactorth.tabulation.printed.claims import PrintedTable
from exactorth.tabulation.printed.places import with_most_places
from exactorth.tabulation.printed.reading import read_printed
from exactorth.tabulation.printed.sources import Loaded, labelled, load
from exactorth.tabulation.printed.vocabulary import Vocabulary


def _as_given(values: Sequence[object]) -> object:
    """A number where that means them exactly, and otherwise the text that every face takes."""
    [value, *more] = (plain_number(value) if isinstance(value, Fraction) else value for value in values)
    text = ",".join(map(parameter_text, values))
    return value if isinstance(value, int | float) and not more and text != "inf" else text


@dataclass(frozen=True)
class Request:
    convention: Convention
    source: object
    tolerance: Fraction | None
    options: FileOptions
    ignored: Sequence[str]
    parameters: Mapping[str, object]

    def _read_as(self, convention: Convention, loaded: Loaded) -> PrintedTable:
        family = convention.as_printed()
        fixed = read_grid(family, self.parameters)
        if table := bare_records(family, loaded, fixed):
            fixed = {name: values for name, values in fixed.items() if len(values) == 1}
        vocabulary = Vocabulary(family, levels_are_complements=convention.alpha_rule == "complement")
        printed = read_printed(vocabulary, table or labelled(loaded), fixed, self.options.decimal, self.ignored)
        return with_most_places(printed) if self.tolerance is None else printed

    def _advice_for_smaller_k(self, loaded: Loaded) -> list[str]:
        """A table that counts another way may start below the family's least k, and so not be read at all."""
        shifted = replace(self.convention, k_offset=self.convention.k_offset + 1)
        try:
            shifted.check()
            with collected_warnings():
                printed = self._read_as(shifted, loaded)
        except InputError:
            return []
        return self.advice(printed, range(len(printed.entries)))

    def read(self) -> PrintedTable:
        loaded = load(self.source, self.options)
        try:
            return self._read_as(self.convention, loaded)
        except InputError as error:
            if advice := self._advice_for_smaller_k(loaded):
                raise InputError(f"{error}. {' '.join(advice)}") from None
            raise

    def _call(self, convention: Convention) -> str:
        _, *departures = asdict(convention).items()
        given = {
            name: _as_given(values) for name, values in read_grid(convention.as_printed(), self.parameters).items()
        }
        if self.tolerance is not None:
            given["tolerance"] = _as_given([self.tolerance])
        others = {**asdict(self.options), "ignore": list(self.ignored), **dict(departures)}
        given |= {name: value for name, value in others.items() if value}
        path = os.fsdecode(self.source) if isinstance(self.source, str | os.PathLike) else None
        return spelt_call("verify_table", "verify", convention.family, path, given)

    def advice(self, printed: PrintedTable, wrong: Collection[int]) -> list[str]:
        """The lines that name a convention under which the table is right, if there is one."""
        neighbour = find_neighbour(self.convention, printed, wrong, self.tolerance)
        if neighbour is None:
            return []
        fitting = neighbour.convention
        return [
            f"Under another convention, {neighbour.n_right} of the {neighbour.n_entries} entries match: "
            f"the family {fitting.family} ({fitting.words}).",
            f"Check that with: {self._call(fitting)}",
        ]
