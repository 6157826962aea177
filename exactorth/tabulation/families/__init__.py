"""The table families."""

from exactorth.inputs.arguments import read_choice
from exactorth.tabulation.declaration import Family
from exactorth.tabulation.families.groups import (
    DUNNETT,
    DUNNETT_TWO_SIDED,
    MAXIMUM_MODULUS,
    ONE_SIDED_RANGE,
    RANGE,
    WILLIAMS,
)
from exactorth.tabulation.families.mixtures import BOUNDS, ONE_SIDED, PERLMAN, TWO_SIDED
from exactorth.tabulation.families.orders import E_BAR, LEVEL_PROBABILITIES, ORDER
from exactorth.tabulation.families.semidefinite import SEMIDEFINITE
from exactorth.tabulation.families.signs import HODGES, SIGN
from exactorth.tabulation.families.student import INTERSECTION_UNION

_ALL = (
    SIGN,
    HODGES,
    ONE_SIDED,
    TWO_SIDED,
    BOUNDS,
    PERLMAN,
    ORDER,
    LEVEL_PROBABILITIES,
    INTERSECTION_UNION,
    DUNNETT,
    DUNNETT_TWO_SIDED,
    WILLIAMS,
    RANGE,
    ONE_SIDED_RANGE,
    MAXIMUM_MODULUS,
    E_BAR,
    SEMIDEFINITE,
)
FAMILIES = {family.name: family for family in _ALL}


def read_family(name: object) -> Family:
    return FAMILIES[read_choice(name, "family", FAMILIES)]
