format_mpfr <- function(x, ...) {
  Rmpfr::formatMpfr(x, ...)
}

# An mpfr number prints a digit or two more than it was computed to.
format_exact <- function(values) {
  if (!inherits(values, "mpfr")) {
    return(as.character(values))
  }
  digits <- pmax(round(Rmpfr::getPrec(values) / log2(10) - 1), 1)
  vapply(seq_along(values), function(i) {
    Rmpfr::formatMpfr(values[i], digits = digits[i], drop0trailing = FALSE)
  }, "")
}

format_exact_columns <- function(table) {
  new_frame(lapply(unclass(table), function(column) {
    if (is_exact(column)) format_exact(column) else column
  }))
}

format.exactorth_table <- function(x, ...) {
  format(structure(format_exact_columns(x), row.names = row.names(x)), ...)
}

print.exactorth_table <- function(x, ...) {
  print(structure(format_exact_columns(x), row.names = row.names(x)), ...)
  invisible(x)
}

names.exactorth_weights <- function(x) {
  if (!inherits(x, "bigq")) {
    return(attr(x, "names"))
  }
  if (length(attr(x, "df")) == length(x)) as.character(attr(x, "df"))
}

print.exactorth_weights <- function(x, ...) {
  values <- if (is.numeric(x)) as.vector(x) else noquote(format_exact(x))
  print(stats::setNames(values, names(x)), ...)
  if (!is.null(recipe_of(x)) && is.numeric(x)) {
    error <- format(attr(x, "error"), digits = 2)
    cat(attr(x, "method"), " weights; error ", error, "\n", sep = "")
  }
  if (!is.null(recipe_of(x)) && isTRUE(attr(x, "proved"))) {
    cat('proved; see attr(, "enclosures")\n')
  }
  invisible(x)
}

print.exactorth_law <- function(x, ...) {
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

print.exactorth_test <- function(x, ...) {
  usual <- unclass(x)
  usual$alternative <- encodeString(x$alternative)
  if (is.na(x$p.value)) usual$p.value <- NULL
  print(structure(usual, class = "htest"), ...)
  lines <- c(
    paste("null hypothesis:", x$null_hypothesis),
    paste("accuracy:", x$accuracy),
    if (!is.null(x$precise_pvalue)) {
      paste("precise p-value:", precise_text(x$precise_pvalue))
    },
    if (!is.null(x$pvalue_interval)) {
      paste0("p-value in [", toString(signif(x$pvalue_interval, 4)), "]")
    },
    if (!is.null(x$reject)) {
      paste0("decision: ", if (!x$reject) "do not ", "reject the null")
    },
    if (length(x$notes)) paste("note:", x$notes)
  )
  cat(strwrap(encodeString(lines), exdent = 2), "", sep = "\n")
  invisible(x)
}
