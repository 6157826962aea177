"""Every limit on size. A test keeps docs/limits.md in step with this file."""

from dataclasses import dataclass

from exactorth.errors import LimitError


@dataclass(frozen=True)
class Limit:
    what: str
    most: int

    def check(self, amount: float, advice: str) -> None:
        if amount > self.most:
            shown = f"{round(amount):,}" if amount < 10**18 else "far more"
            raise LimitError(f"{self.what}: the limit is {self.most:,}, and this needs {shown}; {advice}")

    def check_partial_count(self, count: int, advice: str) -> None:
        """For a count that is not finished, and so does not tell what is needed."""
        if count > self.most:
            raise LimitError(f"{self.what}: the limit is {self.most:,}, and this needs more; {advice}")


DIGITS = Limit("digits", 10_000)
NUMBER_SIZE = Limit("digits or decimal exponent of one number", 100_000)
SAMPLE_CELLS = Limit("cells in a sample", 50_000_000)
COLUMN_BITS = Limit("bits in one column of exact values", 4_000_000_000)
DRAWS = Limit("random draws", 100_000_000)
RESAMPLES = Limit("resamples", 10_000_000)
RESAMPLED_ROWS = Limit("resamples times rows", 20_000_000_000)

DEGREES_OF_FREEDOM = Limit("degrees of freedom of a mixture's component", 10_000)
CLOSED_FORM_TERMS = Limit("terms in a closed form", 1_000)
DISCRETE_ROWS = Limit("rows of a discrete law", 20_000_000)
EXACT_TAIL_ROWS = Limit("rows of an exact tail probability", 200_000)
EXACT_LAW_ROWS = Limit("rows of a whole exact law", 20_000)
TIED_ROWS = Limit("tied rows in an exact two-column law", 1_000)

MATRIX_SIZE = Limit("rows of a covariance or constraint matrix", 500)
BOX_SIZE = Limit("variables or contrasts of a box", 1_000)
DEPENDENT_ROWS = Limit("constraints, when they are linearly dependent", 1_000)
GENERAL_DIMENSIONS = Limit("dimensions of a covariance without structure, unless simulated", 20)
QUADRATURE_DIMENSIONS = Limit("dimensions of a covariance without structure, by quadrature", 24)
SEMIDEFINITE_SIZE = Limit("rows of a semidefinite matrix, for its weights", 16)
ORDERED_GROUPS = Limit("unequal groups in a simple order, unless simulated", 200)
FACES = Limit("faces of a cone of dependent constraints, unless simulated", 250_000)
BOX_FACES = Limit("faces of a box without structure, unless simulated", 2**20)
QUADRATURE_FACES = Limit("faces of a box without structure, by quadrature", 3**14)
POLYHEDRON_FACES = Limit("faces of a box with a singular covariance, unless simulated", 300_000)
COMPLEMENT_PIECES = Limit("polyhedra in the complement of several hypotheses", 2_000)
RAY_PAIRS = Limit("pairs of rays compared in one step of the search for faces", 100_000_000)
QUADRATURE_DIGITS = Limit("working digits of weights that have no closed form", 500)
QUADRATURE_WORK = Limit("values of the integrands in weights of many digits", 100_000_000)
SLICED_WORK = Limit("doubles that hold the integrands in weights of up to about 40 digits", 2_000_000_000)
SHIFTED_DIMENSIONS = Limit("constraints without structure in the power of a chi-bar-square test", 20)
SHIFTED_WORK = Limit("terms in one pass of a probability or power with a mean", 8_000_000_000)
SHIFTED_EXPONENT = Limit("leading zeros of a probability with a mean", 10_000_000)
PROOF_WORK = Limit("operations on balls in one pass of a proof", 1_000_000_000)
PROJECTION_WORK = Limit("resamples times cubed dimension in simulated projections", 2_000_000_000_000)

VERTICES = Limit("vertices searched for the sign test's cells", 6_000_000)
VERTEX_WORK = Limit("vertices or directions times rows in the sign test", 1_000_000_000)
FLIP_WORK = Limit("resamples times cells times rows in simulated flips", 20_000_000_000_000)
EXACT_MIXED_ROWS = Limit("mixed rows in an exact law beyond two columns", 32)
EXACT_BLUMEN_ROWS = Limit("rows in Blumen's exact law", 24)
NORMAL_COLUMNS = Limit("columns in a normal-theory or bootstrap test", 100)
LOGICAL_SETS = Limit("sets of hypotheses in one step of Westfall's adjustment", 2_000)
CLOSED_ENDPOINTS = Limit("endpoints in a closed test", 12)
BOOTSTRAP_PRODUCTS = Limit("rows times squared columns in a bootstrap", 400_000_000)
RECTANGLES = Limit("1 / (2 alpha) in the power of Tests R and S", 100_000)
NONCENTRALITY = Limit("noncentrality in a many-digit power", 300)
SAMPLE_SIZE = Limit("size of a sample in exact power", 100_000_000)
WISHART_ENDPOINTS = Limit("correlated endpoints in a plan with estimated variances", 30)
MIXED_ENTRIES = Limit("entries in one matrix of a mixed model's algebra", 50_000_000)
FINITE_LEVELS = Limit("random effects in the finite law of one variance", 3_000)

REPLICATIONS = Limit("replications of a power study", 100_000_000)
STUDY_ROWS = Limit("tests times shifts in a power study", 10_000)
GROUP_WORK = Limit("terms in the law behind a table of equal groups", 100_000_000)
GRID = Limit("entries in a table", 2_000_000)
FILE_BYTES = Limit("bytes in a file", 500_000_000)
FILE_GROUPS = Limit("groups in a file", 1_000)
JOBS = Limit("parallel jobs", 1_024)


def cause_of(limit: LimitError) -> str:
    """A limit's message without its advice."""
    return str(limit).partition("; ")[0]
