# The fits of lme4, described for variance_component_test.

# The covariance structures of lme4 and glmmTMB that are sums of blocks.
block_patterns <- c(
  us = "general", diag = "diagonal", homdiag = "identity", homcs = "compound"
)

# In both packages Z has the columns of one term after another, level by level.
terms_of_z <- function(z, names, factors, covariances, structures, role) {
  factors <- factors[attr(factors, "assign")]
  owners <- rep(seq_along(names), lengths(names) * vapply(factors, nlevels, 0))
  lapply(seq_along(names), function(i) {
    pattern <- unname(block_patterns[structures[[i]]])
    if (is.na(pattern)) {
      refuse(
        role, " has the covariance structure ", structures[[i]], "; the test ",
        "is for unstructured, diagonal and homogeneous compound symmetric ones"
      )
    }
    copies <- rep(seq_along(names[[i]]), nlevels(factors[[i]]))
    adding <- diag(length(names[[i]]))[copies, , drop = FALSE]
    design <- as.matrix(z[, owners == i, drop = FALSE] %*% adding)
    colnames(design) <- names[[i]]
    covariance <- covariances[[i]]
    random_term(names(names)[i], factors[[i]], design, covariance, pattern)
  })
}

lme4_terms <- function(fit, role) {
  names <- lme4::getME(fit, "cnms")
  # Before version 2, every term is unstructured.
  structures <- rep("us", length(names))
  for (i in seq_along(attr(fit, "reCovs"))) {
    held <- attr(fit, "reCovs")[[i]]
    prefix <- if (isTRUE(attr(held, "hom"))) "hom" else ""
    structures[i] <- sub("Covariance.", prefix, class(held)[1], fixed = TRUE)
  }
  terms_of_z(
    lme4::getME(fit, "Z"), names, lme4::getME(fit, "flist"),
    lapply(lme4::getME(fit, "Tlist"), tcrossprod), structures, role
  )
}

describe_lme4 <- function(fit, role, loglik = stats::logLik(fit), ...) {
  mixed_description(
    lme4::getME(fit, "y"), as.matrix(lme4::getME(fit, "X")),
    if (lme4::isREML(fit)) "REML" else "ML", loglik,
    weights = fit@resp$weights, offset = lme4::getME(fit, "offset"),
    terms = lme4_terms(fit, role), ...
  )
}

describe_glmer <- function(fit, role) {
  family <- stats::family(fit)
  check_fixed_scale(family, role)
  points <- lme4::getME(fit, "devcomp")$dims[["nAGQ"]]
  # Only glmer.nb counts its evaluations.
  alpha <- if (!is.null(attr(fit, "nevals"))) family$variance(1) - 1
  loglik <- if (points > 1) quadrature_loglik(fit) else stats::logLik(fit)
  if (is_measured_from_saturated(family)) {
    loglik <- loglik - saturated_loglik(fit)
  }
  approximation <- paste("nAGQ =", points)
  rows <- describe_lme4(fit, role, loglik, approximation = approximation)
  with_law(rows, fit, alpha)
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
