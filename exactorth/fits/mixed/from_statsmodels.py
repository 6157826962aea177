"""The likelihood and the random effects of statsmodels' fits."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError
from exactorth.fits.from_statsmodels import is_converged
from exactorth.fits.mixed.effects import Block, Term, diagonal_blocks, general_blocks, single_variance
from exactorth.fits.mixed.likelihood import POISSON, Likelihood
from exactorth.fits.statsmodels_glm import Results, class_of, is_linear, is_penalised, offset_of


def _has_diagonal_covariance(fit: Results, role: str) -> bool:
    """Whether `free` held the covariances at zero. It holds parameters at their starting values, whatever they are."""
    if fit.freepat is None:
        return False
    is_free = fit.freepat.get_packed(use_sqrt=fit.use_sqrt, has_fe=False) != 0
    if is_free.all():
        return False
    rows, columns = np.tril_indices(fit.k_re)
    is_variance = np.concatenate([rows == columns, np.ones(fit.k_vc, bool)])
    covariances = np.tril(fit.cov_re_unscaled, -1)
    if not np.array_equal(is_free, is_variance) or covariances.any():
        raise InputError(
            f"{role} was fitted with a pattern `free` that does more than hold all covariances at zero; "
            "give independent effects through vc_formula instead"
        )
    return True


def _effect_names(model: Results) -> tuple[str, list[str]]:
    """The names of the grouping and of the effects. statsmodels calls the random intercept after the grouping."""
    group = "Group"
    names = [str(name).removesuffix(" Var") for name in model.data.exog_re_names]
    if names and (model.exog_re[:, 0] == 1).all():
        group, names[0] = names[0], "Intercept"
    return group, names


def _component_design(parts: list[Array], group_rows: Array) -> sparse.csr_array:
    """One design from those of the groups, which list their rows in the order `group_rows`."""
    by_group = sparse.csr_array(sparse.block_diag(parts, format="csr"), dtype=float)
    by_group.eliminate_zeros()
    return by_group[np.argsort(group_rows)]


def _blocks(fit: Results, role: str) -> list[Block]:
    model = fit.model
    rows_of_groups = [model.row_indices[label] for label in model.group_labels]
    group_rows = np.concatenate(rows_of_groups)
    levels = np.empty(len(group_rows), int)
    levels[group_rows] = np.repeat(np.arange(len(rows_of_groups)), [len(rows) for rows in rows_of_groups])
    group, names = _effect_names(model)
    is_diagonal = _has_diagonal_covariance(fit, role)

    blocks = []
    if fit.k_re:
        term = Term(group, levels, names, np.asarray(model.exog_re, float), np.asarray(fit.cov_re_unscaled))
        blocks = diagonal_blocks(term) if is_diagonal else general_blocks(term)
    for name, parts, variance in zip(model.exog_vc.names, model.exog_vc.mats, fit.vcomp, strict=True):
        blocks.append(single_variance(group, name, _component_design(parts, group_rows), variance / fit.scale))
    return blocks


def _is_least_squares(model: Results) -> bool:
    if class_of(model) == "GLM":
        return is_linear(model) and bool((model.freq_weights == 1).all())
    return class_of(model) in ("OLS", "WLS") and np.ndim(model.endog) == 1


def _is_poisson(model: Results) -> bool:
    if class_of(model) == "GLM":
        is_log_linear = class_of(model.family) == "Poisson" and class_of(model.family.link) in ("Log", "log")
        return is_log_linear and bool((model.freq_weights == 1).all())
    return class_of(model) == "Poisson"


def _variance_power(model: Results) -> float | None:
    """P, for a negative binomial whose variance μ + alpha μ^P has an estimated alpha."""
    if class_of(model) == "NegativeBinomial":
        return {"nb1": 1, "nb2": 2}.get(model.loglike_method)
    return model.parameterization if class_of(model) == "NegativeBinomialP" else None


def _check_is_a_maximum(fit: Results, role: str) -> None:
    if class_of(fit.model) == "MixedLM":
        # Only `fit_regularized` leaves out `freepat`.
        is_plain = hasattr(fit, "freepat") and fit.cov_pen is None and fit.model.fe_pen is None
    else:
        is_plain = hasattr(fit, "cov_params") and not is_penalised(fit) and not hasattr(fit, "constraints")
    if not is_plain:
        raise InputError(
            f"{role} is a penalised or constrained fit, and so not its likelihood's maximum; fit it plainly"
        )
    if fit.model.endog is None:
        raise InputError(f"{role} has lost its data to remove_data(); fit it again")


def likelihood_from_statsmodels(fit: Results, role: str) -> Likelihood:
    """A normal likelihood is left to be computed: `llf` is infinite at a singular fit, and follows the last fit."""
    _check_is_a_maximum(fit, role)
    model, power = fit.model, _variance_power(fit.model)
    is_mixed = class_of(model) == "MixedLM"
    if not (is_mixed or power or _is_least_squares(model) or _is_poisson(model)):
        raise InputError(
            f"{role} is a fit of {type(model).__name__} that is neither a MixedLM, nor plain least squares, "
            "nor Poisson, nor a NegativeBinomial with an estimated alpha; give two of those"
        )
    rows = Likelihood(
        response=np.asarray(model.endog, float),
        weights=np.ones(len(model.endog)) * getattr(model, "var_weights", getattr(model, "weights", 1)),
        offset=offset_of(model),
        fixed=np.asarray(model.exog, float),
        fixed_names=model.exog_names[: model.exog.shape[1]],
        blocks=[],
        method="least squares",
        converged=is_converged(fit),
    )
    if is_mixed:
        return replace(rows, blocks=_blocks(fit, role), method=fit.method)
    if _is_least_squares(model):
        return rows
    # The llf of a GLM is divided by any scale that was estimated.
    with np.errstate(all="ignore"):
        loglik = model.loglike(fit.params, scale=1) if class_of(model) == "GLM" else fit.llf
    counts = replace(rows, method="ML", family=POISSON, loglik=float(loglik))
    if power is None:
        return counts
    return replace(counts, overdispersion=power, alpha=np.asarray(fit.params)[-1], means=np.asarray(fit.predict()))
