"""Blumen's bivariate sign test."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING

import flint
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, DataLike, Seed, VectorLike
from exactorth.arithmetic.conversions import binary_fraction
from exactorth.arithmetic.precision import Digits, converge
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_choice, read_digits, read_generator, read_resamples
from exactorth.procedures.signs.plane import prepare_plane
from exactorth.procedures.signs.statistics import flip
from exactorth.results.pvalues import (
    DEFAULT_DIGITS,
    PValue,
    law_pvalue,
    rational_pvalue,
    resample_blocks,
    simulated_pvalue,
)
from exactorth.results.result import TestResult
from exactorth.spelling import setting

if TYPE_CHECKING:
    import mpmath

QUICK_ROWS = 20
_BLOCK_LINES = 14
_SPARE_DIGITS = 5
_MOST_SIMULATED_LINES = 100_000


def doubled_ranks(sizes: Array) -> Array:
    """Twice the mid-rank of each line, counted from 0."""
    return np.asarray(2 * np.cumsum(sizes) - sizes - 1)


def _spokes(sizes: Array) -> Array:
    """The lines spread evenly over a half turn, as complex numbers of length 1."""
    return np.asarray(np.exp(0.5j * np.pi * doubled_ranks(sizes) / sizes.sum()))


def blumen_statistic(net: Array, sizes: Array) -> Array:
    """B, from each line's upward rows minus its downward ones, along the last axis."""
    spokes = _spokes(sizes)
    return np.asarray(2 * ((net @ spokes.real) ** 2 + (net @ spokes.imag) ** 2) / sizes.sum())


class _Observed:
    """The observed statistic, and exact comparisons with it."""

    def __init__(self, net: Array, sizes: Array) -> None:
        self.net = net
        self.sizes = sizes
        self.n = int(sizes.sum())
        self.value = float(blumen_statistic(net, sizes))
        # Floats cannot order two statistics that are closer than this.
        self.doubt = 1e-13 * self.n
        self._settled: dict[bytes, bool] = {}

    def _is_zero(self, polynomial: flint.fmpz_poly) -> bool:
        """The spokes are powers of a 4n-th root of unity, at which just the cyclotomic multiples vanish."""
        return not polynomial % flint.fmpz_poly.cyclotomic(4 * self.n)

    def _square(self, net: Array) -> flint.fmpz_poly:
        """The squared length of the sum of the spokes, as a polynomial in that root, times a fixed power of it."""
        coefficients = np.zeros(2 * self.n, int)
        coefficients[doubled_ranks(self.sizes)] = net
        return flint.fmpz_poly(coefficients.tolist()) * flint.fmpz_poly(coefficients[::-1].tolist())

    def _precise(self, mp: "mpmath.MPContext", net: Array) -> "mpmath.mpf":
        spokes = [mp.expjpi(mp.mpf(rank) / (2 * self.n)) for rank in doubled_ranks(self.sizes).tolist()]
        return 2 * abs(mp.fdot(net.tolist(), spokes)) ** 2 / self.n

    def is_zero(self) -> bool:
        return self.value < self.doubt and self._is_zero(self._square(self.net))

    def to_digits(self, digits: int) -> Fraction:
        if self.is_zero():
            return Fraction(0)
        (value,) = converge(lambda mp: [self._precise(mp, self.net)], digits)
        return binary_fraction(value)

    def _compare(self, net: Array) -> bool:
        if self._is_zero(self._square(net) - self._square(self.net)):
            return True
        # The two differ, so enough digits show the sign of the difference.
        (difference,) = converge(lambda mp: [self._precise(mp, net) - self._precise(mp, self.net)], 1)
        return bool(difference > 0)

    def is_reached_by(self, net: Array) -> bool:
        net = net.astype(int)
        key = net.tobytes()
        if key not in self._settled:
            self._settled[key] = self._compare(net)
        return self._settled[key]

    def count(self, nets: Array, ways: Array) -> int:
        """How many flips reach the observed statistic, where nets[i] stands for ways[i] of them."""
        gap = blumen_statistic(nets, self.sizes) - self.value
        clearly_above = ways[gap > self.doubt].sum()
        close = np.flatnonzero(np.abs(gap) <= self.doubt)
        return int(clearly_above + sum(ways[i] for i in close if self.is_reached_by(nets[i])))


def all_flips(sizes: Array) -> tuple[Array, Array]:
    """Every net count of these lines, and how many flips give it."""
    ups = np.indices(tuple(sizes + 1), np.int8).reshape(len(sizes), int(np.prod(sizes + 1))).T
    ways = np.ones(len(ups), int)
    for size, up in zip(sizes, ups.T, strict=True):
        ways *= np.array([math.comb(size, k) for k in range(size + 1)])[up]
    return 2 * ups - sizes.astype(float), ways


