"""How many corners of a cube lie at each Hamming distance from a set of corners."""

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.progress import advance

_WORD_BITS = 6
_BLOCK_BITS = 21
_SHORT_STRIDES = 4
_LOWER_HALVES = [np.uint64(sum(1 << i for i in range(64) if not i >> bit & 1)) for bit in range(_WORD_BITS)]


def _grow(reached: Array, bits: int, partners: list[Array]) -> Array:
    """The corners within one step of those reached. A corner is one bit, so a word moves 64 at once."""
    grown, spare = reached.copy(), np.empty_like(reached)
    for bit, half in enumerate(_LOWER_HALVES[:bits]):
        distance = np.uint64(1 << bit)
        grown |= np.left_shift(np.bitwise_and(reached, half, out=spare), distance, out=spare)
        grown |= np.bitwise_and(np.right_shift(reached, distance, out=spare), half, out=spare)
    for partner in partners:
        grown |= reached.take(partner, out=spare, mode="wrap")
    for bit in range(len(partners), bits - _WORD_BITS):
        pairs = grown.reshape(-1, 2, 1 << bit)
        pairs |= reached.reshape(-1, 2, 1 << bit)[:, ::-1]
    return grown


def distance_counts(corners: Array, size: int) -> list[int]:
    """Counts by distance 0 to `size`. The high bits are fixed in turn, so one block stays in cache."""
    bits = min(size, _BLOCK_BITS)
    low, high = corners & ((1 << bits) - 1), corners >> bits
    words, flags = low >> _WORD_BITS, np.uint64(1) << (low & 63).astype(np.uint64)
    index = np.arange(1 << max(0, bits - _WORD_BITS))
    partners = [index ^ (1 << bit) for bit in range(min(_SHORT_STRIDES, bits - _WORD_BITS))]
    counts = [0] * (size + 1)
    for block in range(1 << (size - bits)):
        head_start = np.bitwise_count(high ^ block)
        reached, distance, seen = np.zeros(len(index), np.uint64), int(head_start.min()), 0
        while seen < 1 << bits:
            reached = _grow(reached, bits, partners) if seen else reached
            arriving = head_start == distance
            np.bitwise_or.at(reached, words[arriving], flags[arriving])
            total = int(np.bitwise_count(reached).sum())
            counts[distance] += total - seen
            distance, seen = distance + 1, total
        advance("exact law", block + 1, 1 << (size - bits))
    return counts
