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

# Lines that end only between the pieces.
wrapped <- function(label, pieces) {
  lines <- paste0(label, ":")
  for (piece in encodeString(pieces)) {
    last <- length(lines)
    if (nchar(lines[last]) + nchar(piece) < 0.9 * getOption("width")) {
      lines[last] <- paste(lines[last], piece)
    } else {
      lines <- c(lines, paste0("  ", piece))
    }
  }
  lines
}

# Python cuts a long list short. The whole one is cut only between constraints.
pieces_of <- function(x, field, is_brief) {
  brief <- attr(x, "brief")[[field]]
  if (is_brief && length(brief)) {
    return(brief)
  }
  text <- paste(x[[field]], collapse = "; ")
  joints <- if (grepl("[<=>]", text)) "(?<=[;,]) " else " "
  strsplit(text, joints, perl = TRUE)[[1]]
}

# Fifteen digits of a p-value that is itself rough would mean nothing.
pvalue_line <- function(x, is_brief) {
  is_rough <- any(c(x$accuracy, x[["qualifiers"]]) %in% rough_accuracies)
  precise <- x$precise_pvalue
  is_asked_for <- inherits(precise, "mpfr") && Rmpfr::getPrec(precise) > 53
  if (is.null(precise)) {
    NULL
  } else if (!is_brief || !is_rough || is_asked_for) {
    paste("precise p-value:", precise_text(precise))
  } else if (x$p.value < .Machine$double.eps) {
    paste("p-value:", Rmpfr::formatMpfr(Rmpfr::mpfr(precise, 53), digits = 3))
  }
}

rough_accuracies <- c("asymptotic", "approximate")

print.exactorth_test <- function(x, digits = getOption("digits"), ...) {
  check_dots(list(...), c(printing_options, "prefix"), "print")
  print_report(x, TRUE, digits, ...)
}

summary.exactorth_test <- function(object, ...) {
  check_dots(list(...), character(), "summary")
  structure(object, class = c("exactorth_summary", class(object)))
}

print.exactorth_summary <- function(x, digits = getOption("digits"), ...) {
  check_dots(list(...), c(printing_options, "prefix"), "print")
  print_report(x, FALSE, digits, ...)
}

print_report <- function(x, is_brief, digits, ...) {
  usual <- unclass(x)[c("method", "data.name", "statistic", "p.value")]
  usual$parameter <- shown_parameters(x[["parameter"]])
  if (is.na(x$p.value)) usual$p.value <- NULL
  heading <- utils::capture.output(
    print(structure(usual, class = "htest"), digits = digits, ...)
  )
  facts <- c(
    paste("accuracy:", toString(c(x$accuracy, x[["qualifiers"]]))),
    pvalue_line(x, is_brief),
    if (!is.null(x$pvalue_interval)) {
      paste0("p-value in [", toString(signif(x$pvalue_interval, 4)), "]")
    },
    if (!is.null(x$reject)) {
      paste0("decision: ", if (!x$reject) "do not ", "reject the null")
    }
  )
  cat(
    utils::head(heading, -1),
    wrapped("null hypothesis", pieces_of(x, "null_hypothesis", is_brief)),
    wrapped("alternative hypothesis", pieces_of(x, "alternative", is_brief)),
    strwrap(encodeString(facts), exdent = 2), "",
    sep = "\n"
  )
  if (!is.null(table_of(x))) {
    print_rows(table_of(x), x$parameters[["direction"]], digits)
  } else if (!is.null(x[["free_estimate"]])) {
    print_estimates(x, is_brief, digits)
  } else if (!is.null(x[["estimate"]])) {
    cat("sample estimates:\n")
    print(x$estimate, digits = digits)
    cat("\n")
  }
  remarks <- c(
    if (isTRUE(x$n_dropped > 0)) {
      paste("left out:", x$n_dropped, "incomplete row(s)")
    },
    if (length(x$notes)) paste("note:", x$notes)
  )
  if (length(remarks)) {
    cat(strwrap(encodeString(remarks), exdent = 2), "", sep = "\n")
  }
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
print_estimates <- function(x, is_brief, digits) {
  table <- cbind(free = x$free_estimate, restricted = x$estimate)
  shown <- seq_len(nrow(table))
  if (is_brief && nrow(table) > few_coefficients) {
    shown <- utils::head(which(x$columns %in% x$constrained), few_coefficients)
  }
  print(table[shown, , drop = FALSE], digits = digits)
  if (length(shown) < nrow(table)) {
    cat("...", nrow(table) - length(shown), "more in summary()\n")
  }
  active <- pieces_of(x, "active", is_brief)
  if (!length(active)) active <- "no inequality"
  cat(wrapped("active", active), "", sep = "\n")
}
