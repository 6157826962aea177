# fit_record() for glm and glm.nb, with the data for a likelihood ratio.

# The rows from which fits/separation.py judges a fit. They are worth sending
# only if some mean is extreme, and a sample of the ordinary rows does not
# already span the design. Only then are the last three arguments evaluated.
extreme_rows <- function(family, mean, response, weights, design) {
  is_bounded <- endsWith(family, "binomial")
  is_extreme <- min(mean) < 1e-4 || (is_bounded && max(mean) > 1 - 1e-4)
  if (family == "gaussian" || !is_extreme) {
    return(NULL)
  }
  ordinary <- which(abs(response - mean) > 1e-4 & weights > 0)
  some <- ordinary[seq(1, length(ordinary), length.out = 2000)]
  if (length(ordinary) < 5000 || qr(design[some, ])$rank < ncol(design)) {
    list(
      design = encode_array(design * (weights > 0), "the fit"),
      response = as_array(response), mean = as_array(mean), bounded = is_bounded
    )
  }
}

# The working residuals give back the response of a fit that did not keep it.
response_of_glm <- function(fit) {
  slopes <- fit$family$mu.eta(fit$linear.predictors)
  round(fit$fitted.values + fit$residuals * slopes, 12)
}

extreme_rows_of_glm <- function(fit, design = stats::model.matrix(fit)) {
  function() {
    extreme_rows(
      fit$family$family, drop(fit$fitted.values),
      if (is.null(fit[["y"]])) response_of_glm(fit) else fit$y,
      fit$prior.weights, design
    )
  }
}

# A row of a binomial fit may stand for many observations. NULL for other fits,
# and for weights that are no counts.
count_trials <- function(fit) {
  is_known <- class(fit)[1] %in% c("glm", "gam", "glmerMod", "glmmTMB")
  if (!is_known || stats::family(fit)$family != "binomial") {
    return(NULL)
  }
  trials <- if (inherits(fit, "glmmTMB")) {
    fit$obj$env$data$size * fit$obj$env$data$weights
  } else {
    stats::na.omit(stats::weights(fit))
  }
  if (all(trials == round(trials))) sum(trials)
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
    # The variance at a mean of 1 is 1 + 1 / theta, which may round to 1.
    return(list(
      variance = "negative binomial",
      theta = 1 / max(family$variance(1) - 1, .Machine$double.eps),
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

# The summary tells whether the dispersion is fixed, which depends on the family
# and on the version of R.
plain_glm_record <- function(fit) {
  summary <- quick_summary(fit, weighted_squares(fit$residuals, fit$weights))
  has_t_tests <- "t value" %in% colnames(summary$coefficients)
  is_linear <- fit$family$family == "gaussian" && fit$family$link == "identity"
  if (is_linear && has_t_tests) {
    return(least_squares_record(fit))
  }
  usual_record(fit, fit$coefficients,
    cov = columns_of_summary(fit, summary, summary$dispersion),
    df = if (has_t_tests) fit$df.residual, n = fit$df.residual + fit$rank,
    summary = summary$coefficients, extremes = extreme_rows_of_glm(fit),
    converged = fit$converged && !fit$boundary && is.null(fit[["th.warn"]]),
    glm = function() glm_data(fit, summary$dispersion)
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