def _exact_pvalue(observed: _Observed) -> PValue:
    limits.EXACT_BLUMEN_ROWS.check(observed.n, f"{setting('method', 'monte-carlo')} simulates the flips")
    # All the flips of the first lines are taken at once, for each flip of the others.
    inner_nets, inner_ways = all_flips(observed.sizes[:_BLOCK_LINES])
    outer_nets, outer_ways = all_flips(observed.sizes[_BLOCK_LINES:])
    nets = np.zeros((len(inner_nets), len(observed.sizes)))
    nets[:, :_BLOCK_LINES] = inner_nets
    hits = 0
    for net, ways in zip(outer_nets, outer_ways, strict=True):
        nets[:, _BLOCK_LINES:] = net
        hits += observed.count(nets, inner_ways * ways)
    return rational_pvalue(Fraction(hits, 1 << observed.n))


def _simulated_pvalue(observed: _Observed, n_resamples: int, rng: np.random.Generator) -> PValue:
    hits = 0
    for count in resample_blocks(n_resamples, len(observed.sizes)):
        nets = 2.0 * flip(rng, observed.sizes, count) - observed.sizes
        hits += observed.count(nets, np.ones(count, int))
    return simulated_pvalue(hits, n_resamples)


def _asymptotic_pvalue(observed: _Observed, digits: Digits) -> PValue:
    if digits == "exact":
        raise InputError(
            f"{setting('method', 'asymptotic')} is not exact; leave out digits, or use {setting('method', 'exact')}"
        )
    # B may be as large as 2n, and exp(-B/2) loses a digit for each digit of B before the point.
    statistic = observed.to_digits((digits or DEFAULT_DIGITS) + len(str(observed.n)) + _SPARE_DIGITS)
    return law_pvalue(ChiBarSquare([0, 0, 1]), statistic, digits, "asymptotic")


def _default_method(sizes: Array, digits: Digits) -> str:
    if sizes.sum() <= QUICK_ROWS or digits == "exact":
        return "exact"
    if len(sizes) > _MOST_SIMULATED_LINES:
        return "asymptotic"
    return "monte-carlo"


@with_shared_parameters
def blumen_test(
    x: DataLike,
    y: DataLike | None = None,
    *,
    mu: VectorLike = 0,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    method: str = "auto",
    n_resamples: int = 9999,
    rng: Seed = None,
    angles: str | None = None,
) -> TestResult:
    """Blumen's sign test that the centre of two columns moved, in any direction.

    The rows' lines are ranked 0 to n - 1 by angle, with mid-ranks for ties, and a_i is 1 if row i points into
    [0, π) and otherwise -1. Then B = (2/n) |Σ a_i exp(iπ rank_i / n)|² (Blumen 1958).

    Parameters
    ----------
    method
        "auto" counts every sign flip up to 20 rows and simulates beyond, up to 100,000 distinct lines,
        where it turns asymptotic. "exact" goes on to 24 rows; "monte-carlo" simulates; "asymptotic" gives
        exp(-B/2), which assumes that there are few ties.
    angles
        "degrees" or "radians" if x is one column of directions. Rounded cosines and sines would lose the
        ties between opposite directions.

    Returns
    -------
    TestResult
        B, and its p-value. With `y`, the rows are the differences x - y. Rows at `mu` are not counted in n.

    References
    ----------
    Blumen, I. (1958). A new bivariate sign test. Journal of the American Statistical Association 53, 448-456.

    See Also
    --------
    hodges_test : Another sign test for any direction.
    sign_test : The one-sided sign test.

    Examples
    --------
    >>> blumen_test([[1, 2], [3, 1], [2, 5], [-1, 4], [4, -1], [1, 1]]).precise_pvalue
    3/16
    """
    digits = read_digits(digits)
    method = read_choice(method, "method", ("auto", "exact", "monte-carlo", "asymptotic"))
    n_resamples, generator = read_resamples(n_resamples), read_generator(rng)
    sample = prepare_plane(x, y, mu, paired, nan_policy, angles)
    sizes = sample.lines.sizes
    observed = _Observed(sample.lines.up - sample.lines.down, sizes)
    parameters = {"n": observed.n}
    if method == "auto":
        method = _default_method(sizes, digits)
    if method == "exact":
        pvalue = _exact_pvalue(observed)
    elif method == "monte-carlo":
        pvalue = _simulated_pvalue(observed, n_resamples, generator)
        parameters["n_resamples"] = n_resamples
    else:
        pvalue = _asymptotic_pvalue(observed, digits)
    return pvalue.result(
        method="Blumen's bivariate sign test",
        statistic=0.0 if observed.is_zero() else observed.value,
        statistic_name="B",
        parameters=parameters,
        notes=sample.notes,
        **sample.fields,
    )
