"""The family of the test that a covariance matrix is zero."""

from exactorth import limits
from exactorth.distributions.chi_bar import ChiBarSquare
from exactorth.tabulation.declaration import Family, Parameter, Wording
from exactorth.tabulation.families.common import ALPHA, ZERO_NOTE, count_reader, critical_values
from exactorth.tabulation.proofs import tails, weights
from exactorth.weights.semidefinite.interface import semidefinite_weights

_SIZE = Parameter(
    "size", "size of the matrix", "Numbers of rows of the matrix.", count_reader(1, limits.SEMIDEFINITE_SIZE)
)

SEMIDEFINITE = Family(
    "semidefinite",
    "Critical values of the chi-bar-square of the positive semidefinite cone",
    Wording(
        "the chi-bar-square statistic",
        "The upper alpha point of the sum of the squared positive eigenvalues of a symmetric matrix of independent"
        " normal entries, with variance 1 on the diagonal and 1/2 off it.",
        "one-sided; size counts the rows of the matrix, and not its entries",
    ),
    (_SIZE, ALPHA),
    (
        critical_values(
            lambda s: ChiBarSquare(semidefinite_weights(s["size"])),
            lambda s: tails.mixture_tail(weights.semidefinite_weights(s["size"])),
        ),
    ),
    ZERO_NOTE,
)
