# fit_record() for lm. What inherits from it may estimate something else, so it
# is never exact, and is read through its own methods if it has any.

has_own_methods <- function(fit, parents) {
  has_method(c("coef", "vcov", "summary"), setdiff(class(fit), parents))
}

# What the inherited coef, vcov and summary would say, without their passes over
# the rows.
as_inherited <- function(record) {
  record[setdiff(names(record), c("exact", "rss", "loglik", "glm"))]
}

# The fit's summary, without its passes over the rows: of those it needs only
# the weighted sum of squares, which two rows can hold.
quick_summary <- function(fit, squares) {
  if (!length(fit$coefficients)) refuse("the fit has no coefficients")
  if (is.null(fit[["qr"]])) {
    refuse("the fit has no covariance; fit it again with qr = TRUE")
  }
  means <- rep(fit$fitted.values[[1]], 2)
  fit[c("y", "fitted.values")] <- list(means)
  fit[c("weights", "prior.weights")] <- list(c(1, 1))
  fit$residuals <- c(sqrt(squares), 0)
  fit$na.action <- NULL
  class(fit) <- intersect(class(fit), c("negbin", "glm", "lm"))
  suppressWarnings(summary(fit))
}

# Columns of scale * (X'WX)^-1, of which a summary leaves out the aliased.
columns_of_summary <- function(fit, summary, scale) {
  places <- match(seq_len(NROW(fit$coefficients)), fit$qr$pivot)
  places[places > fit$rank] <- NA
  function(columns) {
    scale * unname(summary$cov.unscaled[places, places[columns], drop = FALSE])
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

# The first effects hold the weighted sum of squares of the fitted values.
is_perfect <- function(fit, rss) {
  rss <= 1e-28 * sum(fit$effects[seq_len(fit$rank)]^2)
}

least_squares_record <- function(fit) {
  rss <- weighted_squares(fit$residuals, fit[["weights"]])
  summary <- quick_summary(fit, rss)
  rows <- fit$df.residual + fit$rank
  list(
    estimate = fit$coefficients, summary = summary$coefficients,
    cov = columns_of_summary(fit, summary, rss / fit$df.residual),
    df = fit$df.residual, exact = TRUE, n = rows, rss = rss,
    loglik = function() least_squares_loglik(rss, rows, fit[["weights"]]),
    doubts = if (is_perfect(fit, rss)) {
      paste(
        "the fit is perfect but for rounding, so its errors and this result",
        "rest on rounding alone"
      )
    }
  )
}

#' @exportS3Method fit_record lm
record_of_lm <- function(fit, ...) {
  if (class(fit)[1] %in% c("lm", "aov")) {
    return(least_squares_record(fit))
  }
  if (has_own_methods(fit, c("lm", "aov"))) {
    return(fit_record.default(fit))
  }
  as_inherited(least_squares_record(fit))
}

# The covariance between responses is estimated too, so no scale is common.
#' @exportS3Method fit_record mlm
record_of_mlm <- function(fit, ...) {
  if (has_own_methods(fit, c("manova", "maov", "aov", "mlm", "lm"))) {
    return(fit_record.default(fit))
  }
  table <- fit$coefficients
  responses <- colnames(table)
  if (is.null(responses)) responses <- character(ncol(table))
  is_blank <- !nzchar(responses)
  responses[is_blank] <- paste0("Y", which(is_blank))
  terms <- rownames(table)[row(table)]
  names <- paste0(responses[col(table)], ":", terms)
  weights <- if (is.null(fit[["weights"]])) 1 else fit$weights
  scales <- crossprod(sqrt(weights) * fit$residuals) / fit$df.residual
  summaries <- suppressWarnings(summary(structure(fit, class = c("mlm", "lm"))))
  unscaled <- columns_of_summary(fit, summaries[[1]], 1)
  has_intercept <- "(Intercept)" %in% terms
  list(
    estimate = stats::setNames(as.vector(table), names),
    cov = scales %x% unscaled(seq_len(nrow(table))), summary = summaries,
    df = fit$df.residual, n = fit$df.residual + fit$rank,
    slopes = names[has_intercept & terms != "(Intercept)"]
  )
}
