"""The evidence of several studies on the same hypotheses."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

import gmpy2

from exactorth.arithmetic.aliases import DataLike
from exactorth.arithmetic.conversions import shown
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError, warn
from exactorth.inputs.arguments import as_list, is_listing, read_choice
from exactorth.inputs.labels import label_text
from exactorth.models.selection.bayes_table import FACTORS, bayes_table, enough_precision
from exactorth.models.selection.comparison import Comparison, Score, float_rows, name_key
from exactorth.models.selection.studies import Study, has_bayes_factors, read_bayes_study, read_study
from exactorth.results.table import Table

_METHODS = {
    "added": "The log-likelihoods are summed, and so are the penalties.",
    "equal": "The log-likelihoods are summed, and the penalties averaged.",
    "average": "The log-likelihoods are averaged, and so are the penalties.",
}
_METHODS_FOR_FACTORS = {
    "added": "The Bayes factors are multiplied: a hypothesis, or its complement, is to hold in every study.",
    "average": "The Bayes factors are the geometric means of the studies'.",
}

Entry = TypeVar("Entry")


def _named_tables(tables: object) -> list[tuple[str, object]]:
    is_one_table = isinstance(tables, Table) or hasattr(tables, "columns")
    if is_one_table or (isinstance(tables, Mapping) and "hypothesis" in tables):
        raise InputError("tables is a single table; give a list with one table for each study")
    if isinstance(tables, Mapping):
        named = [(f"the table {label_text(label)!r}", table) for label, table in tables.items()]
    elif is_listing(tables):
        named = [(f"table {place}", table) for place, table in enumerate(as_list(tables), 1)]
    else:
        named = []
    if not named:
        raise InputError(
            f"tables is {shown(tables)}; give a list with the table of goric or bayes_factors for each study"
        )
    return named


def _by_hypothesis(studies: Sequence[tuple[str, Mapping[str, Entry]]]) -> dict[str, list[Entry]]:
    """What each study has for a hypothesis, under the names of the first and in its order."""
    first_name, first = studies[0]
    gathered: dict[str, list[Entry]] = {hypothesis: [] for hypothesis in first}
    for name, study in studies:
        by_key = {name_key(hypothesis): entry for hypothesis, entry in study.items()}
        if set(map(name_key, first)) != set(by_key):
            ours, theirs = (", ".join(map(repr, one)) for one in (first, study))
            raise InputError(
                f"the studies compare different hypotheses: {first_name} has {ours}, and {name} has {theirs}; "
                "give the same hypotheses the same names in every study, and all the same rival"
            )
        for hypothesis, entries in gathered.items():
            entries.append(by_key[name_key(hypothesis)])
    return gathered


def _combined(scores: Sequence[Score], method: str) -> Score:
    """One hypothesis over all the studies."""
    summed, averaged = Fraction(1), Fraction(1, len(scores))
    loglik_factor = averaged if method == "average" else summed
    penalty_factor = summed if method == "added" else averaged
    return Score(
        hypothesis=scores[0].hypothesis,
        loglik=loglik_factor * sum(score.loglik for score in scores),
        penalty=penalty_factor * sum(score.penalty for score in scores),
        # Simulations share their seed, so their errors may all point one way.
        penalty_se=penalty_factor * sum(score.penalty_se for score in scores),
    )


def _common_criterion(studies: Sequence[Study]) -> str | None:
    known = sorted({study.criterion for study in studies if study.criterion})
    if len(known) > 1:
        warn(
            f"the studies use different criteria ({', '.join(known)}); each enters by its own, "
            "and only the differences between hypotheses have a meaning"
        )
    return known[0] if len(known) == 1 else None


def _combined_criteria(tables: Sequence[tuple[str, object]], method: str, title: str) -> Table:
    studies = [read_study(table, name) for name, table in tables]
    gathered = _by_hypothesis([(study.name, {score.hypothesis: score for score in study.scores}) for study in studies])
    scores = [_combined(of_one_hypothesis, method) for of_one_hypothesis in gathered.values()]
    return Comparison(float_rows(scores), _common_criterion(studies), title, [_METHODS[method]])


def _multiplied(rows: Sequence[Mapping[str, Fraction | None]], method: str) -> dict[str, gmpy2.mpfr | None]:
    """One hypothesis over all the studies, in the columns that they all have."""
    root = len(rows) if method == "average" else 1
    combined: dict[str, gmpy2.mpfr | None] = {}
    for column in FACTORS:
        if all(column in row for row in rows):
            factors = [row[column] for row in rows]
            combined[column] = None if None in factors else gmpy2.root(math.prod(map(gmpy2.mpfr, factors)), root)
    return combined | {"relative_error": float(sum(row["relative_error"] or 0 for row in rows)) / root}


def _combined_factors(tables: Sequence[tuple[str, object]], method: str, title: str) -> Table:
    if method not in _METHODS_FOR_FACTORS:
        raise InputError(f'method "{method}" is for the penalties of goric; for Bayes factors use "added" or "average"')
    gathered = _by_hypothesis([(name, read_bayes_study(table, name)) for name, table in tables])
    with enough_precision(None):
        rows = {hypothesis: _multiplied(of_each_study, method) for hypothesis, of_each_study in gathered.items()}
        return bayes_table(rows, None, title, [_METHODS_FOR_FACTORS[method]])


@with_shared_parameters
def combine_evidence(
    tables: Sequence[Table | DataLike] | Mapping[str, Table | DataLike], method: str = "added"
) -> Table:
    """Combine what several studies say of the same hypotheses, from their tables of `goric` or `bayes_factors`.

    The studies may differ in design and in parameters, but must be independent. Their hypotheses are matched by
    name, in any order. The result is the support for a hypothesis holding in all the studies at once.

    Parameters
    ----------
    tables
        A list of tables of `goric`, or of data frames with their columns hypothesis, loglik and penalty; or of
        `bayes_factors`, with at least hypothesis and bf_unconstrained.
    method
        "added" sums the log-likelihoods and the penalties, so that the studies' ratios of weights multiply.
        "equal" sums the log-likelihoods and averages the penalties, much as if the data were one large study.
        "average" averages both, and gives the support of a typical study. Bayes factors are multiplied by
        "added", and "average" takes their geometric mean.

    Returns
    -------
    Table
        The tables' columns in double precision, with the rows in the order of the first table. If anything was
        simulated, `penalty_se` or `bf_se` bounds the standard error of the combined value.

    See Also
    --------
    goric, bayes_factors : The table of one study.

    Examples
    --------
    >>> cov = [[1, 0.3, 0.1], [0.3, 2, 0.4], [0.1, 0.4, 1.5]]
    >>> studies = [goric(estimate, cov, {"rising": "x1 < x2 < x3"}) for estimate in ([1, 3, 2], [1, 2, 4])]
    >>> [round(table[0]["weight"], 3) for table in (*studies, combine_evidence(studies))]
    [0.665, 0.746, 0.854]
    """
    method = read_choice(method, "method", _METHODS)
    named = _named_tables(tables)
    title = f"Evidence from {len(named)} {'study' if len(named) == 1 else 'studies'}: {method}"
    kinds = {has_bayes_factors(table, name): name for name, table in named}
    if len(kinds) > 1:
        raise InputError(f"{kinds[True]} has Bayes factors, and {kinds[False]} has none; give tables of one kind")
    return (_combined_factors if True in kinds else _combined_criteria)(named, method, title)
