"""Find the structure of a covariance, exactly or up to rounding. It decides the route to weights and probabilities.

A matrix holds Fractions, or doubles that mean the shortest decimals that print them. Correlations are compared as
signed squares, ρ |ρ|, which are rational.
"""

import itertools
import math
from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cached_property

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import elementwise
from exactorth.cones.covariance import as_fractions, float_correlations

MOST_DEFECT = 1e-9
"""A matrix that is further than this from a form does not have it."""
_CLEARLY_NOT_ZERO = 1e-7
_EPSILON = float(np.finfo(float).eps)


def independent_blocks(linked: Array) -> list[Array]:
    """The groups of coordinates that are joined, directly or through others, by a symmetric Boolean matrix."""
    if len(linked) and linked[0].all():
        return [np.arange(len(linked))]
    from scipy.sparse import csgraph

    count, labels = csgraph.connected_components(linked, directed=False)
    return [np.flatnonzero(labels == label) for label in range(count)]


def path(linked: Array) -> list[int] | None:
    """The coordinates in order, if each is linked only to the one before it and the one after."""
    neighbours = linked.sum(axis=0) - 1
    if neighbours.max() > 2 or neighbours.sum() != 2 * (len(linked) - 1):
        return None
    order, unseen = [int(neighbours.argmin())], np.ones(len(linked), bool)
    while len(order) < len(linked):
        unseen[order[-1]] = False
        onward = np.flatnonzero(linked[order[-1]] & unseen)
        if not len(onward):
            return None
        order.append(int(onward[0]))
    return order


def signed_squares(cov: Array, rows: "Array | list[int]", columns: "Array | list[int]") -> Array:
    """ρ |ρ| for each pair of a row and a column."""
    variances, shared = as_fractions(cov.diagonal()), as_fractions(cov[rows, columns])
    return np.asarray(shared * abs(shared) / (variances[rows] * variances[columns]))


def _float_roots(squares: Array) -> Array:
    rounded = squares.astype(float)
    return np.asarray(np.sign(rounded) * np.sqrt(np.abs(rounded)))


def relative_harm(defect: float, log_probability: float) -> float:
    """A first-order bound on the relative change in any event's probability, when the covariance moves by `defect`.

    The change is half the mean of z'Ez - tr E given the event, where E is the whitened difference. The tail bound of
    Laurent and Massart (2000) for that form holds its mean on an event of probability exp(-x) to 2 |E| (√x + x).
    """
    x = max(0.0, -log_probability)
    return defect * (math.sqrt(x) + x)


class Form(ABC):
    """Correlations of a special form that are close to those of `cov`, or equal to them."""

    def __init__(self, cov: Array, found: Array, ideal: Array, floor: "Array | float | None" = None) -> None:
        """The ideal matrix is at least diag(floor), which is by default its least eigenvalue."""
        self.cov, self.found, self.ideal, self._given_floor = cov, found, ideal, floor
        np.fill_diagonal(ideal, 1)

    @abstractmethod
    def _ideal_squares(self, row: int) -> Array:
        """The form's signed squares between this coordinate and those before it, as gmpy2's rationals."""

    @cached_property
    def _spreads(self) -> Array:
        floor = np.linalg.eigvalsh(self.ideal)[0] if self._given_floor is None else self._given_floor
        return np.asarray(np.sqrt(np.maximum(floor, 0)) + np.zeros(len(self.cov)))

    def _whitened_norm(self, differences: Array) -> float:
        np.fill_diagonal(differences, 0)
        with np.errstate(all="ignore"):
            return float(
                np.nan_to_num(np.linalg.norm(differences / self._spreads / self._spreads[:, None]), nan=np.inf)
            )

    @cached_property
    def rough_defect(self) -> float:
        """A bound on the Frobenius norm of what the form leaves out, after whitening. It is found in doubles."""
        differences = np.abs(self.found - self.ideal)
        if differences.max() > MOST_DEFECT:
            return math.inf
        return self._whitened_norm(differences + _EPSILON * np.abs(self.ideal))

    @cached_property
    def defect(self) -> float:
        """The same from exact differences, which takes longer. It is 0 only if the form is exact."""
        if np.abs(self.found - self.ideal).max() > MOST_DEFECT:
            return math.inf
        exact = elementwise(gmpy2.mpq, as_fractions(self.cov))
        variances, differences = exact.diagonal(), np.zeros(exact.shape)
        for i in range(1, len(exact)):
            gaps = exact[i, :i] * abs(exact[i, :i]) / (variances[:i] * variances[i]) - self._ideal_squares(i)
            differences[i, :i] = np.maximum(abs(gaps).astype(float), np.finfo(float).tiny * (gaps != 0))
        if not differences.any():
            return 0
        # A difference of two squares is that of the roots times their sum.
        sums = np.maximum(np.abs(self.found) + np.abs(self.ideal), np.finfo(float).tiny)
        differences = np.minimum(differences / sums, np.sqrt(2 * differences))
        return max(self._whitened_norm(differences + differences.T), float(np.finfo(float).tiny))

    def is_within(self, most_defect: float) -> bool:
        return self.rough_defect <= most_defect or self.defect <= most_defect


