"""The names that people give to a column of identifiers."""

import re

from exactorth.inputs.labels import loose_key

_UNITS_OF_STUDY = (
    "subj|subject|pat|patient|pt|participant|person|respondent|case|obs|observation|row|record|sample|animal|mouse|rat|"
    "vp|versuchsperson|proband|probandin|teilnehmer|fall|sujet|paciente|sujeto|participante|paziente|soggetto|pacjent|пациент"
)
_NUMBER_WORDS = "id|no|nr|num|number|nummer|numero|número|numéro|code|names?|index|#"
_IDENTIFIER = re.compile(
    rf"(.*[ -])?(id|nr|identifier)|id[ -].*|({_UNITS_OF_STUDY})([ -]*({_NUMBER_WORDS}))?|"
    rf"(study|user|resp|serial|random|randomi[sz]ation|screening|lfd)[ -]*({_NUMBER_WORDS})|"
    r"s[lr]? no|#|no|n°|index|idx|unnamed: 0( [0-9]+)?|level 0|[psu]id|usubjid|seqn|mrn|nummer|"
    r"n[uú]m[eé]ro|vpn|code|номер|编号|(.* )?date|datum"
)
_ALSO_MEASUREMENTS = ("no", "pt", "fall", "pat", "vp", "vpn", "code", "numero", "número", "numéro")
"""Nitric oxide, prothrombin time, and the like."""
_LEFTOVER_ROW_NAMES = re.compile(r"X(\.[0-9]+)?|\.\.\.1")


def _words(name: str) -> str:
    return loose_key(re.sub(r"(?<=[a-z])(?=I[Dd]\b)", " ", name))


def may_name_identifier(name: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(_words(name)))


def names_identifier(name: str) -> bool:
    return may_name_identifier(name) and (_words(name) not in _ALSO_MEASUREMENTS or name.endswith("."))


def may_be_leftover_row_names(name: str) -> bool:
    """What R calls the unnamed column of row names when it reads a file that it wrote."""
    return bool(_LEFTOVER_ROW_NAMES.fullmatch(name))
