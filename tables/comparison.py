"""Set a simulated figure beside a published one."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

_FAR = 3


def compare(published: float, published_runs: int, found: Mapping[str, Any], unit: float) -> dict[str, Any]:
    """z is the difference in standard errors, from both simulations and the print's rounding to `unit`."""
    pooled = (published * published_runs + found["power"] * found["n_sim"]) / (published_runs + found["n_sim"])
    variance = pooled * (1 - pooled) * (1 / published_runs + 1 / found["n_sim"]) + unit**2 / 12
    z = (found["power"] - published) / math.sqrt(variance)
    return {
        "published": round(published, 4),
        "simulated": round(found["power"], 4),
        "se": round(found["se"], 4),
        "z": round(z, 1) + 0.0,
        "agrees": "yes" if abs(z) <= _FAR else "no",
    }


def summary(rows: Sequence[Mapping[str, Any]], by: str) -> str:
    lines = []
    for key in dict.fromkeys(row[by] for row in rows):
        part = [row for row in rows if row[by] == key]
        far, worst = (
            sum(row["agrees"] == "no" for row in part),
            max(abs(row["simulated"] - row["published"]) for row in part),
        )
        lines.append(
            f"{key}: {far} of {len(part)} cells differ by more than {_FAR} standard errors; largest gap {worst:.3f}"
        )
    return "\n".join(lines)
