"""The likelihood and the random effects of statsmodels' fits."""

import numpy as np
from scipy import sparse

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError
from exactorth.fits.mixed.effects import Block, Term, diagonal_blocks, general_blocks, single_variance
from exactorth.fits.mixed.likelihood import Likelihood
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


def _is_least_squares(fit: Results) -> bool:
    model = fit.model
    if class_of(model) == "GLM":
        return is_linear(model) and bool((model.freq_weights == 1).all())
    return class_of(model) in ("OLS", "WLS") and np.ndim(model.endog) == 1


def likelihood_from_statsmodels(fit: Results, role: str) -> Likelihood:
    """The likelihood is left to be computed: `llf` is infinite at a singular fit, and follows the model's last fit."""
    model = fit.model
    blocks, method = [], "least squares"
    if class_of(model) == "MixedLM":
        # Only `fit_regularized` leaves out `freepat`.
        if not hasattr(fit, "freepat") or fit.cov_pen is not None or model.fe_pen is not None:
            raise InputError(
                f"{role} is a penalised fit, which does not maximise the likelihood; fit it without a penalty"
            )
        blocks, method = _blocks(fit, role), fit.method
    elif not hasattr(fit, "llf") or is_penalised(fit) or hasattr(fit, "constraints") or not _is_least_squares(fit):
        raise InputError(
            f"{role} is a fit of {type(model).__name__} that is neither a MixedLM nor plain least squares, "
            "so its likelihood cannot be compared with a MixedLM's"
        )
    return Likelihood(
        response=np.asarray(model.endog, float),
        weights=np.ones(len(model.endog)) * getattr(model, "var_weights", getattr(model, "weights", 1)),
        offset=offset_of(model),
        fixed=np.asarray(model.exog, float),
        fixed_names=list(model.exog_names),
        blocks=blocks,
        method=method,
        converged=bool(getattr(fit, "converged", True)),
    )
