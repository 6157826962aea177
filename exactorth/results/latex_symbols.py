"""The characters that LaTeX's mathematical macros stand for, for reading and for writing."""

_SMALL_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma sigma tau upsilon "
    "varphi chi psi omega"
)
_CAPITAL_GREEK = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_SIGNS = "leq geq neq approx sim pm times cdot div infty to leftarrow uparrow downarrow in surd dagger ddagger ldots"

SYMBOLS = {
    **dict(zip(_SMALL_GREEK.split(), "αβγδεζηθικλμνξπρςστυφχψω", strict=True)),
    **dict(zip(_CAPITAL_GREEK.split(), "ΓΔΘΛΞΠΣΥΦΨΩ", strict=True)),
    **dict(zip(_SIGNS.split(), "≤≥≠≈∼±×·÷∞→←↑↓∈√†‡…", strict=True)),
}
