# fit_record() for lm and glm. What inherits from them may estimate something
# else, and is read through its own methods.

# Columns of scale * (X'WX)^-1, from the fit's QR decomposition. The whole
# inverse would cost as much as a column for every coefficient.
columns_from_qr <- function(fit, scale) {
  if (!length(fit$coefficients)) refuse("the fit has no coefficients")
  if (is.null(fit[["qr"]])) {
    refuse("the fit has no covariance; fit it again with qr = TRUE")
  }
  kept <- fit$qr$pivot[seq_len(fit$rank)]
  function(columns) {
    units <- outer(kept, columns, "==") + 0
    cov <- matrix(NA_real_, length(fit$coefficients), length(columns))
    if (length(columns) == length(fit$coefficients) && fit$rank) {
      cov[kept, match(kept, columns)] <- scale * chol2inv(fit$qr$qr, fit$rank)
    } else if (fit$rank) {
      half <- backsolve(fit$qr$qr, units, fit$rank, transpose = TRUE)
      cov[kept, ] <- scale * backsolve(fit$qr$qr, half, fit$rank)
    }
    cov[, !columns %in% kept] <- NA
    cov
  }
}

weighted_squares <- function(residuals, weights) {
  if (is.null(weights)) {
    return(drop(crossprod(residuals)))
  }
  sum(weights * residuals^2, na.rm = TRUE)
}

# The normal log-likelihood at its maximum, as logLik() gives it.
least_squares_loglik <- function(rss, rows, weights) {
  log_weights <- if (is.null(weights)) 0 else sum(log(weights[weights > 0]))
  (log_weights - rows * (log(2 * pi * rss / rows) + 1)) / 2
}

least_squares_record <- function(fit) {
  rss <- weighted_squares(fit$residuals, fit[["weights"]])
  rows <- fit$df.residual + fit$rank
  list(
    estimate = fit$coefficients,
    cov = columns_from_qr(fit, rss / fit$df.residual),
    df = fit$df.residual, exact = TRUE, n = rows, rss = rss,
    loglik = function() least_squares_loglik(rss, rows, fit[["weights"]])
  )
}

#' @exportS3Method fit_record lm
record_of_lm <- function(fit, ...) {
  if (!class(fit)[1] %in% c("lm", "aov")) {
    return(fit_record.default(fit))
  }
  least_squares_record(fit)
}

# The covariance between responses is estimated too, so no scale is common.
#' @exportS3Method fit_record mlm
record_of_mlm <- function(fit, ...) {
  table <- fit$coefficients
  responses <- colnames(table)
  if (is.null(responses)) responses <- character(ncol(table))
  is_blank <- !nzchar(responses)
  responses[is_blank] <- paste0("Y", which(is_blank))
  terms <- rownames(table)[row(table)]
  names <- paste0(responses[col(table)], ":", terms)
  weights <- if (is.null(fit[["weights"]])) 1 else fit$weights
  scales <- crossprod(sqrt(weights) * fit$residuals) / fit$df.residual
  fit$coefficients <- table[, 1]
  has_intercept <- "(Intercept)" %in% terms
  list(
    estimate = stats::setNames(as.vector(table), names),
    cov = scales %x% columns_from_qr(fit, 1)(seq_len(nrow(table))),
    df = fit$df.residual, n = fit$df.residual + fit$rank,
    slopes = names[has_intercept & terms != "(Intercept)"]
  )
}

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

#' @exportS3Method fit_record glm
record_of_glm <- function(fit, ...) {
  is_plain <- class(fit)[1] %in% c("glm", "negbin") &&
    (identical(fit$method, "glm.fit") || identical(fit$method, stats::glm.fit))
  if (!is_plain) {
    return(fit_record.default(fit))
  }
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
