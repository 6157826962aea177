"""`semidefinite_weights`, which reads its arguments and chooses a formula."""

from exactorth import limits
from exactorth.arithmetic.aliases import DataLike
from exactorth.arithmetic.precision import Digits
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_count, read_digits
from exactorth.inputs.covariance import read_covariance_matrix
from exactorth.weights.plan import Plan
from exactorth.weights.routes.route import Route
from exactorth.weights.semidefinite.closed_forms import EllipticCone, TraceMetric
from exactorth.weights.sequence import Weights, planned_weights

_ENTRIES = ("d11", "d12", "d22")


def _route(size: int, cov: DataLike | None) -> Route:
    if cov is None:
        limits.SEMIDEFINITE_SIZE.check(size, "use kodde_palm_bounds")
        return TraceMetric(size)
    if size > 2:
        raise InputError(
            f"cov is given with size {size}, but the weights in any metric are known only to size 2; leave out cov "
            "for the metric of the trace, or give the fits to variance_component_test, which simulates theirs"
        )
    matrix = read_covariance_matrix(cov)
    if size == 1:
        # A half-line looks the same in every metric.
        matrix.aligned_square(None, 1, "entry")
        return TraceMetric(1)
    return EllipticCone(matrix.aligned_square(_ENTRIES, 3, "entries (d11, d12, d22)"))


@with_shared_parameters
def semidefinite_weights(size: int, cov: DataLike | None = None, *, digits: Digits = None) -> Weights:
    """Chi-bar-square weights of the cone of positive semidefinite matrices.

    They give the null law of the likelihood ratio for a zero covariance matrix of random effects. Without `cov`
    the distance between two matrices is the sum of squares of all their entries' differences.

    Parameters
    ----------
    size
        The number of rows of the matrices.
    cov
        For size 2, the covariance of the estimates of the entries (d11, d12, d22): in that order, or with those names.

    Returns
    -------
    Weights
        Entry k belongs to k degrees of freedom, from 0 to size (size + 1) / 2.

    See Also
    --------
    variance_component_test, chibar_weights, ChiBarSquare

    Examples
    --------
    >>> list(semidefinite_weights(2, digits="exact"))
    [1/2 - sqrt(2)/4, sqrt(2)/4, sqrt(2)/4, 1/2 - sqrt(2)/4]
    >>> list(semidefinite_weights(2, [[4, 1, 1], [1, 2, -1], [1, -1, 5]], digits=6))
    [0.0979491, 0.310087, 0.402051, 0.189913]
    """
    route = _route(read_count(size, "size", 1), cov)
    return planned_weights(Plan((route,)), read_digits(digits))