class Equal(Form):
    def __init__(self, cov: Array, found: Array, rho: Fraction) -> None:
        floor = float(min(1 - rho, 1 + (len(cov) - 1) * rho))
        super().__init__(cov, found, np.full(found.shape, float(rho)), floor)
        self.rho = rho

    def _ideal_squares(self, row: int) -> Array:
        return np.full(row, gmpy2.mpq(self.rho * abs(self.rho)))


class OneFactor(Form):
    """Correlations λ_i λ_j."""

    def __init__(self, cov: Array, found: Array, squares: Array) -> None:
        loadings = _float_roots(squares)
        super().__init__(cov, found, np.outer(loadings, loadings), (1 - abs(squares)).astype(float))
        self.squares, self._quick_squares = squares, elementwise(gmpy2.mpq, squares)
        """λ_i |λ_i|, each between -1 and 1."""

    def _ideal_squares(self, row: int) -> Array:
        return np.asarray(self._quick_squares[:row] * self._quick_squares[row])


class Band(Form):
    """In `order`, only neighbours are correlated."""

    def __init__(self, cov: Array, found: Array, order: list[int], squares: Array) -> None:
        self.order, self.squares = order, squares
        """ρ |ρ| for each pair of neighbours."""
        self._matrix = np.zeros(found.shape, object)
        self._matrix[order[:-1], order[1:]] = self._matrix[order[1:], order[:-1]] = elementwise(gmpy2.mpq, squares)
        super().__init__(cov, found, _float_roots(self._matrix))

    def _ideal_squares(self, row: int) -> Array:
        return self._matrix[row, :row]


