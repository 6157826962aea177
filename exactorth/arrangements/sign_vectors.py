"""Sign vectors packed into words, one bit for each hyperplane, and sets of them."""

from collections.abc import Iterable

import numpy as np

from exactorth.arithmetic.aliases import Array

BLOCK_ENTRIES = 1 << 19
"""The size of the arrays that are worked on at once."""
_MERGED_FROM = 1 << 21
_HASH_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def pack(bits: Array) -> Array:
    """Each row of booleans as a row of 64-bit words."""
    count, length = bits.shape
    words = max(1, -(-length // 64))
    packed = np.zeros((count, 8 * words), np.uint8)
    packed[:, : -(-length // 8)] = np.packbits(bits, axis=1)
    return packed.view(np.uint64)


def unpack(vectors: Array, length: int) -> Array:
    return np.unpackbits(vectors.view(np.uint8), axis=-1, count=length)


def _hashes(vectors: Array) -> Array:
    hashes = np.zeros(len(vectors), np.uint64)
    for words in vectors.T:
        hashes = (hashes ^ words) * _HASH_MULTIPLIER
        hashes ^= hashes >> np.uint64(29)
    return hashes


def _without_repeats(ordered: Array) -> Array:
    is_new = np.zeros(len(ordered), bool)
    is_new[:1] = True
    for words in ordered.T:
        is_new[1:] |= words[1:] != words[:-1]
    return ordered.compress(is_new, axis=0)


def distinct(vectors: Array) -> Array:
    """Each vector once."""
    if vectors.shape[1] == 1:
        return _without_repeats(np.sort(vectors, axis=0))
    # One sort by a hash is much faster than one for each word, and is right unless two vectors share a hash.
    kept = _without_repeats(vectors.take(np.argsort(_hashes(vectors)), axis=0))
    if np.diff(_hashes(kept)).all():
        return kept
    return _without_repeats(kept[np.lexsort(kept.T)])


def union(parts: Iterable[Array]) -> Array:
    """The distinct vectors of one or more parts, merged as they come so that memory stays near the answer's size."""
    found: list[Array] = []
    waiting = 0
    for part in parts:
        found.append(part)
        waiting += part.size
        if waiting > max(_MERGED_FROM, 2 * found[0].size):
            found, waiting = [distinct(np.concatenate(found))], 0
    return distinct(np.concatenate(found))


def sorted_vectors(vectors: Array) -> Array:
    """In lexicographic order, which does not depend on how they were found."""
    return np.asarray(vectors[np.lexsort(vectors.T)])
