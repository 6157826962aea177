"""The balls hold the truth at every precision, and with any number of terms."""

import math
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx

from exactorth import LimitError, PrecisionError, limits
from exactorth.arithmetic.precision import ball_precision
from exactorth.cones.lattice import face_lattice
from exactorth.cones.regions import Region
from exactorth.gaussian.proved import moments, one_factor, scales, series
from exactorth.gaussian.proved.balls import Proof, ends
from exactorth.gaussian.proved.boxes import Faces
from exactorth.gaussian.proved.weights import equal_proof, general_proof, lattice_proof, subset_proof
from tests.probabilities.oracles import region
from tests.support import big, load, oracle

REFERENCE = load("proofs.json")
exact = np.vectorize(Fraction, otypes=[object])


def holds(ball, truth):
    low, high = ends(ball)
    return big(low) <= big(truth) <= big(high)


def simple_order(size):
    differences = np.diff(np.eye(size + 1, dtype=int), axis=0)
    return exact((differences @ differences.T).tolist())


def one_factor_case(case):
    loadings = exact(case["loadings"])
    cov = np.outer(loadings, loadings)
    np.fill_diagonal(cov, Fraction(1))
    mean = exact(case["mean"])
    return Region(cov, -mean, np.full(len(cov), math.inf, object), 0 * mean)


def bare(curve, df=None, dimension=None):
    """A proof without spare bits, so that the precision is what a test sets."""
    if df is None:
        return Proof(lambda: [curve.over(scales.ONE)(arb(1))], None, 0)

    def enclose():
        bits = ctx.prec
        with ball_precision(64):
            rule = scales.Rule(Fraction(df), dimension, bits)
        return [rule.mean(curve.over(rule.span))]

    return Proof(enclose, None, 0)


def by_faces(box, rank=None):
    return bare(Faces(box, rank or len(box)), box.df, len(box))


def square_cone():
    """x3 ≥ |x1| and x3 ≥ |x2|: one of the six cones over a cube's faces, so its last weight is 1/6."""
    rows = np.array([[1, 0, 1], [-1, 0, 1], [0, 1, 1], [0, -1, 1]])
    cov = exact((rows @ rows.T).tolist())
    return lattice_proof(cov, face_lattice(cov))


def mass(lower, upper):
    return oracle.ncdf(upper) - oracle.ncdf(lower)


SUM = [[1, 0, 1], [0, 1, 1], [1, 1, 2]]
SHIFTED = REFERENCE["one_factor"][0]
# Each proof with its last number. Six equal groups are in order with chance 1/6!, and one of seven is least with 1/7.
KNOWN = {
    "subsets": (lambda: subset_proof(simple_order(5)), Fraction(1, 720)),
    "equal": (lambda: equal_proof(6, Fraction(1, 2)), Fraction(1, 7)),
    "equal series": (lambda: by_faces(region(2 * np.eye(4), 2)), oracle.ncdf(-oracle.sqrt(2)) ** 4),
    "box": (lambda: by_faces(region(np.eye(2), [-1, 1], [2, 3])), mass(-1, 2) * mass(1, 3)),
    # Two independent normals and their sum, whose limit cuts nothing off; and a Cauchy variable.
    "singular": (lambda: by_faces(region(SUM, [-1, 0, -1], [2, math.inf, math.inf]), 2), mass(-1, 2) / 2),
    "t": (lambda: by_faces(region([[1]], -1, 3, df=1)), (oracle.atan(1) + oracle.atan(3)) / oracle.pi),
    "lattice": (square_cone, Fraction(1, 6)),
    "series": (lambda: by_faces(one_factor_case(SHIFTED)), SHIFTED["probability"]),
    "one factor": (lambda: bare(one_factor.one_factor(one_factor_case(SHIFTED))), SHIFTED["probability"]),
}


@pytest.mark.parametrize("name", KNOWN)
def test_at_a_low_precision_a_ball_widens_and_holds_the_truth(name):
    make, truth = KNOWN[name]
    radii = []
    for bits in (2, 5, 10, 20, 40, 80):
        with ball_precision(bits):
            found = make().enclose()[-1]
        assert holds(found, truth)
        radii.append(float(found.rad()))
    assert radii[0] > 1e-3 > radii[-2] > 1e-17 > radii[-1]


