# The fits of glmmTMB, described for variance_component_test.

check_glmmtmb <- function(fit, role, is_normal) {
  structures <- fit$modelInfo$reStruc
  causes <- c(
    if (length(fit$modelInfo[["map"]])) "holds parameters fixed by map",
    if (length(fit$modelInfo[["priors"]])) "has priors",
    if (length(c(structures$ziReStruc, structures$dispReStruc))) {
      "has random effects in its ziformula or dispformula"
    },
    if (is_normal && any(fit$obj$env$data$weights != 1)) {
      "has weights, which glmmTMB takes for counts of rows and lmer does not"
    }
  )
  if (length(causes)) {
    refuse(role, " ", causes[1], "; fit it without, or with lme4 or nlme")
  }
}

glmmtmb_terms <- function(fit, role, scale) {
  structures <- fit$modelInfo$reStruc$condReStruc
  if (length(structures)) {
    effects <- fit$modelInfo$reTrms$cond
    terms_of_z(
      glmmTMB::getME(fit, "Z"), effects$cnms, effects$flist,
      lapply(glmmTMB::VarCorr(fit)$cond, function(cov) c(cov) / scale^2),
      lapply(structures, function(one) names(one$blockCode)), role
    )
  }
}

# The models for zeros and for the dispersion must be the same in both fits.
with_side_models <- function(description, fit) {
  formulas <- fit$modelInfo$allForm[c("ziformula", "dispformula")]
  is_modelled <- vapply(formulas, function(one) deparse1(one[[2]]), "") != 0:1
  designs <- lapply(c("zi", "disp")[is_modelled], function(part) {
    as.vector(stats::model.matrix(fit, component = part))
  })
  # The name of the dispersion's offset depends on the version.
  offsets <- fit$obj$env$data[c("zioffset", "doffset", "dispoffset")]
  designs <- c(designs, if (any(is_modelled)) offsets)
  c(description, list(
    residuals = toString(names(formulas)[is_modelled]),
    residual_columns = as_array(as.double(unlist(designs)))
  ))
}

describe_glmmtmb <- function(fit, role) {
  family <- stats::family(fit)
  is_normal <- family_label(family) == family_label(stats::gaussian())
  check_glmmtmb(fit, role, is_normal)
  data <- fit$obj$env$data
  trials <- if (length(data$size)) data$size else 1
  shares <- data$yobs / pmax(trials, .Machine$double.xmin)
  # logLik gives NA where the Hessian is singular, as it is on a boundary.
  loglik <- -fit$fit$objective
  if (is_measured_from_saturated(family)) {
    saturated <- stats::dbinom(data$yobs, trials, shares, log = TRUE)
    loglik <- loglik - sum(data$weights * saturated)
  }
  sigma <- stats::sigma(fit)
  scale <- if (is_normal && !is.na(sigma)) sigma else 1
  rows <- mixed_description(
    shares, as.matrix(glmmTMB::getME(fit, "X")),
    if (fit$modelInfo$REML) "REML" else "ML", loglik,
    weights = trials * data$weights, offset = data$offset,
    terms = glmmtmb_terms(fit, role, scale),
    approximation = if (is_normal) "" else "glmmTMB"
  )
  rows <- with_side_models(rows, fit)
  switch(family$family,
    nbinom1 = with_law(rows, fit, sigma, power = 1),
    nbinom2 = with_law(rows, fit, 1 / sigma),
    with_law(rows, fit)
  )
}
