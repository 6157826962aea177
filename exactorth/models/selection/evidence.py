"""The evidence of several studies on the same hypotheses."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from exactorth.arithmetic.aliases import DataLike
from exactorth.arithmetic.conversions import shown
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError, warn
from exactorth.inputs.arguments import as_list, is_listing, read_choice
from exactorth.inputs.labels import label_text
from exactorth.models.selection.comparison import Comparison, Score, float_rows, name_key
from exactorth.models.selection.studies import Study, read_study
from exactorth.results.table import Table

_METHODS = {
    "added": "The log-likelihoods are summed, and so are the penalties.",
    "equal": "The log-likelihoods are summed, and the penalties averaged.",
    "average": "The log-likelihoods are averaged, and so are the penalties.",
}


def _read_studies(tables: object) -> list[Study]:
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
        raise InputError(f"tables is {shown(tables)}; give a list with the table of goric for each study")
    return [read_study(table, name) for name, table in named]


def _in_order_of(first: Study, study: Study) -> list[Score]:
    by_name = {name_key(score.hypothesis): score for score in study.scores}
    wanted = [name_key(score.hypothesis) for score in first.scores]
    if set(wanted) != set(by_name):
        ours, theirs = (", ".join(repr(score.hypothesis) for score in one.scores) for one in (first, study))
        raise InputError(
            f"the studies compare different hypotheses: {first.name} has {ours}, and {study.name} has {theirs}; "
            "give the same hypotheses the same names in every study, and all the same rival"
        )
    return [by_name[key] for key in wanted]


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


@with_shared_parameters
def combine_evidence(
    tables: Sequence[Table | DataLike] | Mapping[str, Table | DataLike], method: str = "added"
) -> Table:
    """Combine what several studies say of the same hypotheses, from their tables of `goric`.

    The studies may differ in design and in parameters, but must be independent. Their hypotheses are matched by
    name, in any order. The result is the support for a hypothesis holding in all the studies at once.

    Parameters
    ----------
    tables
        A list of tables of `goric`, or of data frames with their columns hypothesis, loglik and penalty.
    method
        "added" sums the log-likelihoods and the penalties, so that the studies' ratios of weights multiply.
        "equal" sums the log-likelihoods and averages the penalties, much as if the data were one large study.
        "average" averages both, and gives the support of a typical study.

    Returns
    -------
    Table
        The columns of `goric` in double precision, with the rows in the order of the first table. If any penalty
        was simulated, `penalty_se` bounds the standard error of the combined one.

    See Also
    --------
    goric : The table of one study.

    Examples
    --------
    >>> cov = [[1, 0.3, 0.1], [0.3, 2, 0.4], [0.1, 0.4, 1.5]]
    >>> studies = [goric(estimate, cov, {"rising": "x1 < x2 < x3"}) for estimate in ([1, 3, 2], [1, 2, 4])]
    >>> [round(table[0]["weight"], 3) for table in (*studies, combine_evidence(studies))]
    [0.665, 0.746, 0.854]
    """
    method = read_choice(method, "method", _METHODS)
    studies = _read_studies(tables)
    aligned = [_in_order_of(studies[0], study) for study in studies]
    scores = [_combined(of_one_hypothesis, method) for of_one_hypothesis in zip(*aligned, strict=True)]
    title = f"Evidence from {len(studies)} {'study' if len(studies) == 1 else 'studies'}: {method}"
    return Comparison(float_rows(scores), _common_criterion(studies), title, [_METHODS[method]])
