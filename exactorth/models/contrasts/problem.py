"""From the arguments of a contrast test to its question: which combinations of which estimates, by what names."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import exact_product
from exactorth.errors import InputError, collected_warnings, warn
from exactorth.fits.factors import Factor, each_its_own, find_factor
from exactorth.fits.record import Coefficients, Fit, FittedData
from exactorth.inputs.groups import Groups, check_several
from exactorth.inputs.labels import Labels
from exactorth.inputs.levels import Levels
from exactorth.models.contrasts.families import NamedFamily, named_family
from exactorth.models.contrasts.rows import Rows, are_texts, read_rows
from exactorth.procedures.two_values import by_normal_theory, has_two_values
from exactorth.results.result import TestResult

_WRITTEN = "the contrasts given"


@dataclass(frozen=True)
class Problem:
    title: str
    rows: Rows
    """Over the levels of the factor, or without one over the coefficients."""
    factor: Factor | None = None
    notes: tuple[str, ...] = ()
    parameters: Mapping[str, object] = field(default_factory=dict)

    def on_coefficients(self, fit: Fit) -> tuple[list[int], Array]:
        """The places of the coefficients that the contrasts involve, and the contrasts over those."""
        matrix, columns = self.rows.matrix, np.arange(self.rows.matrix.shape[1])
        reasons = dict(fit.coefficients.unusable)
        if self.factor is not None:
            self.check_sums()
            matrix, columns = exact_product(matrix, self.factor.exact_coding()), np.array(self.factor.columns)
            reasons |= dict.fromkeys(self.factor.confounded, "is aliased with other terms of the fit")
        is_used = matrix.astype(bool)
        for row, place in np.argwhere(is_used & np.isin(columns, list(reasons))).tolist():
            cause = f"the coefficient {fit.names[columns[place]]!r} {reasons[columns[place]].partition(';')[0]}"
            raise InputError(f"the contrast {self.rows.names[row]!r} cannot be estimated: {cause}")
        return columns[is_used.any(axis=0)].tolist(), matrix[:, is_used.any(axis=0)]

    def check_sums(self) -> None:
        factor = self.factor
        for name, row in zip(self.rows.names, self.rows.matrix, strict=True):
            if factor and not factor.has_means and row.sum():
                raise InputError(
                    f"the contrast {name!r} cannot be estimated: its weights on the levels of {factor.name} do not "
                    "sum to zero, as they must unless the contrast names the coefficients"
                )


def fit_of_groups(groups: Groups) -> Fit:
    """The one-way layout, with a coefficient for each group."""
    cov = np.diag([groups.variance / size for size in groups.sizes])
    factor = each_its_own("", groups.levels, groups.sizes)
    return Fit(
        Coefficients.named(groups.levels.names),
        np.array(groups.means),
        cov,
        df=(Fraction(groups.df),) * len(cov),
        model="one-way layout",
        cov_kind="exact",
        data=FittedData(read_factors=lambda: [factor]),
    )


def of_raw_groups(result: TestResult, groups: Groups) -> TestResult:
    """With what only the values themselves tell."""
    advice = "For events, give contrast_test a binomial model."
    return by_normal_theory(
        replace(result, n_dropped=groups.n_dropped), ["the response"] * has_two_values(groups.columns), advice
    )


def _factors(fit: Fit) -> Sequence[Factor]:
    """A bare estimate has a group for each entry. Independent ones have sizes in proportion to their precisions."""
    if fit.model in ("glht", "emmGrid") and not fit.data.read_factors():
        raise InputError(
            f"this {fit.model} is not one set of groups; give it with its own contrasts, as pairs(grid) has them, and "
            "leave out the family"
        )
    if fit.model is not None:
        return fit.data.read_factors()
    if any(name.strip("()") in ("Intercept", "const") for name in fit.names):
        raise InputError("estimate has an intercept, so its entries are not the groups' means; give the fit itself")
    variances = fit.cov.diagonal()
    are_independent = all(variances > 0) and np.count_nonzero(fit.cov) == len(variances)
    sizes = [1 / Fraction(str(variance)) for variance in variances] if are_independent else None
    return [each_its_own("", Levels(fit.names, "listed"), sizes)]


def group_notes(names: Sequence[str], needs_control: bool, needs_order: bool) -> tuple[str, ...]:
    """What a reader must know in order to trust the names of the contrasts."""
    control = f"The control is {names[0]!r}."
    order = f"The groups are in the order {', '.join(names)}."
    return (control,) * needs_control + (order,) * needs_order


def _named_problem(family: NamedFamily, given: Factor, control: object) -> Problem:
    if control is None and given.levels.origin == "sorted" and given.reference != given.levels.names[0]:
        # Text has no order of its own, so a reference level that was chosen is the only word on the matter.
        control = given.reference if family.needs_control else None
    factor = given.arranged(control, needs_control=family.needs_control, needs_order=family.needs_order)
    check_several(factor.levels)
    first = factor.levels.names[0]
    if family.needs_control and control is None and given.reference not in (None, first, given.levels.names[0]):
        warn(
            f"the control is {first!r}, although the fit's reference level is {given.reference!r}; name one as control"
        )
    if family.needs_sizes and factor.sizes is None:
        warn("the groups' sizes are not known, so the contrasts weight them equally; for other weights give a matrix")
    rows = Rows(family.row_names(factor.levels.names), family.matrix(factor.sizes or [1] * len(factor.coding)))
    notes = group_notes(factor.levels.names, family.needs_control, family.needs_order)
    return Problem(family.title, rows, factor, notes, {"control": first} if family.needs_control else {})


def _on_levels(contrasts: object, factor: Factor) -> Problem:
    if factor.levels.origin == "found":
        factor = factor.arranged()
    names = factor.levels.names
    # A level such as 10 is easier to write as dose10 than in backticks.
    variable = re.sub(r"^[\w.]+\(([\w.]+).*", r"\1", factor.name)
    aliases = {variable + level: place for place, level in enumerate(names) if variable + level not in names}
    notes = group_notes(names, needs_control=False, needs_order=not are_texts(contrasts))
    return Problem(_WRITTEN, read_rows(contrasts, Labels(names), "groups", aliases), factor, notes)


def _on_coefficients(contrasts: object, fit: Fit) -> Problem:
    return Problem(_WRITTEN, read_rows(contrasts, Labels(fit.names), "coefficients", fit.coefficients.aliases))


def _has_labels(contrasts: object, names: Sequence[str]) -> bool:
    labels = getattr(contrasts, "columns", contrasts if isinstance(contrasts, Mapping) else ())
    return isinstance(labels, Iterable) and set(map(str, labels)) == set(names)


def _written_problem(contrasts: object, fit: Fit) -> Problem:
    """Over the levels of the fit's only factor, unless the contrasts suit only the coefficients."""
    factors = fit.data.read_factors()
    if not factors or _has_labels(contrasts, fit.names):
        return _on_coefficients(contrasts, fit)
    try:
        with collected_warnings() as warnings:
            problem = _on_levels(contrasts, find_factor(factors))
        if are_texts(contrasts):
            # Alone, dose10 is a coefficient; in dose10 - dose0 it is a level.
            problem.check_sums()
    except InputError as on_levels:
        try:
            return _on_coefficients(contrasts, fit)
        except InputError:
            others = "" if factors[0].levels.names == fit.names else f"; or use the coefficients {Labels(fit.names)}"
            raise InputError(f"{on_levels}{others}") from None
    for message in warnings:
        warn(message)
    return problem


def read_problem(fit: Fit, contrasts: object, factor: object, control: object) -> Problem:
    family = named_family(contrasts)
    if family is None and control is not None:
        raise InputError("control goes with a named family; contrasts that are written out name it themselves")
    if factor is not None and (fit.model is None or not all(term.name for term in _factors(fit))):
        raise InputError("factor names a term of a fitted model, and this is none; leave it out")
    if family is not None:
        return _named_problem(family, find_factor(_factors(fit), factor), control)
    if factor is not None:
        return _on_levels(contrasts, find_factor(_factors(fit), factor))
    return _written_problem(contrasts, fit)
