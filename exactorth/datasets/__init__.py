"""Data for the examples."""

from importlib import resources
from typing import Any

import numpy as np
from numpy.typing import NDArray

__all__ = ["diabetes"]


def diabetes() -> NDArray[Any]:
    """The diabetes measurements of Reaven and Miller (1979): 145 adults in three groups.

    The columns are `rw` (relative weight), `fpg` (fasting plasma glucose), `glucose` and `insulin` (areas
    under the curves of an oral glucose tolerance test), `sspg` (steady-state plasma glucose) and `group`
    ("normal", "chemical" or "overt"). It is a structured array in Python, and a data frame in R.

    Source: G. M. Reaven and R. G. Miller, Diabetologia 16 (1979), 17-24.

    >>> data = diabetes()
    >>> overt = data[data["group"] == "overt"]
    >>> len(data), len(overt[["glucose", "sspg"]])
    (145, 33)
    """
    lines = resources.files(__name__).joinpath("diabetes.csv").read_text().splitlines()
    return np.genfromtxt(lines, delimiter=",", names=True, dtype=None, encoding="utf-8")
