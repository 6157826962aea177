# A result as a data frame, in broom's terms.

#' @exportS3Method generics::tidy exactorth_test
tidy_test <- function(x, ...) {
  check_dots(list(...), character(), "tidy")
  has_data <- !is.null(x[["endpoints"]]) && !all(is.na(x$endpoints$estimate))
  has_rows <- has_data || !is.null(x[["comparisons"]])
  numbers <- if (has_rows) each_row(x) else whole_test(x)
  tidied <- data.frame(numbers,
    method = x$method, alternative = x$alternative, check.names = FALSE
  )
  if (requireNamespace("tibble", quietly = TRUE)) {
    tidied <- tibble::as_tibble(tidied)
  }
  tidied
}

whole_test <- function(x) {
  parameters <- as.list(x[["parameter"]])
  if (length(parameters) == 1) names(parameters) <- "parameter"
  test <- list(statistic = unname(x$statistic), p.value = x$p.value)
  c(named_estimates(x), test[lengths(test) == 1], parameters)
}

# estimate for one; otherwise estimate.glucose, or estimate1 without a name.
named_estimates <- function(x) {
  estimates <- as.list(x[["estimate"]])
  if (length(estimates) == 1) {
    names(estimates) <- "estimate"
  } else if (length(estimates)) {
    labels <- paste0(".", names(estimates))
    names(estimates) <- paste0("estimate", sub("^.column ", "", labels))
  }
  estimates
}

each_row <- function(x) {
  columns <- lapply(unclass(table_of(x)), as_doubles)
  # p.value is the one to hold against alpha, as it is in a single row.
  renamed <- c(
    endpoint = "term", se = "std.error", pvalue = "unadjusted.p.value",
    adjusted_pvalue = "p.value", lower = "conf.low", upper = "conf.high"
  )
  known <- names(columns) %in% names(renamed)
  names(columns)[known] <- renamed[names(columns)[known]]
  if (!all(is.na(columns[["bound"]]))) {
    is_lower <- x$parameters$direction > 0
    columns$conf.low <- ifelse(is_lower, columns$bound, -Inf)
    columns$conf.high <- ifelse(is_lower, Inf, columns$bound)
  }
  c(columns, overall.p.value = x$p.value)
}

as_doubles <- function(column) {
  if (is_exact(column)) as.numeric(column) else column
}
