# The generic that describes a fitted model, and its default.

#' @export
fit_record <- function(fit, ...) {
  check_dots(list(...), character(), "fit_record")
  UseMethod("fit_record")
}

is_fit <- function(value) {
  is.object(value) && !is.numeric(value) && !is.data.frame(value) &&
    !is_exact(value) && !inherits(value, "Matrix")
}

refuse_fit <- function(fit) {
  refuse(
    "a fit of class ", class(fit)[1], " cannot be read; give its coefficients ",
    "as estimate and their covariance as cov, with asymptotic = TRUE, and if ",
    "its summary has t tests, their degrees of freedom as df_error"
  )
}

# What an expression gives, or NULL if the fit has no method for it.
if_available <- function(expression) {
  tryCatch(
    suppressMessages(suppressWarnings(expression)),
    error = function(condition) NULL
  )
}

# A matrix of coefficients as a vector, in the order of its covariance.
flattened <- function(table, labels) {
  rows <- rownames(table)[row(table)]
  columns <- colnames(table)[col(table)]
  for (names in list(paste0(rows, ":", columns), paste0(columns, ":", rows))) {
    if (length(labels) && setequal(names, labels)) {
      return(stats::setNames(as.vector(table), names)[labels])
    }
  }
}

# The covariance of these estimates, from one that may have other rows too, or
# none for the aliased. NULL if the two do not go together.
cov_of <- function(estimate, cov) {
  labels <- rownames(cov)
  is_known <- !is.na(estimate)
  is_named <- !is.null(labels) && !is.null(names(estimate)) &&
    !anyDuplicated(labels) && !anyDuplicated(names(estimate))
  if (is_named && all(names(estimate)[is_known] %in% labels)) {
    places <- match(names(estimate), labels)
    return(cov[places, places, drop = FALSE])
  }
  if (nrow(cov) == length(estimate)) cov
}

has_t_tests <- function(fit) {
  table <- if_available(stats::coef(summary(fit)))
  "Pr(>|t|)" %in% colnames(table)
}

#' @exportS3Method fit_record
fit_record.default <- function(fit, ...) {
  estimate <- if_available(
    if (isS4(fit)) stats4::coef(fit) else stats::coef(fit)
  )
  cov <- if_available(
    as.matrix(if (isS4(fit)) stats4::vcov(fit) else stats::vcov(fit))
  )
  if (is.matrix(estimate)) estimate <- flattened(estimate, rownames(cov))
  is_read <- is.numeric(estimate) && is.numeric(cov) && nrow(cov) == ncol(cov)
  if (is_read) cov <- cov_of(estimate, cov)
  if (!is_read || is.null(cov)) refuse_fit(fit)
  df <- NULL
  if (has_t_tests(fit)) {
    df <- if_available(stats::df.residual(fit))
    if (!is.numeric(df)) refuse_fit(fit)
  }
  list(
    estimate = estimate, cov = cov, df = df,
    n = function() stats::nobs(fit),
    converged = !is.list(fit) || !isFALSE(fit[["converged"]])
  )
}
