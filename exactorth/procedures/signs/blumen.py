"""Blumen's bivariate sign test."""

import math
from fractions import Fraction
from typing import Any

import flint
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, DataLike, Seed, VectorLike
from exactorth.arithmetic.precision import Digits, converge, read_digits
from exactorth.arithmetic.reading import binary_fraction, read_choice, read_generator, read_resamples
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.procedures.pvalues import PValue, law_pvalue, rational_pvalue, resample_blocks, simulated_pvalue
from exactorth.procedures.result import TestResult
from exactorth.procedures.signs.plane import prepare_plane
from exactorth.procedures.signs.statistics import flip

QUICK_ROWS = 20
_BLOCK_LINES = 14
_MOST_SIMULATED_LINES = 100_000


def doubled_ranks(sizes: Array) -> Array:
    """Twice the mid-rank of each line, counted from 0."""
    return np.asarray(2 * np.cumsum(sizes) - sizes - 1)


def _spokes(sizes: Array) -> Array:
    return np.asarray(np.exp(0.5j * np.pi * doubled_ranks(sizes) / sizes.sum()))


def blumen_statistic(net: Array, sizes: Array) -> Array:
    """B, from each line's upward rows minus its downward ones, along the last axis."""
    spokes = _spokes(sizes)
    return np.asarray(2 * ((net @ spokes.real) ** 2 + (net @ spokes.imag) ** 2) / sizes.sum())


class _Observed:
    """The observed statistic, and exact comparisons with it."""

    def __init__(self, net: Array, sizes: Array) -> None:
        self.net, self.sizes, self.n = net, sizes, int(sizes.sum())
        self.value = float(blumen_statistic(net, sizes))
        self.doubt = 1e-13 * self.n
        self._settled: dict[bytes, bool] = {}

    def _is_zero(self, polynomial: flint.fmpz_poly) -> bool:
        """The spokes are powers of a 4n-th root of unity, at which just the cyclotomic multiples vanish."""
        return not polynomial % flint.fmpz_poly.cyclotomic(4 * self.n)

    def _square(self, net: Array) -> flint.fmpz_poly:
        coefficients = np.zeros(2 * self.n, int)
        coefficients[doubled_ranks(self.sizes)] = net
        return flint.fmpz_poly(coefficients.tolist()) * flint.fmpz_poly(coefficients[::-1].tolist())

    def _precise(self, mp: Any, net: Array) -> Any:
        pairs = zip(net.tolist(), doubled_ranks(self.sizes).tolist(), strict=True)
        return 2 * abs(mp.fsum(a * mp.expjpi(mp.mpf(rank) / (2 * self.n)) for a, rank in pairs)) ** 2 / self.n

    def is_zero(self) -> bool:
        return self.value < self.doubt and self._is_zero(self._square(self.net))

    def to_digits(self, digits: int) -> Fraction:
        return (
            Fraction(0)
            if self.is_zero()
            else binary_fraction(converge(lambda mp: [self._precise(mp, self.net)], digits)[0])
        )

    def is_reached_by(self, net: Array) -> bool:
        net = net.astype(int)
        if net.tobytes() not in self._settled:
            self._settled[net.tobytes()] = self._is_zero(self._square(net) - self._square(self.net)) or bool(
                converge(lambda mp: [self._precise(mp, net) - self._precise(mp, self.net)], 1)[0] > 0
            )
        return self._settled[net.tobytes()]

    def count(self, nets: Array, ways: Array) -> int:
        """How many flips reach the observed statistic, where nets[i] stands for ways[i] of them."""
        gap = blumen_statistic(nets, self.sizes) - self.value
        close = np.flatnonzero(np.abs(gap) <= self.doubt)
        return int(ways[gap > self.doubt].sum() + sum(ways[i] for i in close if self.is_reached_by(nets[i])))


def all_flips(sizes: Array) -> tuple[Array, Array]:
    """Every net count of these lines, and how many flips give it."""
    ups = np.indices(tuple(sizes + 1), np.int8).reshape(len(sizes), int(np.prod(sizes + 1))).T
    ways = np.ones(len(ups), int)
    for size, up in zip(sizes, ups.T, strict=True):
        ways *= np.array([math.comb(size, k) for k in range(size + 1)])[up]
    return 2 * ups - sizes.astype(float), ways


def _exact_pvalue(observed: _Observed) -> PValue:
    limits.EXACT_BLUMEN_ROWS.check(observed.n, 'method="monte-carlo" simulates the flips')
    (inner, inner_ways), outer = (all_flips(part) for part in np.split(observed.sizes, [_BLOCK_LINES]))
    nets = np.zeros((len(inner), len(observed.sizes)))
    nets[:, :_BLOCK_LINES], hits = inner, 0
    for net, ways in zip(*outer, strict=True):
        nets[:, _BLOCK_LINES:] = net
        hits += observed.count(nets, inner_ways * ways)
    return rational_pvalue(Fraction(hits, 1 << observed.n))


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
        flips = (2.0 * flip(generator, sizes, count) - sizes for count in resample_blocks(n_resamples, len(sizes)))
        pvalue = simulated_pvalue(sum(observed.count(nets, np.ones(len(nets), int)) for nets in flips), n_resamples)
        parameters["n_resamples"] = n_resamples
    elif digits == "exact":
        raise InputError('method="asymptotic" is not exact; leave out digits, or use method="exact"')
    else:
        statistic = observed.to_digits((digits or 15) + len(str(observed.n)) + 5)
        pvalue = law_pvalue(ChiBarSquare([0, 0, 1]), statistic, digits, "asymptotic")
    return pvalue.result(
        method="Blumen's bivariate sign test",
        statistic=0.0 if observed.is_zero() else observed.value,
        statistic_name="B",
        parameters=parameters,
        notes=sample.notes,
        **sample.fields,
    )
