# A result as a data frame, in base R's terms and in broom's.

# The rows that a result has: its comparisons, its endpoints, or the free and
# the restricted estimate. Any other result is one row.
# nolint start: object_name_linter.
as.data.frame.exactorth_test <- function(x, row.names = NULL, optional = FALSE,
                                         ...) {
  # nolint end
  check_dots(list(...), "stringsAsFactors", "as.data.frame")
  columns <- if (!is.null(table_of(x))) {
    lapply(unclass(table_of(x)), as_doubles)
  } else if (!is.null(x[["free_estimate"]])) {
    list(
      term = x$columns, free = x$free_estimate, restricted = unname(x$estimate)
    )
  } else {
    whole_test(x)
  }
  data.frame(columns, row.names = row.names, check.names = FALSE, ...)
}

as_tidy <- function(numbers, x) {
  as_broom_frame(c(numbers, method = x$method, alternative = x$alternative))
}

as_broom_frame <- function(columns) {
  tidied <- data.frame(lapply(columns, as_doubles), check.names = FALSE)
  if (requireNamespace("tibble", quietly = TRUE)) {
    tidied <- tibble::as_tibble(tidied)
  }
  tidied
}

#' @exportS3Method generics::tidy exactorth_test
tidy_test <- function(x, ...) {
  options <- list(...)
  check_dots(options, c("conf.int", "conf.level"), "tidy")
  wanted <- read_flag(options, "conf.int", NA)
  if (is.null(interval_ends(x))) {
    if (isTRUE(wanted) || !is.null(options[["conf.level"]])) {
      caution(paste(no_intervals(x), "so there are none in the table"))
    }
  } else {
    x <- at_level(x, options[["conf.level"]])
  }
  has_data <- !is.null(x[["endpoints"]]) && !all(is.na(x$endpoints$estimate))
  has_rows <- has_data || !is.null(x[["comparisons"]])
  numbers <- if (has_rows) each_row(x) else whole_test(x)
  if (isFALSE(wanted)) numbers[c("conf.low", "conf.high")] <- NULL
  as_tidy(numbers, x)
}

#' @exportS3Method generics::glance exactorth_test
glance_test <- function(x, ...) {
  check_dots(list(...), character(), "glance")
  if (!is.null(table_of(x))) x$estimate <- NULL
  as_tidy(whole_test(x), x)
}

# broom would describe a table's columns, as if they were data.
#' @exportS3Method generics::tidy exactorth_table
tidy_table <- function(x, ...) {
  options <- list(...)
  check_dots(options, c("conf.int", "conf.level"), "tidy")
  wanted <- read_flag(options, "conf.int", FALSE)
  if (wanted || !is.null(options[["conf.level"]])) {
    caution("this table has no confidence intervals")
  }
  as_broom_frame(unclass(x))
}

# Of a table of hypotheses, the one with the most support.
#' @exportS3Method generics::glance exactorth_table
glance_table <- function(x, ...) {
  check_dots(list(...), character(), "glance")
  support <- intersect(c("weight", "posterior"), names(x))
  if (!"hypothesis" %in% names(x) || !length(support)) {
    return(NextMethod())
  }
  tidy_table(x)[which.max(as_doubles(x[[support[1]]])), ]
}

#' @exportS3Method stats::confint
confint.exactorth_table <- function(object, parm, level, ...) {
  check_dots(list(...), character(), "confint")
  refuse("this table has no confidence intervals")
}

no_intervals <- function(x) {
  paste0(x$method, ": this test gives no confidence intervals,")
}

# NULL if the test gives none. A one-sided interval has an infinite end.
interval_ends <- function(x) {
  table <- table_of(x)
  if (!all(is.na(table[["lower"]]))) {
    cbind(table$lower, table$upper)
  } else if (!all(is.na(table[["bound"]]))) {
    is_lower <- x$parameters$direction > 0
    cbind(
      ifelse(is_lower, table$bound, -Inf), ifelse(is_lower, Inf, table$bound)
    )
  }
}

level_of <- function(x) {
  1 - as_doubles(x$parameters$alpha)
}

# The same test, run again if its intervals are wanted at another level.
at_level <- function(x, level) {
  if (is.null(level)) {
    return(x)
  }
  if (!is.numeric(level) || !isTRUE(level > 0 & level < 1)) {
    refuse("the level must be one number between 0 and 1, such as 0.95")
  }
  if (isTRUE(all.equal(level, level_of(x), tolerance = 1e-12))) {
    return(x)
  }
  recipe <- attr(x, "recipe")
  recipe$arguments$alpha <- round(1 - level, 15)
  send(recipe$name, recipe$arguments)
}

#' @exportS3Method stats::confint
confint.exactorth_test <- function(object, parm, level = NULL, ...) {
  check_dots(list(...), character(), "confint")
  if (is.null(interval_ends(object))) {
    refuse(no_intervals(object), " unlike max_t_test and contrast_test")
  }
  object <- at_level(object, level)
  ends <- interval_ends(object)
  dimnames(ends) <- list(table_of(object)[[1]], c("lower", "upper"))
  if (!missing(parm)) {
    known <- if (is.numeric(parm)) seq_len(nrow(ends)) else rownames(ends)
    if (!all(parm %in% known)) {
      refuse("parm must be among ", toString(rownames(ends)))
    }
    ends <- ends[parm, , drop = FALSE]
  }
  structure(ends, conf.level = level_of(object))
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
  ends <- interval_ends(x)
  if (!is.null(ends)) {
    columns[c("conf.low", "conf.high")] <- list(ends[, 1], ends[, 2])
  }
  c(columns, overall.p.value = x$p.value)
}

as_doubles <- function(column) {
  if (is_exact(column)) as.numeric(column) else column
}