class Chain(Form):
    """A Markov chain: in `order`, each correlation is the product of those of the neighbours in between."""

    def __init__(self, cov: Array, found: Array, order: list[int]) -> None:
        self.order, self.squares = order, signed_squares(cov, order[:-1], order[1:])
        """ρ |ρ| for each pair of neighbours."""
        ideal = np.eye(len(cov))
        for i, link in enumerate(_float_roots(self.squares), 1):
            ideal[i, :i] = ideal[:i, i] = ideal[i - 1, :i] * link
        super().__init__(cov[np.ix_(order, order)], found[np.ix_(order, order)], ideal)
        self._products = [np.array([gmpy2.mpq(1)])]

    def _ideal_squares(self, row: int) -> Array:
        self._products = [np.append(self._products[-1] * gmpy2.mpq(self.squares[row - 1]), gmpy2.mpq(1))]
        return self._products[-1][:-1]

    @cached_property
    def rough_defect(self) -> float:
        """A chain is whitened by its innovations, which is far sharper than by its least eigenvalue."""
        links = np.append(0, _float_roots(self.squares))[:, None]
        if np.abs(self.found - self.ideal).max() > MOST_DEFECT or np.abs(links).max() >= 1:
            return math.inf

        def whitened_norm(matrix: Array, factors: Array) -> float:
            for _ in range(2):
                matrix = ((matrix + factors * np.roll(matrix, 1, axis=0)) / np.sqrt(1 - links**2)).T
            return float(np.linalg.norm(matrix))

        return whitened_norm(self.found - self.ideal, -links) + _EPSILON * whitened_norm(abs(self.ideal), abs(links))

    @cached_property
    def defect(self) -> float:
        """The products of a chain that is not exact grow too long to compare, so its rough defect has to do."""
        exact = elementwise(gmpy2.mpq, as_fractions(self.cov))
        steps = itertools.pairwise(range(len(exact)))
        is_exact = all((exact[j, :i] * exact[i, i] == exact[i, :i] * exact[i, j]).all() for i, j in steps)
        return 0 if is_exact else self.rough_defect


def equal_correlations(cov: Array) -> Equal | None:
    """For three coordinates or more. Equal correlations are then rational: their product is, and so is their square."""
    found = float_correlations(cov)
    off_diagonal = found[~np.eye(len(cov), dtype=bool)]
    if np.ptp(off_diagonal) > MOST_DEFECT:
        return None
    [square] = signed_squares(cov, [0], [1])
    rho = Fraction(math.isqrt(abs(square.numerator)), math.isqrt(square.denominator)) * (-1 if square < 0 else 1)
    if rho * abs(rho) != square:
        rho = Fraction(float(np.median(off_diagonal)))
    return Equal(cov, found, rho) if -1 < (len(cov) - 1) * rho < len(cov) - 1 else None


def one_factor(cov: Array) -> OneFactor | None:
    """For two coordinates or more."""
    found = float_correlations(cov)
    if len(cov) == 2:
        # Two leave a choice; this one is half way between the extremes.
        [link] = signed_squares(cov, [0], [1])
        own = (1 + abs(link)) / 2
        return OneFactor(cov, found, np.array([own, link / own])) if own < 1 else None
    # The largest loadings are those that rounding has harmed least.
    pivot, second, third = np.argsort(-np.abs(found[0]), kind="stable")[:4][-3:].tolist()
    with_second, with_third, between, variance = as_fractions(
        cov[[pivot, pivot, second, pivot], [second, third, third, pivot]]
    )
    if with_second * with_third * between <= 0:
        return None
    own = with_second * with_third / between / variance
    squares = signed_squares(cov, np.full(len(cov), pivot), np.arange(len(cov))) / own
    squares[pivot] = own
    return OneFactor(cov, found, squares) if (abs(squares) < 1).all() else None


def band(cov: Array, square: Fraction | None = None) -> Band | None:
    """With `square`, all neighbours are to have that one."""
    found = float_correlations(cov)
    order = path(cov != 0) or path(np.abs(found) > _CLEARLY_NOT_ZERO)
    if order is None:
        return None
    squares = signed_squares(cov, order[:-1], order[1:]) if square is None else np.full(len(cov) - 1, square)
    return Band(cov, found, order, squares)


def chain(cov: Array) -> Chain | None:
    """Correlations fall with the distance along a chain, so it grows at either end by the most correlated one left."""
    found = float_correlations(cov)
    sizes, order = np.abs(found), [0]
    for _ in range(len(cov) - 1):
        sizes[:, [order[0], order[-1]]] = -1
        end, nearest = np.unravel_index(sizes[[order[-1], order[0]]].argmax(), (2, len(cov)))
        order.insert(0 if end else len(order), int(nearest))
    form = Chain(cov, found, order)
    return form if (abs(form.squares) < 1).all() else None