@pytest.mark.parametrize(
    ("name", "module", "count", "counts"),
    [
        ("subsets", moments, "degree_for", (1, 2, 3, 5, 8, 13, 25)),
        ("equal", moments, "degree_for", (1, 2, 3, 5, 8, 13, 25)),
        ("lattice", moments, "degree_for", (1, 2, 3, 5, 8, 13, 25)),
        ("series", series, "terms_for", (1, 10, 30, 50, 80, 130)),
        ("box", series, "terms_for", (1, 10, 20, 40, 70)),
        ("singular", series, "terms_for", (1, 5, 10, 20, 40)),
        ("t", scales, "_whole", (1, 10, 100, 500)),
        ("one factor", one_factor, "_nodes_per_unit", (1, 2, 3, 4)),
        ("one factor", one_factor, "_nodes_per_side", (1, 3, 10, 20, 40)),
    ],
)
def test_with_too_few_terms_a_ball_widens_and_holds_the_truth(name, module, count, counts, monkeypatch):
    make, truth = KNOWN[name]
    radii = []
    for few in counts:
        monkeypatch.setattr(module, count, lambda *_, few=few: few)
        # Rounding is negligible here, so only the bound on truncation can cover the error.
        with ball_precision(128):
            found = make().enclose()[-1]
        assert holds(found, truth)
        radii.append(float(found.rad()))
    assert radii[0] > 1e-3 and 1e-8 > radii[-1] > 1e-29


@pytest.mark.parametrize("gap", ["1", "1e-3", "1e-30", "1e-200"])
@pytest.mark.parametrize("sign", [1, -1])
def test_ill_conditioned_matrices_meet_the_arcsines(gap, sign):
    rho = sign * (1 - Fraction(gap) / 2)
    cov = exact([[1, rho, rho / 3], [rho, 1, Fraction(1, 3)], [rho / 3, Fraction(1, 3), 1]])
    by_moments, closed = subset_proof(cov).narrowed(100), general_proof(cov).narrowed(100)
    # Sheppard's formula, with enough digits for what cancels.
    with oracle.workdps(450):
        truth = oracle.mpf(1) / 8 + sum(oracle.asin(big(r)) for r in (rho, rho / 3, Fraction(1, 3))) / (4 * oracle.pi)
        assert holds(by_moments[3], truth) and holds(closed[3], truth)
    assert all(one.overlaps(other) for one, other in zip(by_moments, closed, strict=True))


def test_hilberts_matrix_has_parities_of_one_half():
    weights = subset_proof(exact([[Fraction(1, i + j + 1) for i in range(7)] for j in range(7)])).narrowed(80)
    with ball_precision(200):
        assert holds(sum(weights[::2]), Fraction(1, 2)) and holds(sum(weights[1::2]), Fraction(1, 2))
    assert weights[0] < 1e-12


def test_three_proofs_of_one_cone_agree():
    cov = exact((np.eye(5, dtype=int) * 11 - 2).tolist())
    proofs = [subset_proof(cov), equal_proof(5, Fraction(-2, 9)), lattice_proof(cov, face_lattice(cov))]
    for first, *others in zip(*(proof.narrowed(120) for proof in proofs), strict=True):
        assert all(first.overlaps(other) for other in others)


def test_a_ball_that_will_not_narrow_is_a_precision_error():
    with pytest.raises(PrecisionError, match="cannot be narrowed"):
        Proof(lambda: [arb(1, 1e-5)], lambda bits: limits.PROOF_WORK.most // 2, 0).narrowed(60)


def test_too_much_work_is_refused_before_any():
    with pytest.raises(LimitError, match="leave out prove"):
        Proof(pytest.fail, lambda bits: limits.PROOF_WORK.most + 1, 0).narrowed(60)


def test_only_an_exact_factor_counts():
    box = one_factor_case(SHIFTED)
    box.cov[4, 5] = box.cov[5, 4] = box.cov[4, 5] + Fraction(1, 10**40)
    assert one_factor.one_factor(box) is None
    assert one_factor.one_factor(region(4 * np.eye(3) - 1, 0)) is None


@pytest.mark.parametrize("bits", [2, 5, 10, 20])
def test_with_too_long_a_step_the_mean_over_the_scale_still_holds_the_truth(bits):
    with ball_precision(128):
        rule = scales.Rule(Fraction(2), 1, bits)
        # Only the bound for the step is left to cover the error.
        rule._left, rule._right = 100, 3 * rule._right
        found = rule.mean(lambda scale: (3 * scale / arb(2).sqrt()).erf())
    assert holds(found, 3 / oracle.sqrt(11)) and 2.0 ** (-bits - 3) < found.rad() < 2.0 ** (3 - bits)
