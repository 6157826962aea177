"""Python's messages in R's spelling. What stands in quotes is the user's own text, and stays as it is."""

import re

_PHRASES = {
    "None or NaN": "NA",
    "missing or NaN": "NA or NaN",
    ".reset_index(drop=True)": "rownames(x) <- NULL",
    "an array, a list of rows or a data frame": "a vector, a matrix or a data frame",
    "a list or an array": "a vector",
    "[(1, 2), (1, 3)]": "rbind(c(1, 2), c(1, 3))",
    'the extra "dask"': 'the extra "dask", as by install_backend(extras = "dask")',
    "a mapping": "a named list",
    "a Table, a data frame": "a data frame",
}
_CONSTANTS = {"True": "TRUE", "False": "FALSE", "None": "NULL", "nan": "NA", "inf": "Inf"}
_QUOTED = re.compile(r"""(?<!\w)'[^']*'(?!\w)|"[^"]*\"""")
_HIDDEN = "\0"
_ENTRY = rf"(?:[-+]?\d[\d./e+-]*|{_HIDDEN}|TRUE|FALSE|NULL|NA|-?Inf)"
_ENTRIES = rf"{_ENTRY}(?:,\s*{_ENTRY})*"
_REWRITINGS = (
    # Arrays, then lists and tuples where they are a value: "in [0, 1]" is an interval.
    (rf"array\(\[\s*({_ENTRIES})\s*\](?:,\s*dtype=\w+)?\)", r"c(\1)"),
    (rf"((?:\bis|\bas|=) ?)\[({_ENTRIES})\]", r"\1c(\2)"),
    (rf"(\w=)\(({_ENTRIES}),?\)", r"\1c(\2)"),
    (rf"\{{((?:{_HIDDEN}: {_ENTRY}(?:, )?)+)\}}", r"c(\1)"),
    (rf"(?<=[( ]){_HIDDEN}: (?={_ENTRY}[,)])", f"{_HIDDEN} = "),
    (r"(?<=\d)\.(?=[,)])", ""),
    (r",\s\s+", ", "),
    (r" \(--[a-z-]+\)", ""),
    (r"\b([a-z_]+)=(?=[^\s=~])", r"\1 = "),
    (r"\b(?:exactorth\.)?(?:plots|datasets)\.(?=[a-z_]+\b)", ""),
)


def in_r_spelling(message: str) -> str:
    for phrase, spelling in _PHRASES.items():
        message = message.replace(phrase, spelling)
    quoted = iter(_QUOTED.findall(message))
    text = _QUOTED.sub(_HIDDEN, message)
    # "None of the rows" is English.
    text = re.sub(r"\b(True|False|None(?! of)|nan|inf)\b", lambda word: _CONSTANTS[word[0]], text)
    for pattern, spelling in _REWRITINGS:
        text = re.sub(pattern, spelling, text)
    return re.sub(_HIDDEN, lambda _: next(quoted, ""), text)
