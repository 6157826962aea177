"""The table families."""

from exactorth.inputs.arguments import read_choice
from exactorth.tabulation.declaration import Family
from exactorth.tabulation.families import groups, mixtures, orders, semidefinite, signs, student

_ALL = (
    signs.SIGN,
    signs.HODGES,
    mixtures.ONE_SIDED,
    mixtures.TWO_SIDED,
    mixtures.BOUNDS,
    mixtures.PERLMAN,
    orders.ORDER,
    orders.LEVEL_PROBABILITIES,
    student.INTERSECTION_UNION,
    groups.DUNNETT,
    groups.DUNNETT_TWO_SIDED,
    groups.WILLIAMS,
    groups.RANGE,
    groups.ONE_SIDED_RANGE,
    groups.MAXIMUM_MODULUS,
    orders.E_BAR,
    semidefinite.SEMIDEFINITE,
)
FAMILIES = {family.name: family for family in _ALL}


def read_family(name: object) -> Family:
    return FAMILIES[read_choice(name, "family", FAMILIES)]
