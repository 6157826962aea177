"""The names that people give to a column of identifiers."""

import re

from exactorth.inputs.labels import loose_key

_UNITS_OF_STUDY = (
    "subj|subject|patient|participant|person|respondent|animal|mouse|rat|vp|versuchsperson|proband|probandin|"
    "row|record|code|teilnehmer|sujet|paciente|sujeto|participante|paziente|soggetto|pacjent|пациент"
)
_ALSO_MEASUREMENTS = "case|obs|observation|sample|pat|pt|fall|no|index|year"
_NUMBER_WORDS = "id|no|nr|num|number|nummer|numero|número|numéro|code|names?|index|#"
_IDENTIFIER = re.compile(
    rf"(.*[ -])?(id|nr|identifier)|id[ -].*|{_UNITS_OF_STUDY}|({_UNITS_OF_STUDY}|{_ALSO_MEASUREMENTS}|"
    rf"study|user|resp|serial|random|randomi[sz]ation|screening|lfd)[ -]*({_NUMBER_WORDS})|"
    r"s[lr]? no|#|n°|idx|unnamed: 0( [0-9]+)?|level 0|[psu]id|usubjid|seqn|mrn|nummer|"
    r"n[uú]m[eé]ro|vpn|(first |last |full |sur)?names?|номер|编号|(.* )?date|datum"
)


def _words(name: str) -> str:
    return loose_key(re.sub(r"(?<=[a-z])(?=I[Dd]\b)", " ", name))


def may_name_identifier(name: str) -> bool:
    """R calls the unnamed column of row names X when it reads a file that it wrote."""
    return bool(re.fullmatch(_ALSO_MEASUREMENTS, _words(name)) or re.fullmatch(r"X(\.[0-9]+)?", name))


def names_identifier(name: str) -> bool:
    """Beyond doubt: "No." is a number, and NO may be nitric oxide. readr calls a column without a name ...1."""
    return bool(_IDENTIFIER.fullmatch(_words(name))) or name.lower() in ("no.", "pat.", "...1")
