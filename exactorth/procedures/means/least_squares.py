"""The exact summary of a sample, adjusted for its covariates, and the samples that have none fit for a test."""

from fractions import Fraction

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import exact_product, exact_solve
from exactorth.cones.covariance import dependent_row
from exactorth.errors import InputError
from exactorth.procedures.covariates import Covariates
from exactorth.procedures.means.summary import Summary, exact_summary
from exactorth.procedures.samples import Sample

ROUNDING_VARIANCE = Fraction(1, 10**26)
"""A column computed from others in floats keeps less than this share of its variance, as noise in its last digits."""


def _collinear_up_to_rounding(scatter: Array) -> int | None:
    return dependent_row(scatter - np.diag(scatter.diagonal() * ROUNDING_VARIANCE))


def _check_covariates(covariates: Covariates, scatter: Array) -> None:
    column = _collinear_up_to_rounding(scatter)
    if column is None:
        return
    cause = "is collinear with the groups and the covariates before it, so the covariates are singular"
    if scatter[column, column] == 0:
        cause = "is constant within each group, so its effect cannot be told from theirs"
    raise InputError(f"{covariates.labels[column]} {cause}; leave it out")


def _adjusted_summary(sample: Sample, covariates: Covariates) -> Summary:
    """The analysis of covariance: the groups' difference at equal covariates, and the residual sums of products."""
    count = covariates.width
    groups = [np.hstack(parts) for parts in zip(covariates.groups, sample.groups, strict=True)]
    joint = exact_summary(groups, (1,) * count + sample.denominators)
    gap, difference = np.split(joint.mean[:, 0], [count])
    scatter = joint.scatter[..., 0]
    own, cross, unadjusted = scatter[:count, :count], scatter[:count, count:], scatter[count:, count:]
    _check_covariates(covariates, own)

    slopes = exact_solve(own, cross)
    residual = unadjusted - exact_product(cross.T, slopes)
    for column in range(sample.width):
        if 0 < unadjusted[column, column] * ROUNDING_VARIANCE >= residual[column, column]:
            raise InputError(f"{sample.label(column)} is determined by the covariates, so it has no variance left")
    mean = difference - exact_product(slopes.T, gap)
    imbalance = gap @ exact_solve(own, gap)
    return Summary(mean[:, None], residual[..., None], joint.sizes, count, imbalance)


def least_squares(sample: Sample) -> Summary:
    """The summary, whether or not its columns vary."""
    if sample.covariates is None:
        return exact_summary(sample.groups, sample.denominators)
    return _adjusted_summary(sample, sample.covariates)


def _check_columns_vary(sample: Sample, summary: Summary) -> None:
    within = " within each group" if len(sample.groups) == 2 else ""
    for column, squares in enumerate(summary.scatter[..., 0].diagonal()):
        if squares == 0:
            raise InputError(f"{sample.label(column)} is constant{within}, so it has no variance; leave it out")


def summarise_columns(sample: Sample) -> Summary:
    """The summary of a sample in which each column has a t statistic. There may be more columns than rows."""
    sample.check_two_rows_each()
    return summarise_pooled(sample)


def summarise_for_permuted_ranks(sample: Sample) -> Summary:
    """Their law needs no variance within the groups, as when all of one arm is rated 2 and all of the other 1."""
    limits.NORMAL_COLUMNS.check(sample.width, "use fewer columns")
    sample.check_two_rows_each()
    summary = least_squares(sample)
    for column, squares in enumerate(summary.uncentred[..., 0].diagonal()):
        if squares == 0:
            raise InputError(f"{sample.label(column)} is constant, so it has no variance; leave it out")
    return summary


def _check_enough_rows(sample: Sample, width: int) -> None:
    rows = sum(map(len, sample.groups))
    fitted = len(sample.groups) + (sample.covariates.width if sample.covariates else 0)
    if rows <= fitted:
        raise InputError(f"too few rows: a variance needs at least {fitted + 1} complete rows, and there are {rows}")
    if rows < width + fitted:
        raise InputError(
            f"too few rows: {width} columns need at least {width + fitted} complete rows, "
            f"and there are {rows}; add rows, or leave out {sample.label(rows - fitted)} and those after it"
        )


def summarise_pooled(sample: Sample, width: int = 1) -> Summary:
    """The summary of a sample with enough rows for `width` columns at a time. One group may have a single row."""
    limits.NORMAL_COLUMNS.check(sample.width, "use fewer columns")
    _check_enough_rows(sample, width)
    summary = least_squares(sample)
    _check_columns_vary(sample, summary)
    return summary


def summarise(sample: Sample, advice: str = "leave one of them out") -> Summary:
    """The summary of a sample whose covariance can be inverted."""
    summary = summarise_pooled(sample, sample.width)
    scatter = summary.scatter[..., 0]
    others = "the covariates and the columns before it" if sample.covariates else "the columns before it"
    if (column := dependent_row(scatter)) is not None:
        raise InputError(f"{sample.label(column)} is collinear with {others}; {advice}")
    if (column := _collinear_up_to_rounding(scatter)) is not None:
        raise InputError(f"{sample.label(column)} is collinear with {others}, up to rounding; {advice}")
    return summary
