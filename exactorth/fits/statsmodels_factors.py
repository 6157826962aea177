"""The factors of a statsmodels fit that was made from a formula, by patsy or by formulaic."""

from collections.abc import Iterator, Sequence

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.fits.factors import Factor, mentions
from exactorth.fits.statsmodels_glm import Results
from exactorth.inputs.labels import label_key, label_text
from exactorth.inputs.levels import Levels


def _categorical_variables(design: Results) -> Iterator[tuple[Results, Sequence[object]]]:
    """Each with its levels."""
    if hasattr(design, "factor_infos"):
        return ((one, facts.categories) for one, facts in design.factor_infos.items() if facts.type == "categorical")
    return ((one, facts.levels) for one, facts in design.factor_contrasts.items())


def _spelling(part: Results) -> str:
    """Of a variable or a term."""
    return str(part.name() if callable(getattr(part, "name", None)) else part)


def _main_effect(design: Results, variable: Results, n_levels: int) -> tuple[list[int], Array]:
    """Its columns in the design, and their row for each level."""
    term = next((term for term in design.terms if list(term.factors) == [variable]), None)
    if term is None:
        return [], np.zeros((n_levels, 0))
    columns = list(range(len(design.column_names))[design.term_slices[term]])
    if hasattr(design, "factor_infos"):
        return columns, design.term_codings[term][0].contrast_matrices[variable].matrix
    coding = design.factor_contrasts[variable].get_coding_matrix(reduced_rank=len(columns) < n_levels)
    return columns, np.asarray(coding, float)


def _sizes(model: Results, columns: list[int], coding: Array) -> tuple[int, ...] | None:
    """Counted in the design, which has only the rows that were used; None unless each is the row of one level."""
    if model.exog is None:
        return None
    rows = np.asarray(model.exog)[:, columns]
    sizes = tuple(int(np.isclose(rows, level).all(axis=1).sum()) for level in coding)
    return sizes if sum(sizes) == len(rows) else None


def _is_text(term: str, frame: Results) -> bool:
    """Whether the formula sorted the values of a column that is not categorical."""
    variables = [name for name in getattr(frame, "columns", ()) if mentions(term, str(name))]
    is_categorical = any(str(frame[name].dtype) == "category" for name in variables)
    return bool(variables) and not is_categorical and "levels" not in term


def factors_of(model: Results, names: Sequence[str]) -> list[Factor]:
    """None are found for a model with several equations, whose coefficients' `names` are not its design's."""
    data = getattr(model, "data", None)
    design = getattr(data, "model_spec", None) or getattr(data, "design_info", None)
    if design is None or not set(design.column_names) <= set(names):
        return []
    factors = []
    for variable, values in _categorical_variables(design):
        name, labels = _spelling(variable), tuple(label_key(label_text(value)) for value in values)
        levels = Levels(labels, "sorted" if _is_text(name, getattr(data, "frame", None)) else "declared")
        columns, coding = _main_effect(design, variable, len(labels))
        places = tuple(names.index(design.column_names[column]) for column in columns)
        inside = tuple(_spelling(term) for term in design.terms if variable in term.factors and len(term.factors) > 1)
        factors.append(Factor(name, levels, places, coding, _sizes(model, columns, coding), inside))
    return factors
