"""Read linear constraints, from a matrix or from text."""

import re
from collections.abc import Mapping, Sequence

from exactorth.cones.constraints import Constraints, Relations, reduced
from exactorth.errors import InputError
from exactorth.inputs.arguments import as_list, is_listing, read_count
from exactorth.inputs.constraint_matrix import made_up_names, matrix_relations
from exactorth.inputs.constraint_text import NO_ALIASES, LevelRows, parse_constraints
from exactorth.inputs.constraint_tokens import ORDER
from exactorth.inputs.labelled import read_vector


def check_is_cone(constraints: Constraints, advice: str = "test one bound at a time") -> None:
    if not constraints.is_cone:
        raise InputError(
            "the constraints are not a cone: no point makes all of them equalities, as with a parameter "
            f"between two bounds; {advice}"
        )


def _text_lines(constraints: object) -> list[object] | None:
    """The constraints as lines of text; None if they are a matrix."""
    if isinstance(constraints, str):
        return [constraints]
    if not is_listing(constraints) or len(getattr(constraints, "shape", ())) > 1:
        return None
    lines = as_list(constraints)
    has_relation = any(isinstance(line, str) and re.search(f"[<>=≤≥]|{ORDER}", line) for line in lines)
    return lines if has_relation else None


def parameter_names(names: Sequence[str] | None, size: int) -> list[str]:
    return list(names or made_up_names(size))


def read_relations(
    constraints: object,
    rhs: object,
    n_equalities: object,
    names: Sequence[str],
    aliases: Mapping[str, int] = NO_ALIASES,
    level_rows: LevelRows | None = None,
) -> Relations:
    """The rows as given: in a matrix, in text, or in a list of texts."""
    count = read_count(n_equalities, "n_equalities")
    lines = _text_lines(constraints)
    if lines is None:
        return matrix_relations(constraints, rhs, count, names)
    if count or any(read_vector(rhs, "rhs").values):
        raise InputError("rhs and n_equalities go with a matrix; constraints in text state both themselves")
    return parse_constraints("\n".join(map(str, lines)), names, aliases, level_rows)


def read_constraints(constraints: object, rhs: object, n_equalities: object, names: Sequence[str]) -> Constraints:
    """A cone, in the fewest rows."""
    cone = reduced(read_relations(constraints, rhs, n_equalities, names))
    check_is_cone(cone)
    return cone
