# The generic that describes a fitted model, and its default.

#' @export
fit_record <- function(fit, ...) {
  check_dots(list(...), character(), "fit_record")
  UseMethod("fit_record")
}

# Whether one of these generics has a method for one of these classes.
has_method <- function(generics, classes) {
  for (generic in generics) {
    for (class in classes) {
      if (!is.null(utils::getS3method(generic, class, optional = TRUE))) {
        return(TRUE)
      }
    }
  }
  FALSE
}

# Numbers and data frames are fits only if they bring a covariance, as the
# estimates of the package survey do.
is_fit <- function(value) {
  if (!is.object(value) || is_exact(value) || inherits(value, "Matrix")) {
    return(FALSE)
  }
  is_data <- is.numeric(value) || is.data.frame(value)
  !is_data || has_method(c("vcov", "fit_record"), class(value))
}

refuse_fit <- function(fit) {
  refuse(
    "a fit of class ", class(fit)[1], " cannot be read; give its coefficients ",
    "as estimate and their covariance as cov, with asymptotic = TRUE, and if ",
    "its summary has t tests, their degrees of freedom as df_error"
  )
}

# What an expression gives, or NULL if the fit has no method for it.
or_null <- function(expression) {
  tryCatch(suppressMessages(expression), error = function(condition) NULL)
}

# For what is only looked at in passing, and whose warnings would mislead.
if_available <- function(expression) {
  or_null(suppressWarnings(expression))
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
# none for the aliased or the fixed. NULL if the two do not go together.
cov_of <- function(estimate, cov) {
  labels <- rownames(cov)
  is_known <- !is.na(estimate)
  is_named <- !is.null(labels) && !is.null(names(estimate)) &&
    !anyDuplicated(labels) && !anyDuplicated(names(estimate))
  is_covered <- all(names(estimate)[is_known] %in% labels)
  if (is_named && (is_covered || all(labels %in% names(estimate)))) {
    places <- match(names(estimate), labels)
    return(cov[places, places, drop = FALSE])
  }
  if (nrow(cov) == length(estimate)) cov
}

# The summary's table of t tests, wherever it keeps one; otherwise NULL.
table_of_t_tests <- function(fit) {
  summarised <- if_available(summary(fit))
  parts <- list(if_available(stats::coef(summarised)), summarised)
  if (is.list(summarised)) parts <- c(parts, unclass(summarised))
  has_t_tests <- function(part) {
    length(dim(part)) == 2 && all(c("t value", "Pr(>|t|)") %in% colnames(part))
  }
  Find(has_t_tests, parts)
}

# The residual degrees of freedom, if the summary has t tests. Where those have
# others, as clustered errors do, only the user can tell which.
df_of_t_tests <- function(fit) {
  table <- table_of_t_tests(fit)
  if (is.null(table)) {
    return(NULL)
  }
  df <- if_available(stats::df.residual(fit))
  if (!is.numeric(df) || length(df) != 1) refuse_fit(fit)
  tails <- 2 * stats::pt(-abs(table[, "t value"]), df)
  gaps <- abs(tails - table[, "Pr(>|t|)"])
  if (any(gaps > 1e-4 * tails + 1e-15, na.rm = TRUE)) refuse_fit(fit)
  df
}

#' @exportS3Method fit_record
fit_record.default <- function(fit, ...) {
  estimate <- or_null(if (isS4(fit)) stats4::coef(fit) else stats::coef(fit))
  cov <- or_null(
    as.matrix(if (isS4(fit)) stats4::vcov(fit) else stats::vcov(fit))
  )
  has_equations <- is.matrix(estimate)
  if (has_equations) estimate <- flattened(estimate, rownames(cov))
  is_read <- is.numeric(estimate) && is.numeric(cov) && nrow(cov) == ncol(cov)
  if (is_read) cov <- cov_of(estimate, cov)
  if (!is_read || is.null(cov)) refuse_fit(fit)
  list(
    estimate = estimate, cov = cov, df = df_of_t_tests(fit),
    n = function() stats::nobs(fit), slopes = if (has_equations) character(),
    converged = !is.list(fit) || !isFALSE(fit[["converged"]])
  )
}
