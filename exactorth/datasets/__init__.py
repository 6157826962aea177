"""Data for the examples."""

from importlib import resources

import numpy as np
from numpy.typing import NDArray

__all__ = ["diabetes"]


def diabetes() -> NDArray[np.void]:
    """The diabetes measurements of Reaven and Miller (1979): 145 adults in three groups.

    Returns
    -------
    array
        A structured array in Python, and a data frame in R. The columns are `rw` (relative weight), `fpg` (fasting
        plasma glucose), `glucose` and `insulin` (areas under the curves of an oral glucose tolerance test), `sspg`
        (steady-state plasma glucose) and `group` ("normal", "chemical" or "overt").

    References
    ----------
    Reaven, G. M. and Miller, R. G. (1979). An attempt to define the nature of chemical diabetes using a
    multidimensional analysis. Diabetologia 16, 17-24.

    See Also
    --------
    sign_test, wang_mcdermott_test

    Examples
    --------
    >>> data = diabetes()
    >>> overt = data[data["group"] == "overt"]
    >>> len(data), len(overt[["glucose", "sspg"]])
    (145, 33)
    """
    lines = resources.files(__name__).joinpath("diabetes.csv").read_text().splitlines()
    return np.genfromtxt(lines, delimiter=",", names=True, dtype=None, encoding="utf-8")
