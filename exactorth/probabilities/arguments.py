"""Read a covariance, contrasts and limits, and put them in the one form of a region."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import nonfinite
from exactorth.arithmetic.flint_matrices import covariance_of
from exactorth.arithmetic.matrices import exact_product
from exactorth.arithmetic.printing import short_text
from exactorth.cones.covariance import as_fractions
from exactorth.cones.regions import Region
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_number
from exactorth.inputs.containers import take_apart
from exactorth.inputs.covariance import plain_doubles, read_symmetric_lazily
from exactorth.inputs.labelled import Matrix, has_rows, read_entries, read_matrix
from exactorth.inputs.labels import Labels
from exactorth.probabilities.singular import dependent_contrasts, in_the_column_space, semidefinite


@dataclass(frozen=True)
class Variables:
    """The variables that have limits: those of `cov`, or contrasts of them."""

    cov: Array
    labels: Labels
    contrasts: Array | None
    """Fractions."""
    given: tuple[Matrix, Matrix | None]
    """The covariance and the contrasts."""
    digits_as_given: bool
    """If not, what is dependent up to rounding is made exactly so."""

    def as_given(self) -> "Variables":
        return _variables(*self.given, digits_as_given=True)

    @property
    def noun(self) -> str:
        return "variables" if self.contrasts is None else "contrasts"

    def name_of(self, place: int) -> str:
        names = self.labels.names
        return f"{self.noun[:-1]} {repr(names[place]) if names else place + 1}"

    def read_limits(self, data: object, name: str) -> tuple[Array, bool]:
        return _read_by_box(data, name, self.labels, len(self.cov), self.noun)

    def read_location(self, data: object, name: str) -> tuple[Array, bool]:
        """A mean or the like, which is given for the variables of `cov`."""
        matrix, _ = self.given
        rows, is_many = _read_by_box(data, name, matrix.labels, len(matrix.values), "variables")
        if (abs(rows) == math.inf).any():
            raise InputError(f"{name} has an infinite entry; it must be finite")
        if self.contrasts is None:
            return rows, is_many
        return exact_product(as_fractions(rows), self.contrasts.T), is_many


def read_finite_symmetric(cov: object) -> Matrix:
    """Doubles stay doubles, since a large matrix may never be needed exactly."""
    matrix = read_symmetric_lazily(cov, "cov", limits.BOX_SIZE)
    limits.BOX_SIZE.check(len(matrix.values), "use a smaller matrix")
    if matrix.values.dtype != object and np.isnan(matrix.values).any():
        row, column = np.argwhere(np.isnan(matrix.values))[0] + 1
        raise InputError(f"cov is not finite: row {row}, column {column} is missing or NaN")
    return matrix


def read_variables(cov: object, contrasts: object, digits_as_given: bool = False) -> Variables:
    matrix = read_finite_symmetric(cov)
    given = None if contrasts is None else read_matrix(contrasts, "contrasts", limits.BOX_SIZE)
    return _variables(matrix, given, digits_as_given)


def _variables(matrix: Matrix, contrasts: Matrix | None, digits_as_given: bool) -> Variables:
    cov = semidefinite(matrix, digits_as_given)
    if contrasts is None:
        return Variables(cov, matrix.labels, None, (matrix, None), digits_as_given)
    rows = contrasts.aligned_columns(matrix.labels, len(cov), "variables")
    product = covariance_of(rows, cov)
    if not digits_as_given and (moved := dependent_contrasts(contrasts, rows, product, cov)) is not rows:
        rows, product = moved, covariance_of(moved, cov)
    return Variables(product, contrasts.row_labels, rows, (matrix, contrasts), digits_as_given)


def _read_limit(value: object, name: str) -> Fraction | float:
    special = nonfinite(value)
    if value is None or (special is not None and math.isnan(special)):
        raise InputError(f"{name} is missing or NaN; a side without a limit is infinite")
    return read_number(value, name) if special is None else special


def _read_by_box(data: object, name: str, labels: Labels, count: int, noun: str) -> tuple[Array, bool]:
    """A row for each box or one for all, and whether they came as rows. Many doubles stay doubles."""
    if not has_rows(data):
        return np.array([read_entries(data, name, _read_limit).aligned(labels, count, noun)], object), False
    cells = take_apart(data, name)
    values = plain_doubles(cells)
    if values is None or np.isnan(values).any():
        values = np.empty((cells.n_rows, len(cells.columns)), object)
        for (row, column), _ in np.ndenumerate(values):
            place = f"row {row + 1}, column {column + 1} of {name}"
            values[row, column] = _read_limit(cells.columns[column][row], place)
    return Matrix(name, values, cells.labels).aligned_columns(labels, count, noun), True


def _exact(values: Array) -> Array:
    return np.array([_read_limit(value, "a limit") for value in values.tolist()], object)


def _less(limits: Array, amounts: Array) -> Array:
    return np.array(
        [x if isinstance(x, float) else x - amount for x, amount in zip(limits, amounts, strict=True)], object
    )


@dataclass(frozen=True)
class Boxes:
    """The events lower ≤ mean + (Z + delta) / s ≤ upper. Each array has a row for each box."""

    variables: Variables
    lower: Array
    upper: Array
    mean: Array
    delta: Array
    df: Fraction | None
    is_many: bool
    """Whether the result is to be an array."""

    def __len__(self) -> int:
        return len(self.lower)

    def region(self, box: int) -> Region | None:
        """Without the variables that have no limit or no variance. None if the event cannot happen."""
        cov = self.variables.cov
        lower, upper, mean, delta = (_exact(rows[box]) for rows in (self.lower, self.upper, self.mean, self.delta))
        if self.df is None:
            mean, delta = mean + delta, 0 * delta
        elif delta.any():
            delta = in_the_column_space(cov, delta, self.variables.digits_as_given)
        lower, upper, is_constant = _less(lower, mean), _less(upper, mean), cov.diagonal() == 0
        if np.where(is_constant, (lower > 0) | (upper < 0), lower >= upper).any():
            return None
        has_limit = (lower != -math.inf) | (upper != math.inf)
        return Region(cov, lower, upper, delta, self.df).part(np.flatnonzero(has_limit & ~is_constant))


def read_boxes(
    variables: Variables, lower: object, upper: object, mean: object, delta: object, df: Fraction | None
) -> Boxes:
    read = {
        "lower": variables.read_limits(lower, "lower"),
        "upper": variables.read_limits(upper, "upper"),
        "mean": variables.read_location(mean, "mean"),
        "delta": variables.read_location(delta, "delta"),
    }
    counts = {name: len(rows) for name, (rows, is_many) in read.items() if is_many}
    if len(set(counts.values()) - {1}) > 1:
        listed = " and ".join(f"{name} has {count}" for name, count in counts.items())
        raise InputError(f"each box needs a row, but {listed}")
    lows, highs, means, deltas = np.broadcast_arrays(*(rows for rows, _ in read.values()))
    boxes = Boxes(variables, lows, highs, means, deltas, df, bool(counts))
    _refuse_crossed_limits(boxes)
    return boxes


def _refuse_crossed_limits(boxes: Boxes) -> None:
    for box, place in np.argwhere(boxes.lower > boxes.upper):
        # Here a double means its decimal, as it did not in that comparison.
        low, high = (_read_limit(rows[box, place], "a limit") for rows in (boxes.lower, boxes.upper))
        if low > high:
            where = f" in row {box + 1}" * boxes.is_many
            raise InputError(
                f"the limits of {boxes.variables.name_of(place)} are crossed{where}: "
                f"lower is {short_text(low, 12)}, which is above upper, {short_text(high, 12)}"
            )
