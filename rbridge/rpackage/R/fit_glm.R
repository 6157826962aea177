# fit_record() for glm and glm.nb, with the data for a likelihood ratio.

# Whether the last step of the fit still carried some mean most of the way to
# the end of its range. The working weights that a fit keeps are those from
# before that step, and at a finite maximum the step is nil.
is_separated <- function(fit) {
  family <- fit$family
  if (family$family == "gaussian") {
    return(FALSE)
  }
  mu <- fit$fitted.values
  is_near_an_end <- mu < 1e-4
  if (family$family %in% c("binomial", "quasibinomial")) {
    is_near_an_end <- is_near_an_end | mu > 1 - 1e-4
  }
  rows <- which(is_near_an_end, useNames = FALSE)
  if (!length(rows)) {
    return(FALSE)
  }
  slope <- family$mu.eta(fit$linear.predictors[rows])
  after <- fit$prior.weights[rows] * slope^2 / family$variance(mu[rows])
  any(after < 0.6 * fit$weights[rows])
}

variance_powers <- list(
  gaussian = 0, poisson = 1, quasipoisson = 1, Gamma = 2, inverse.gaussian = 3,
  binomial = "binomial", quasibinomial = "binomial",
  constant = 0, mu = 1, `mu^2` = 2, `mu^3` = 3, `mu(1-mu)` = "binomial"
)

link_powers <- list(
  log = 0, identity = 1, sqrt = 0.5, inverse = -1, `1/mu^2` = -2,
  logit = "logit", probit = "probit", cloglog = "cloglog", cauchit = "cauchit"
)

variance_parts <- function(fit) {
  family <- fit$family
  if (startsWith(family$family, "Negative Binomial")) {
    # The variance at a mean of 1 is 1 + 1 / theta.
    return(list(
      variance = "negative binomial", theta = 1 / (family$variance(1) - 1),
      theta_is_estimated = inherits(fit, "negbin")
    ))
  }
  name <- if (family$family == "quasi") family$varfun else family$family
  list(variance = variance_powers[[name]])
}

# What Python needs to fit the model again; NULL for an unknown family or link.
glm_data <- function(fit, dispersion) {
  family <- fit$family
  parts <- c(variance_parts(fit), list(link = link_powers[[family$link]]))
  if (is.null(parts$variance) || is.null(parts[["link"]])) {
    return(NULL)
  }
  eta <- fit$linear.predictors
  offset <- if (is.null(fit[["offset"]])) numeric(length(eta)) else fit$offset
  design <- if_available(stats::model.matrix(fit))
  known <- replace(fit$coefficients, is.na(fit$coefficients), 0)
  is_same <- identical(dim(design), c(length(eta), length(known))) &&
    isTRUE(all.equal(as.vector(design %*% known + offset), as.vector(eta)))
  if (!is_same || is.null(fit[["y"]])) {
    refuse("the fit has lost its data; fit it with model = TRUE and y = TRUE")
  }
  c(parts, list(
    design = encode_array(design, "the fit"), response = as_array(fit$y),
    weights = as_array(fit$prior.weights), offset = as_array(offset),
    dispersion = dispersion
  ))
}

plain_glm_record <- function(fit) {
  family <- fit$family
  if (family$family == "gaussian" && family$link == "identity") {
    return(least_squares_record(fit))
  }
  is_fixed <- family$family %in% c("binomial", "poisson") ||
    inherits(fit, "negbin")
  dispersion <- 1
  if (!is_fixed) {
    dispersion <- weighted_squares(fit$residuals, fit$weights) / fit$df.residual
  }
  list(
    estimate = fit$coefficients, cov = columns_from_qr(fit, dispersion),
    df = if (!is_fixed) fit$df.residual, n = fit$df.residual + fit$rank,
    loglik = function() stats::logLik(fit),
    converged = fit$converged && !fit$boundary && is.null(fit[["th.warn"]]),
    separated = is_separated(fit), glm = function() glm_data(fit, dispersion)
  )
}

#' @exportS3Method fit_record glm
record_of_glm <- function(fit, ...) {
  is_by_scoring <- identical(fit$method, "glm.fit") ||
    identical(fit$method, stats::glm.fit)
  if (!is_by_scoring || has_own_methods(fit, c("negbin", "glm", "lm"))) {
    return(fit_record.default(fit))
  }
  if (class(fit)[1] %in% c("glm", "negbin")) {
    return(plain_glm_record(fit))
  }
  as_inherited(plain_glm_record(fit))
}
