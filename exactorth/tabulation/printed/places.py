"""The places of numbers that do not show theirs. As a float, 9.000 has become 9, which would pass for 8.627."""

from dataclasses import replace

from exactorth.tabulation.printed.figures import DOUBLE_DIGITS
from exactorth.tabulation.printed.reading import Claim, PrintedTable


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
        if places and n_digits and max(n_digits) < DOUBLE_DIGITS - 1:
            notes.append(
                f"numbers that are not text do not say how many places were printed, so each {quantity} was read to "
                f"{places} places, the most that any has; give the entries as text, or a tolerance, to choose otherwise"
            )
    entries = [replace(entry, claims=list(map(completed, entry.claims))) for entry in table.entries]
    return PrintedTable(entries, notes)
