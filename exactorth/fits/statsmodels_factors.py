"""The factors of a statsmodels fit that was made from a formula, by patsy or by formulaic."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.fits.factors import Factor, mentions
from exactorth.fits.statsmodels_glm import Results
from exactorth.inputs.labels import label_key, label_text
from exactorth.inputs.levels import Levels


class _Term(NamedTuple):
    """A categorical variable, as either library describes it."""

    name: str
    levels: Sequence[object]
    columns: Sequence[int]
    coding: Array
    interactions: Sequence[str]


def _patsy_terms(design: Results) -> Iterator[_Term]:
    for variable, facts in design.factor_infos.items():
        if facts.type != "categorical":
            continue
        terms = [term for term in design.terms if variable in term.factors]
        columns, coding = range(0), np.zeros((len(facts.categories), 0))
        for term in terms:
            if len(term.factors) == 1:
                columns = range(len(design.column_names))[design.term_slices[term]]
                coding = design.term_codings[term][0].contrast_matrices[variable].matrix
        interactions = [term.name() for term in terms if len(term.factors) > 1]
        yield _Term(variable.name(), facts.categories, columns, coding, interactions)


def _formulaic_terms(design: Results) -> Iterator[_Term]:
    for variable, facts in design.factor_contrasts.items():
        terms = [term for term in design.terms if variable in term.factors]
        columns, coding = [], np.zeros((len(facts.levels), 0))
        for term in terms:
            if len(term.factors) == 1:
                columns = design.term_indices[term]
                coding = np.asarray(facts.get_coding_matrix(reduced_rank=len(columns) < len(facts.levels)), float)
        interactions = [str(term) for term in terms if len(term.factors) > 1]
        yield _Term(str(variable), facts.levels, columns, coding, interactions)


def _sizes(term: _Term, model: Results) -> tuple[int, ...] | None:
    """Counted in the design, which has only the rows that were used; None unless each is the row of one level."""
    if model.exog is None:
        return None
    rows = np.asarray(model.exog)[:, list(term.columns)]
    sizes = tuple(int(np.isclose(rows, level).all(axis=1).sum()) for level in term.coding)
    return sizes if sum(sizes) == len(rows) else None


def _is_text(term: _Term, frame: Results) -> bool:
    """Whether the formula sorted the values of a column that is not categorical."""
    variables = [name for name in getattr(frame, "columns", ()) if mentions(term.name, str(name))]
    is_categorical = any(str(frame[name].dtype) == "category" for name in variables)
    return bool(variables) and not is_categorical and "levels" not in term.name


def factors_of(model: Results, names: Sequence[str]) -> list[Factor]:
    """None are found for a model with several equations, whose coefficients' `names` are not its design's."""
    data = getattr(model, "data", None)
    design = getattr(data, "model_spec", None) or getattr(data, "design_info", None)
    if design is None or not set(design.column_names) <= set(names):
        return []
    factors = []
    for term in _patsy_terms(design) if hasattr(design, "factor_infos") else _formulaic_terms(design):
        labels = tuple(label_key(label_text(level)) for level in term.levels)
        levels = Levels(labels, "sorted" if _is_text(term, getattr(data, "frame", None)) else "declared")
        columns = tuple(names.index(design.column_names[column]) for column in term.columns)
        factors.append(Factor(term.name, levels, columns, term.coding, _sizes(term, model), tuple(term.interactions)))
    return factors
