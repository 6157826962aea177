# The fits of lme4, described for variance_component_test.

lme4_terms <- function(fit, role) {
  names <- lme4::getME(fit, "cnms")
  sizes <- lengths(names)
  patterns <- vapply(attr(fit, "reCovs"), function(cov) class(cov)[1], "")
  is_general <- length(lme4::getME(fit, "theta")) == sum(choose(sizes + 1, 2))
  if (!is_general || any(patterns != "Covariance.us")) {
    refuse(role, " has a patterned covariance; write it as separate terms")
  }
  factors <- lme4::getME(fit, "flist")
  roots <- lme4::getME(fit, "Tlist")
  # One matrix of levels by rows for each effect, with one entry a row.
  effects <- split(lme4::getME(fit, "Ztlist"), rep(seq_along(names), sizes))
  lapply(seq_along(names), function(i) {
    design <- do.call(cbind, lapply(effects[[i]], Matrix::colSums))
    colnames(design) <- names[[i]]
    levels <- factors[[attr(factors, "assign")[i]]]
    covariance <- tcrossprod(roots[[i]])
    random_term(names(names)[i], levels, design, covariance, "general")
  })
}

describe_lme4 <- function(fit, role, loglik, ...) {
  mixed_description(
    lme4::getME(fit, "y"), as.matrix(lme4::getME(fit, "X")),
    if (lme4::isREML(fit)) "REML" else "ML", loglik,
    weights = fit@resp$weights, offset = lme4::getME(fit, "offset"),
    terms = lme4_terms(fit, role), ...
  )
}

describe_lmer <- function(fit, role) {
  describe_lme4(fit, role, stats::logLik(fit))
}

describe_glmer <- function(fit, role) {
  family <- stats::family(fit)
  check_fixed_scale(family, role)
  points <- lme4::getME(fit, "devcomp")$dims[["nAGQ"]]
  # Only glmer.nb counts its evaluations.
  estimates_theta <- !is.null(attr(fit, "nevals"))
  loglik <- if (points > 1) quadrature_loglik(fit) else stats::logLik(fit)
  if (is_measured_from_saturated(family)) {
    loglik <- loglik - saturated_loglik(fit)
  }
  describe_lme4(fit, role, loglik,
    family = family_label(family, estimates_theta),
    approximation = paste("nAGQ =", points)
  )
}

# The log-likelihood of the responses, given the predicted random effects.
conditional_loglik <- function(fit) {
  -fit@resp$aic() / 2
}

saturated_loglik <- function(fit) {
  conditional_loglik(fit) + fit@resp$resDev() / 2
}

# With quadrature, lme4 may measure the likelihood from the saturated model's,
# and glm does not. The Laplace approximation shows whether it has.
quadrature_loglik <- function(fit) {
  parts <- lme4::getME(fit, "devcomp")$cmp
  laplace <- conditional_loglik(fit) - (parts[["ldL2"]] + parts[["ussq"]]) / 2
  candidates <- as.double(stats::logLik(fit)) + c(0, saturated_loglik(fit))
  candidates[which.min(abs(candidates - laplace))]
}
