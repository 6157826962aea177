"""How one mixed model lies within another, found from their designs and not from the names of their terms.

The covariance of the rows is linear in each model's parameters, Σ θ_j Σ_j. The smaller model is nested if each of
its Σ_j combines the larger's, in a way that keeps every block semidefinite. Where it leaves a block G singular,
with null space N, the larger model can move only so that N' G N stays semidefinite: that is the boundary.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError
from exactorth.fits.mixed.effects import Block
from exactorth.fits.mixed.likelihood import NORMAL, Likelihood, Span

_SPARE_PROBES = 8
_NO_EIGENVALUE = 1e-10
_NO_ENTRY = 1e-7


@dataclass(frozen=True)
class Nesting:
    dropped: tuple[str, ...]
    """The larger model's parameters that are zero in the smaller."""
    n_tested: int
    """How many parameters fewer the smaller has. It may also tie some to each other."""
    null_spaces: Sequence[Array]
    """For each of the larger model's blocks, the columns N."""
    drops_overdispersion: bool
    """That is one more variance, of a gamma effect in each row."""

    @property
    def cone_sizes(self) -> list[int]:
        """The sizes of the semidefinite matrices that are tested."""
        return [space.shape[1] for space in self.null_spaces if space.size] + [1] * self.drops_overdispersion

    @property
    def n_bounded(self) -> int:
        """D: how many entries those have."""
        return sum(size * (size + 1) // 2 for size in self.cone_sizes)

    @property
    def n_free(self) -> int:
        """u: the tested parameters that may move either way."""
        return self.n_tested - self.n_bounded


def _not_nested(cause: str) -> InputError:
    return InputError(f"the fits are not nested: {cause}")


def _sketches(blocks: Sequence[Block], probes: Array) -> Array:
    """A column V' Σ_j V for each parameter. For random V these obey the linear relations of the Σ_j, and no others."""
    columns = []
    for block in blocks:
        probed = [effect.T @ probes for effect in block.effects]
        for a, b in block.pairs:
            sketch = probed[a].T @ probed[b]
            if a != b:
                sketch = sketch + sketch.T
            columns.append(sketch.ravel())
    return np.reshape(columns, (len(columns), probes.shape[1] ** 2)).T


def _parameter_names(blocks: Sequence[Block]) -> list[str]:
    return [block.parameter_name(a, b) for block in blocks for a, b in block.pairs]


def _refuse_confounded(fit: Likelihood, sketches: Array, probes: Array) -> None:
    known = np.zeros((len(sketches), 0))
    if fit.family == NORMAL:
        known = (probes.T @ (probes / fit.weights[:, None])).reshape(-1, 1)
    for name, sketch in zip(_parameter_names(fit.blocks), sketches.T, strict=True):
        known = np.column_stack([known, sketch])
        if Span.of(known).rank < known.shape[1]:
            raise InputError(
                f"{name} cannot be told from the model's other variances, so the number of parameters tested "
                "is not defined; drop the term that is repeated"
            )


def _matrices(blocks: Sequence[Block], parameters: Array) -> list[Array]:
    parts = np.split(parameters, np.cumsum([len(block.pairs) for block in blocks], dtype=int))[:-1]
    return [block.matrix(part) for block, part in zip(blocks, parts, strict=True)]


def _edges(block: Block) -> Iterator[Array]:
    """The parameters of covariances of rank one: each effect alone, and each two with correlation 1 and -1."""
    axes = np.eye(block.size)
    diagonals = [first + sign * second for first, second in itertools.combinations(axes, 2) for sign in (1, -1)]
    for direction in [*axes, *diagonals]:
        yield np.array([direction[a] * direction[b] for a, b in block.pairs])


def _embedded_edges(larger: Likelihood, smaller: Likelihood, probes: Array) -> list[Array]:
    """Covariances that span the smaller model, as parameters of the larger."""
    outer = _sketches(larger.blocks, probes)
    _refuse_confounded(larger, outer, probes)
    _refuse_confounded(smaller, _sketches(smaller.blocks, probes), probes)
    outer_span = Span.of(outer)
    embedded = []
    for block in smaller.blocks:
        inner = _sketches([block], probes)
        term = f"{', '.join(block.names)} | {block.group}"
        if not outer_span.holds(inner).all():
            raise _not_nested(f"one has the random term ({term}), which the other does not contain")
        embedding = np.linalg.lstsq(outer, inner, rcond=None)[0]
        for edge in _edges(block):
            embedded.append(embedding @ edge)
            least = min(np.linalg.eigvalsh(matrix)[0] for matrix in _matrices(larger.blocks, embedded[-1]))
            if least < -_NO_ENTRY:
                raise _not_nested(f"the random term ({term}) of one allows covariances that the other does not")
    return embedded


def _dropped_covariances(blocks: Sequence[Block], edges: Sequence[Array]) -> list[str]:
    reach = [np.zeros((block.size, block.size)) for block in blocks]
    for edge in edges:
        for block, largest, matrix in zip(blocks, reach, _matrices(blocks, edge), strict=True):
            np.maximum(largest, np.abs(block.to_named @ matrix @ block.to_named.T), out=largest)
    return [
        block.parameter_name(a, b)
        for block, largest in zip(blocks, reach, strict=True)
        for a, b in block.pairs
        if largest[a, b] < _NO_ENTRY
    ]


def _dropped_fixed_effects(larger: Likelihood, smaller: Likelihood) -> list[str]:
    for name in itertools.compress(smaller.fixed_names, ~larger.span.holds(smaller.fixed)):
        raise _not_nested(f"the one with fewer parameters has the fixed effect {name!r}, which the other lacks")
    shift = smaller.offset - larger.offset
    if not larger.span.holds(shift):
        raise _not_nested("they have different offsets")
    dropped = list(itertools.compress(larger.fixed_names, ~smaller.span.holds(larger.fixed)))
    # Where the two are coded differently, the smaller ties coefficients together and sets none to zero.
    if len(dropped) != larger.span.rank - smaller.span.rank or not smaller.span.holds(shift):
        return []
    return dropped


def _refuse_absorbed(larger: Likelihood, null_spaces: Sequence[Array], generator: np.random.Generator) -> None:
    """A random effect that the fixed effects reproduce is estimated as zero, whatever the data."""
    for block, space in zip(larger.blocks, null_spaces, strict=True):
        if space.shape[1] < block.size:
            continue
        draws = np.column_stack([effect @ generator.standard_normal(effect.shape[1]) for effect in block.effects])
        for name in itertools.compress(block.names, larger.span.holds(draws)):
            raise InputError(
                f"the random effect {name} | {block.group} is among the fixed effects too, so the data say nothing "
                "of its variance; drop it from the fixed effects"
            )


def find_nesting(larger: Likelihood, smaller: Likelihood) -> Nesting:
    """What the smaller model leaves out. It is an InputError if that is nothing, or if it adds something."""
    dropped_fixed = _dropped_fixed_effects(larger, smaller)
    if smaller.blocks and not larger.blocks:
        raise _not_nested("one has as many parameters or more, and only the other has random effects")
    if smaller.overdispersion not in (0, larger.overdispersion):
        raise _not_nested(
            f"one is negative binomial, with the variance mu + alpha mu^{smaller.overdispersion:g}, and not the other"
        )
    # The probes need only be in general position, so the answer does not depend on the seed.
    generator = np.random.default_rng(0)
    n_effects = sum(block.size for block in larger.blocks)
    probes = generator.standard_normal((len(larger.response), n_effects + _SPARE_PROBES))
    edges = _embedded_edges(larger, smaller, probes)
    n_tested = larger.n_parameters - smaller.n_parameters
    if not n_tested:
        raise InputError("the two fits have the same parameters, so there is nothing to test")

    # The sum of the edges is a point inside the smaller model.
    inside = sum(edges, np.zeros(larger.n_covariance_parameters))
    null_spaces = []
    for matrix in _matrices(larger.blocks, inside):
        variances, directions = np.linalg.eigh(matrix)
        null_spaces.append(directions[:, variances < _NO_EIGENVALUE])
    _refuse_absorbed(larger, null_spaces, generator)
    drops_overdispersion = larger.overdispersion != smaller.overdispersion
    dropped = [*dropped_fixed, *_dropped_covariances(larger.blocks, edges), *["overdispersion"] * drops_overdispersion]
    return Nesting(tuple(dropped), n_tested, null_spaces, drops_overdispersion)


def bounded_entries(blocks: Sequence[Block], nesting: Nesting) -> Array:
    """The lower triangle of each N' G N, row by row. Each entry is a row of coefficients of the blocks' parameters."""
    parts = []
    for block, space in zip(blocks, nesting.null_spaces, strict=True):
        tested = np.array([space.T @ block.matrix(unit) @ space for unit in np.eye(len(block.pairs))])
        parts.append(tested[:, *np.tril_indices(space.shape[1])].T)
    return np.asarray(linalg.block_diag(*parts))
