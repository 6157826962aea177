"""The places of numbers that do not show theirs. As a float, 9.000 has become 9, which would pass for 8.627."""

import re
from collections.abc import Sequence
from dataclasses import replace

from exactorth.arithmetic.aliases import Value
from exactorth.arithmetic.conversions import last_place
from exactorth.arithmetic.precision import PRINTED_DIGITS
from exactorth.inputs.arguments import read_number
from exactorth.tabulation.printed.claims import Claim, PrintedTable

_FAR_FEWER = 2
_PLAIN = re.compile(r"[-+0-9.]+")
"""The length of a ratio, or of a number with an exponent, says nothing of lost zeros."""


def with_most_places(table: PrintedTable) -> PrintedTable:
    """Each such number gets the most places that any number of its quantity has, if any has some."""
    claims = [claim for entry in table.entries for claim in entry.claims]
    most: dict[str, int] = {}
    for claim in claims:
        most[claim.quantity] = max(most.get(claim.quantity, 0), claim.figure.places)

    def completed(claim: Claim) -> Claim:
        if claim.figure.has_places or not most[claim.quantity]:
            return claim
        return replace(claim, figure=claim.figure.with_places(most[claim.quantity]))

    notes = list(table.notes)
    for quantity, places in most.items():
        floats = [claim.figure for claim in claims if claim.quantity == quantity and not claim.figure.has_places]
        # Floats in full precision were never printed, and zeros lose nothing worth a word.
        n_digits = [figure.n_digits for figure in floats if figure.text != "0"]
        if places and n_digits and max(n_digits) < PRINTED_DIGITS - 1:
            notes.append(
                f"numbers that are not text do not say how many places were printed, so each {quantity} was read to "
                f"{places} places, the most that any has; give the entries as text, or a tolerance, to choose otherwise"
            )
    entries = [replace(entry, claims=list(map(completed, entry.claims))) for entry in table.entries]
    return replace(table, entries=entries, notes=notes)


def lost_zeros_notes(passed: Sequence[tuple[Claim, Value]], claims: Sequence[Claim]) -> list[str]:
    """A warning of each entry that is right, with this error, only since it is far shorter than another."""
    decimals = [claim for claim in claims if _PLAIN.fullmatch(claim.figure.text)]
    lengths = {(claim.quantity, claim.figure.places, claim.figure.n_digits) for claim in decimals}
    short = []
    for claim, error in passed:
        figure = claim.figure
        if not error or not _PLAIN.fullmatch(figure.text):
            continue
        # The zeros that it may have lost. Significant digits too must be fewer, or 10.22 would be short beside 0.09036.
        lost = [
            min(places - figure.places, n_digits - figure.n_digits)
            for quantity, places, n_digits in lengths
            if quantity == claim.quantity and places - figure.places >= _FAR_FEWER and n_digits > figure.n_digits
        ]
        if lost and 2 * abs(read_number(error, "error")) * 10 ** max(lost) > last_place(figure.text):
            short.append(claim)
    if not short:
        return []
    others = f" (and so do {len(short) - 1} more)" if len(short) > 1 else ""
    return [
        f"{short[0].place}: {short[0].figure.text} has far fewer places than its neighbours{others}, and is right only "
        "to those; if it has lost trailing zeros it is wrong, so restore them or give a tolerance"
    ]
