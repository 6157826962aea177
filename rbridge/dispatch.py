"""Serve one request from R. The reply is data: a value with its warnings, or an error with its classes."""

import functools
import pickle
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import rpy2.rinterface as r

import exactorth
from exactorth.spelling import spelt_for_r
from rbridge import samples
from rbridge.catalogue import LAW_METHODS, find
from rbridge.from_r import to_python
from rbridge.laws import law_values
from rbridge.release import release
from rbridge.to_r import named_list
from rbridge.vectors import Vector, from_sexp, to_sexp

_ERROR_CLASSES = {
    exactorth.InputError: "exactorth_input_error",
    exactorth.LimitError: "exactorth_limit_error",
    exactorth.PrecisionError: "exactorth_precision_error",
    MemoryError: "exactorth_limit_error",
    KeyboardInterrupt: "exactorth_interrupt",
}


def _law_method(law: Any, method: str, **arguments: Any) -> Any:
    if method not in LAW_METHODS:
        raise exactorth.InputError(f"a law has no method {method!r}")
    return getattr(law, method)(**arguments)


_HELPERS: Mapping[str, Callable[..., object]] = {
    ".law_values": law_values,
    ".law_method": _law_method,
    ".row_order": samples.covariate_order,
}


def _call(name: str, arguments: Mapping[str, Any]) -> Any:
    keywords = dict(arguments or {})
    positional = keywords.pop("...", None) or ()
    function = _HELPERS.get(name) or find(name)
    positional, keywords = samples.without_designs(function, positional, keywords)
    if name.endswith(("_test", "sign_null")) and keywords.get("y") is None:
        samples.warn_of_rounding([*positional, keywords.get("x")], keywords.get("mu", 0))
    return function(*positional, **keywords)


@functools.lru_cache(maxsize=4)
def _remembered_call(request: bytes) -> Any:
    return _call(*pickle.loads(request))


def _recipe(content: Mapping[str, Any]) -> Any:
    """R holds a law or weights as the call that made them, which outlives any worker and any release."""
    if content["name"].endswith("_test"):
        # A result is made again only for its picture, and need not stay in memory with its data.
        return _call(content["name"], content["arguments"])
    value = _remembered_call(pickle.dumps((content["name"], content["arguments"])))
    return value if content.get("item") is None else value[content["item"] - 1]


def _fit(content: Mapping[str, Any]) -> Mapping[str, object]:
    """An lm or glm as the first release kept it in a saved result, in the form of R's fit_record()."""
    parts = {
        "model": "lm" if content["linear"] else "glm",
        "names": list(content["coef"]),
        "estimate": np.array(list(content["coef"].values()), float),
        "columns": np.arange(len(content["coef"])) + 1,
        "cov": np.column_stack(list(content["vcov"].values())),
        "df": content["df"],
        "exact": content["linear"],
        "converged": True,
        "separated": False,
    }
    return {"fit_record": parts}


def _check_release(request: Vector | None) -> None:
    """Before anything else is read, since another release may mean something else by it."""
    fields = dict(zip(request.attributes["names"].entries, request.entries, strict=True)) if request else {}
    if to_python(fields.get("release"), {}) != release():
        raise exactorth.InputError(
            f"the R package exactorth is not of the Python package's release, {release()}; "
            "run `exactorth r install` again"
        )


def _reply(fields: Mapping[str, object]) -> r.Sexp:
    return to_sexp(named_list({**fields, "release": release()}))


def _serve(request: Vector | None) -> r.Sexp:
    generators = []

    def seed(content: Mapping[str, Any]) -> np.random.Generator:
        generator = np.random.default_rng(content["seed"])
        generators.append((generator, generator.bit_generator.state))
        return generator

    _check_release(request)
    content = to_python(request, {"recipe": _recipe, "fit": _fit, "seed": seed, **samples.READERS})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", exactorth.ExactorthWarning)
        value = _call(content["name"], content["arguments"])
    random = any(generator.bit_generator.state != state for generator, state in generators)
    extras = {"warnings": [str(warning.message) for warning in caught], "random": random}
    return _reply({"value": value, **{name: extra for name, extra in extras.items() if extra}})


def dispatch(request: r.Sexp, listener: Callable[[str, int, int], None] | None = None) -> r.Sexp:
    """Nothing may escape: rpy2 would turn an exception into a silent NULL."""
    try:
        with warnings.catch_warnings(action="ignore"), exactorth.report_progress(listener), spelt_for_r():
            return _serve(from_sexp(request))
    except (Exception, KeyboardInterrupt) as error:
        known = next((name for kind, name in _ERROR_CLASSES.items() if isinstance(error, kind)), None)
        message = str(error) if known and str(error) else f"{type(error).__name__}: {error}"
        return _reply({"error": message, "class": known or "exactorth_python_error"})
