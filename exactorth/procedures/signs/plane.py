"""The sample of Hodges' and Blumen's tests: points in the plane or angles, as lines through the origin."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arrangements.lines import Lines, group_by_line
from exactorth.errors import InputError, warn
from exactorth.inputs.arguments import read_choice
from exactorth.procedures.samples import Hypotheses, Sample, prepare, prepare_signs
from exactorth.spelling import setting

_RADIAN_ROUNDING = 1e-14
"""The relative error of an angle that was computed in doubles, or written to 15 digits."""
_LARGEST_RADIANS = 10**6
"""Beyond this, that rounding would blur the directions themselves."""
_RADIANS_NOTE = "Angles in radians that are equal or opposite to 14 digits were taken to be exactly so."


@dataclass(frozen=True)
class PlaneSample:
    lines: Lines
    fields: Hypotheses
    notes: tuple[str, ...] = ()

    @property
    def n(self) -> int:
        return int(self.lines.sizes.sum())


def _warn_of_rounding(lines: Lines, angles: Array, advice: str) -> None:
    """Warn of rows that are too nearly opposite for that to be chance. `angles` are the lines', in [0, π]."""
    gaps = np.diff(angles, append=angles[0] + math.pi)
    # After the last line comes the first again, turned over.
    next_up = np.append(lines.up[1:], lines.down[0])
    next_down = np.append(lines.down[1:], lines.up[0])
    are_opposed = lines.up * next_down + lines.down * next_up > 0
    # The closest two of m scattered lines are about 1/m² apart.
    tolerance = np.clip(1e-3 / len(angles) ** 2, 4e-15, 1e-5)
    if (are_opposed & (gaps < tolerance)).any():
        warn(
            "some rows are opposite up to rounding, but not exactly, which can make the p-value far too small; "
            + advice
        )


def _rough_column(integers: Array) -> Array:
    """A column in floats, scaled to its largest entry, since the tests do not depend on units."""
    try:
        values = integers.astype(float)
    except OverflowError:
        values = np.asarray(integers / abs(integers).max(), float)
    return np.asarray(values / max(1, np.abs(values).max()))


def _line_angles(rows: Array, lines: Lines) -> Array:
    x, y = (_rough_column(column)[lines.example] for column in rows.T)
    # A tiny entry may have become a zero, but it has kept its sign.
    points_down = np.signbit(y) | ((y == 0) & (x < 0))
    return np.asarray(np.arctan2(np.abs(y), np.where(points_down, -x, x)))


def _from_points(x: object, y: object, mu: object, paired: object, nan_policy: object) -> PlaneSample:
    sample, rows = prepare_signs(x, y, mu, None, paired, nan_policy)
    if sample.width != 2:
        as_angles = f"for directions give {setting('angles', 'degrees')} or {setting('angles', 'radians')}"
        other = as_angles if sample.width == 1 else "sign_test takes more"
        raise InputError(f"this test needs two columns, and x has {sample.width}; {other}")
    lines = group_by_line(rows)
    if max(sample.denominators) > 1:
        advice = f"if they are cosines and sines, give the angles instead, as with {setting('angles', 'degrees')}"
        _warn_of_rounding(lines, _line_angles(rows, lines), advice)
    return PlaneSample(lines, sample.any_difference("centre"), sample.origin_notes(len(rows)))


def _lines_at(positions: Array, points_up: Array, tolerance: float) -> Lines:
    """Rows at these positions on a half turn, of which those within the tolerance share a line."""
    order = np.argsort(positions)
    starts = np.append(True, np.diff(positions[order]) > tolerance)
    line, is_up, count = np.cumsum(starts) - 1, points_up[order], int(starts.sum())
    up, down = (np.bincount(line[side], minlength=count) for side in (is_up, ~is_up))
    return Lines(up, down, order[starts])


def _lines_of_degrees(numerators: Array, denominator: int) -> Lines:
    if denominator > 1 and len(numerators) > 2 and Fraction(abs(numerators).max(), denominator) <= 2 * math.pi:
        warn(f"no angle is beyond 2π degrees; if they are radians, give {setting('angles', 'radians')}")
    half_turn = 180 * denominator
    positions = numerators % half_turn
    lines = _lines_at(positions, numerators % (2 * half_turn) < half_turn, tolerance=0)
    angles = math.pi * np.asarray(positions[lines.example] / half_turn, float)
    _warn_of_rounding(lines, angles, "round the angles to the places that were measured")
    return lines


def _lines_of_radians(numerators: Array, denominator: int) -> Lines:
    """No two decimals differ by exactly π, so here a line must allow for rounding."""
    largest = Fraction(abs(numerators).max(), denominator)
    if largest > _LARGEST_RADIANS:
        raise InputError("an angle is beyond 1e6 radians; take out the whole turns")
    if largest > 4 * math.pi:
        warn(f"an angle is beyond two whole turns; if they are degrees, give {setting('angles', 'degrees')}")
    radians = np.asarray(numerators / denominator, float)
    # Both tests ignore a rotation. Starting inside the widest gap keeps every line in one piece.
    seen = np.sort(radians % math.pi)
    gaps = np.diff(seen, append=seen[0] + math.pi)
    rotated = (radians - seen[gaps.argmax()] - gaps.max() / 2) % (2 * math.pi)
    positions = rotated % math.pi
    lines = _lines_at(positions, rotated < math.pi, _RADIAN_ROUNDING * max(math.pi, float(largest)))
    advice = f"give them with all their digits, or with {setting('angles', 'degrees')}"
    _warn_of_rounding(lines, positions[lines.example], advice)
    return lines


def _from_angles(sample: Sample, unit: str) -> PlaneSample:
    if sample.width != 1:
        raise InputError(f"with angles, x is one column of angles, and it has {sample.width}; choose one")
    if any(sample.mu):
        raise InputError("angles are directions from the centre already; leave out mu")
    numerators, denominator = sample.groups[0][:, 0], sample.denominators[0]
    fields = sample.any_difference("centre") | {
        "null_hypothesis": "each direction is as likely as its opposite",
        "alternative": "the directions lean to one side",
    }
    if unit == "degrees":
        return PlaneSample(_lines_of_degrees(numerators, denominator), fields)
    return PlaneSample(_lines_of_radians(numerators, denominator), fields, (_RADIANS_NOTE,))


def prepare_plane(x: object, y: object, mu: object, paired: object, nan_policy: object, angles: object) -> PlaneSample:
    if angles is None:
        return _from_points(x, y, mu, paired, nan_policy)
    unit = read_choice(angles, "angles", ("degrees", "radians"))
    if y is not None:
        raise InputError("with angles there is one sample; leave out y, and give the direction of each change as x")
    return _from_angles(prepare(x, None, mu, None, paired, nan_policy), unit)
