# Exact and many-digit numbers as text, and as columns of data frames.

# An mpfr number shows two or three digits more than it was computed to. This
# kind, which tables and weights hold, shows those that are right.
methods::setClass("exactorth_digits", contains = "mpfr")

with_right_digits <- function(values) {
  if (!inherits(values, "mpfr")) {
    return(values)
  }
  methods::new("exactorth_digits", values)
}

format_exact <- function(values) {
  if (!inherits(values, "mpfr")) {
    return(as.character(values))
  }
  values <- methods::new("mpfr", values@.Data)
  digits <- pmax(round(Rmpfr::getPrec(values) / log2(10) - 1), 1)
  text <- rep(NA_character_, length(values))
  known <- !is.na(values)
  for (count in unique(digits[known])) {
    alike <- known & digits == count
    text[alike] <-
      Rmpfr::formatMpfr(values[alike], count, drop0trailing = FALSE)
  }
  text
}

format.exactorth_digits <- function(x, digits = NULL, ...) {
  known <- c(names(formals(format.default)), names(formals(Rmpfr::formatMpfr)))
  check_dots(list(...), known, "format")
  if (is.null(digits)) format_exact(x) else Rmpfr::formatMpfr(x, digits, ...)
}

print.exactorth_digits <- function(x, digits = NULL, ...) {
  if (!is.null(attr(x, "df"))) {
    return(print.exactorth_weights(x, digits = digits, ...))
  }
  check_dots(list(...), printing_options, "print")
  print(noquote(stats::setNames(format(x, digits), names(x))), ...)
  invisible(x)
}

summary.exactorth_digits <- function(object, ...) {
  check_dots(list(...), c("digits", "maxsum", "quantile.type"), "summary")
  summary(as.numeric(object), ...)
}

# Rmpfr's format() is found only while that package is attached, and its
# as.character(), which write.csv() calls, gives the number's insides.
register_mpfr_methods <- function() {
  registerS3method("format", "mpfr", function(x, ...) Rmpfr::formatMpfr(x, ...))
  if (is.null(utils::getS3method("as.character", "mpfr", optional = TRUE))) {
    registerS3method("as.character", "mpfr", function(x, ...) format_exact(x))
  }
}

as.character.exactorth_digits <- function(x, ...) {
  check_dots(list(...), character(), "as.character")
  format_exact(x)
}

methods::setMethod("[", c("exactorth_digits", "ANY", "missing", "missing"),
  function(x, i, j, ..., drop) {
    plain <- methods::new("mpfr", x@.Data)
    names(plain) <- names(x)
    with_right_digits(plain[i])
  }
)

# dplyr and tibble work through vctrs, which takes a bigq for its bytes. These
# methods show it one entry for each number.

#' @exportS3Method vctrs::vec_proxy bigq
fractions_as_text <- function(x, ...) {
  replace(as.vector(as.character(x)), is.na(x), NA)
}

#' @exportS3Method vctrs::vec_restore bigq
fractions_from_text <- function(x, to, ...) {
  gmp::as.bigq(replace(x, is.na(x), "NA"))
}

#' @exportS3Method vctrs::vec_proxy exactorth_digits mpfr
digits_as_list <- function(x, ...) {
  x@.Data
}

#' @exportS3Method vctrs::vec_restore exactorth_digits mpfr
digits_from_list <- function(x, to, ...) {
  entries <- lapply(unclass(x), function(entry) {
    if (is.null(entry)) Rmpfr::mpfr(NA, 2)@.Data[[1]] else entry
  })
  methods::new(class(to), entries)
}

#' @exportS3Method vctrs::vec_proxy_order bigq exactorth_digits mpfr
exact_ranks <- function(x, ...) {
  known <- !is.na(x)
  ranks <- rep(NA_real_, length(x))
  if (any(known)) ranks[known] <- rank(x[known], ties.method = "min")
  ranks
}

#' @exportS3Method vctrs::vec_proxy_equal exactorth_digits mpfr
digits_as_text <- function(x, ...) {
  format_exact(x)
}

#' @exportS3Method vctrs::vec_ptype2 exactorth_digits.mpfr mpfr.exactorth_digits
common_digits <- function(x, y, ...) {
  methods::new("exactorth_digits")
}

#' @exportS3Method vctrs::vec_cast exactorth_digits.mpfr
as_digits <- function(x, to, ...) {
  with_right_digits(x)
}

#' @exportS3Method vctrs::vec_ptype2 bigq.bigq
common_fractions <- function(x, y, ...) {
  gmp::as.bigq(integer())
}

#' @exportS3Method vctrs::vec_cast bigq.bigq
same_fractions <- function(x, to, ...) {
  x
}

#' @exportS3Method vctrs::vec_ptype_abbr exactorth_digits
digits_heading <- function(x, ...) {
  "mpfr"
}

#' @exportS3Method pillar::pillar_shaft bigq exactorth_digits mpfr
exact_shaft <- function(x, ...) {
  pillar::new_pillar_shaft_simple(format_exact(x), align = "right")
}

#' @exportS3Method pillar::format_glimpse exactorth_digits mpfr
digits_at_a_glimpse <- function(x, ...) {
  format_exact(x)
}
