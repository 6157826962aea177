"""R's d, p, q and r functions: a whole recycled vector in one call, with R's conventions."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

import exactorth
from exactorth.spelling import spelt_for_r
from rbridge.catalogue import find

_GUARD_DIGITS = 25
_DOUBLE_DIGITS = 17
_LEAST_LOG = -700
_NEARLY_WHOLE = 1e-7
_NAMES_IN_R = {"x": "q", "q": "p"}
"""SciPy's x and q are R's q and p, except in a density."""


def _context(digits: Any) -> Any:
    import mpmath

    if digits == "exact":
        raise exactorth.InputError('digits = "exact" does not go with a logarithm here; give a number of digits')
    context = mpmath.MPContext()
    context.dps = int(digits or _DOUBLE_DIGITS) + _GUARD_DIGITS
    return context


def _logarithms(density: Any, x: Any, digits: Any) -> Any:
    import sympy

    def log(value: Any, context: Any) -> Any:
        result = context.log(context.inf if value == sympy.oo else context.make_mpf(value._mpf_))
        return float(result) if digits is None or context.isinf(result) else sympy.Float(result._mpf_, digits)

    values = density(x, digits=digits)
    with np.errstate(divide="ignore"):
        logs = np.log(values) if digits is None else values
    context, precise = _context(digits), np.flatnonzero(logs < _LEAST_LOG) if digits is None else np.arange(len(x))
    logs[precise] = [log(value, context) for value in density(x[precise], digits=context.dps)]
    return logs


def _quantiles_of_logs(law: Any, logs: Any, lower: bool, digits: Any) -> Any:
    """Each probability goes to the tail in which it is small, so that none is rounded to 0 or 1."""
    rounded, context = logs.astype(float), _context(digits)
    if (rounded > 0).any():
        raise exactorth.InputError("with log.p = TRUE, p is a logarithm and cannot be positive")
    is_small, is_plain = rounded < -math.log(2), (rounded > _LEAST_LOG) & (digits is None)
    found = np.empty(len(logs), float if digits is None else object)
    for small in (True, False):
        quantile = law.ppf if lower == small else law.isf
        plain, precise = is_plain & (is_small == small), ~is_plain & (is_small == small)
        found[plain] = quantile(np.exp(rounded[plain]) if small else -np.expm1(rounded[plain]))
        exact = [context.mpf(str(v)) if isinstance(v, float) else context.convert(v) for v in logs[precise].tolist()]
        found[precise] = quantile(
            np.array([context.exp(v) if small else -context.expm1(v) for v in exact], object), digits=digits
        )
    if hasattr(law, "pmf") and digits is None:
        # exp(log p) may fall a hair to the wrong side of a step; the law's own logarithms decide.
        tail = law.logcdf if lower else law.logsf
        found += (tail(found + 1) == rounded) & (tail(found) != rounded) & (rounded < 0)
        found -= (tail(found - 1) == rounded) & (rounded < 0) & np.isfinite(rounded)
    return found


def _evaluate(law: Any, kind: str, x: Any, lower: bool, log: bool, digits: Any, rng: Any) -> Any:
    is_discrete = hasattr(law, "pmf")
    if kind == "r":
        return law.rvs(len(x), rng=rng)
    if is_discrete and kind != "q" and x.dtype == float:
        # R's own discrete laws take 0.3 / 0.1 for 3.
        x = np.where(np.isclose(x, np.round(x), rtol=0, atol=_NEARLY_WHOLE), np.round(x), x)
    if kind == "d":
        density = law.pmf if is_discrete else law.pdf
        return _logarithms(density, x, digits) if log else density(x, digits=digits)
    if kind == "pvalue":
        return _logarithms(law.pvalue, x, digits) if log else law.pvalue(x, digits=digits)
    if kind == "p":
        return getattr(law, "log" * log + ("cdf" if lower else "sf"))(x, digits=digits)
    found = _quantiles_of_logs(law, x, lower, digits) if log else (law.ppf if lower else law.isf)(x, digits=digits)
    # SciPy's least quantile lies one below the support, and R's on it.
    return np.maximum(found.astype(int), law.ppf(0) + 1) if is_discrete else found


def law_values(
    law: str,
    kind: str,
    x: Any,
    varying: Mapping[str, Any],
    fixed: Mapping[str, Any],
    lower: bool,
    log: bool,
    digits: Any,
    rng: Any,
) -> Any:
    """`varying` holds the recycled parameters, each as long as x; R has taken out the missing values."""
    make, generator = find(law), np.random.default_rng(rng)
    groups: dict[tuple[Any, ...], Any] = {} if varying else {(): slice(None)}
    for i, key in enumerate(zip(*(values.tolist() for values in varying.values()), strict=True) if varying else ()):
        groups.setdefault(key, []).append(i)
    parts = []
    for key, where in groups.items():
        one_law = make(**dict(zip(varying, key, strict=True)), **(fixed or {}))
        with spelt_for_r(**({} if kind == "d" else _NAMES_IN_R)):
            parts.append(_evaluate(one_law, kind, x[where], lower, log, digits, generator))
    values = np.empty(len(x), parts[0].dtype)
    for where, part in zip(groups.values(), parts, strict=True):
        values[where] = part
    return values
