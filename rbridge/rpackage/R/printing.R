# How tables, weights, laws and tests print.

# What print() hands on to the method of each element of a list.
printing_options <- c(
  "digits", "quote", "na.print", "print.gap", "right", "max", "width",
  "useSource"
)

format_exact_columns <- function(table) {
  new_frame(lapply(unclass(table), function(column) {
    if (is_exact(column)) format_exact(column) else column
  }))
}

format.exactorth_table <- function(x, ...) {
  check_dots(list(...), names(formals(format.default)), "format")
  format(structure(format_exact_columns(x), row.names = row.names(x)), ...)
}

print.exactorth_table <- function(x, ...) {
  known <- c(printing_options, "row.names", names(formals(format.default)))
  check_dots(list(...), known, "print")
  if (!is.null(attr(x, "title"))) {
    cat(strwrap(encodeString(attr(x, "title"))), "", sep = "\n")
  }
  print(structure(format_exact_columns(x), row.names = row.names(x)), ...)
  if (length(attr(x, "notes"))) {
    notes <- encodeString(paste("note:", attr(x, "notes")))
    cat("", strwrap(notes, exdent = 2), sep = "\n")
  }
  invisible(x)
}

names.exactorth_weights <- function(x) {
  if (!inherits(x, "bigq")) {
    return(attr(x, "names"))
  }
  if (length(attr(x, "df")) == length(x)) as.character(attr(x, "df"))
}

print.exactorth_weights <- function(x, digits = NULL, ...) {
  check_dots(list(...), printing_options, "print")
  values <- if (is.double(x)) {
    as.vector(x)
  } else {
    noquote(if (isS4(x)) format(x, digits) else format_exact(x))
  }
  print(stats::setNames(values, names(x)), digits = digits, ...)
  if (!is.null(recipe_of(x)) && is.double(x)) {
    error <- format(attr(x, "error"), digits = 2)
    cat(attr(x, "method"), " weights; error ", error, "\n", sep = "")
  }
  if (!is.null(recipe_of(x)) && isTRUE(attr(x, "proved"))) {
    cat('proved; see attr(, "enclosures")\n')
  }
  invisible(x)
}

print.exactorth_law <- function(x, ...) {
  check_dots(list(...), printing_options, "print")
  cat(strwrap(attr(x, "description"), exdent = 2), sep = "\n")
  cat(strwrap(paste("methods:", toString(names(x))), exdent = 2), sep = "\n")
  invisible(x)
}

precise_text <- function(value) {
  text <- format_exact(value)
  if (inherits(value, "bigq") && nchar(text) > 60) {
    text <- Rmpfr::formatMpfr(Rmpfr::mpfr(value, 80), digits = 15)
  }
  text
}

# The count of variables is called p, which beside a p-value reads as one.
shown_parameters <- function(parameters) {
  if (length(parameters)) {
    names(parameters) <- sub("^p$", "dimension", names(parameters))
  }
  # One format for all would print a count as 10.00 beside a level of 0.05.
  if (length(parameters)) as.list(parameters)
}

print.exactorth_test <- function(x, digits = getOption("digits"), ...) {
  check_dots(list(...), c(printing_options, "prefix"), "print")
  usual <- unclass(x)
  usual$parameter <- shown_parameters(x[["parameter"]])
  table <- table_of(x)
  # The table repeats the estimates.
  if (!is.null(table)) usual$estimate <- NULL
  usual$alternative <- encodeString(x$alternative)
  if (is.na(x$p.value)) usual$p.value <- NULL
  is_restricted <- !is.null(x[["free_estimate"]])
  if (is_restricted) usual$estimate <- NULL
  print(structure(usual, class = "htest"), digits = digits, ...)
  if (!is.null(table)) print_rows(table, x$parameters[["direction"]], digits)
  if (is_restricted) print_estimates(x, digits)
  lines <- c(
    paste("null hypothesis:", x$null_hypothesis),
    paste("accuracy:", toString(c(x$accuracy, x[["qualifiers"]]))),
    if (!is.null(x$precise_pvalue)) {
      paste("precise p-value:", precise_text(x$precise_pvalue))
    },
    if (!is.null(x$pvalue_interval)) {
      paste0("p-value in [", toString(signif(x$pvalue_interval, 4)), "]")
    },
    if (!is.null(x$reject)) {
      paste0("decision: ", if (!x$reject) "do not ", "reject the null")
    },
    if (isTRUE(x$n_dropped > 0)) {
      paste("left out:", x$n_dropped, "incomplete row(s)")
    },
    if (length(x$notes)) paste("note:", x$notes)
  )
  cat(strwrap(encodeString(lines), exdent = 2), "", sep = "\n")
  invisible(x)
}

# A result that an earlier release saved has no field for comparisons.
table_of <- function(x) {
  if (is.null(x[["comparisons"]])) x[["endpoints"]] else x$comparisons
}

# Without what a test does not give, and the open ends of intervals.
print_rows <- function(table, direction, digits) {
  digits <- max(3, digits - 3)
  columns <- Filter(function(column) !all(is.na(column)), unclass(table))
  ends <- columns[names(columns) %in% c("lower", "upper")]
  columns[names(Filter(function(end) all(is.infinite(end)), ends))] <- NULL
  columns <- unclass(format_exact_columns(columns))
  if (!is.null(columns[["bound"]])) {
    bounds <- vapply(columns$bound, format, "", digits = digits)
    columns$bound <- paste(ifelse(direction > 0, ">", "<"), bounds)
  }
  cat(strwrap(attr(table, "title")), sep = "\n")
  print(new_frame(columns), digits = digits, row.names = FALSE)
  cat("\n")
}

# The free and the restricted estimate side by side. Of a long one, only what
# is constrained.
print_estimates <- function(x, digits) {
  table <- cbind(free = x$free_estimate, restricted = x$estimate)
  is_shown <- nrow(table) <= few_coefficients | x$columns %in% x$constrained
  print(table[is_shown, , drop = FALSE], digits = digits)
  if (!all(is_shown)) cat("and", sum(!is_shown), "that no constraint names\n")
  active <- if (length(x$active)) x$active else "no inequality"
  line <- paste("active:", paste(active, collapse = "; "))
  cat(strwrap(encodeString(line), exdent = 2), "", sep = "\n")
}
