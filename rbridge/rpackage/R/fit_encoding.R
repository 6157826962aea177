# The record of a fit as fits/from_r.py reads it.

record_parts <- c(
  "estimate", "cov", "df", "exact", "n", "loglik", "rss", "converged",
  "separated", "slopes", "intercept", "aliases", "notes", "doubts", "glm",
  "summary", "predictor", "extremes"
)

# What is wrong with a record, whose method may come from another package.
record_faults <- function(record) {
  size <- length(record[["estimate"]])
  cov <- record[["cov"]]
  df <- if (!is.function(record[["df"]])) record[["df"]]
  unknown <- setdiff(names(record), record_parts)
  c(
    if (!is.numeric(record[["estimate"]]) || !size) "gives no estimates",
    if (length(unknown)) paste0("gives ", unknown[1], ", which is no part"),
    if (!is.function(cov) && !identical(dim(cov), c(size, size))) {
      "must give cov a row and a column for each of the estimates"
    },
    if (!length(df) %in% c(0, 1, size) || anyNA(df)) {
      "must give one df, or one for each of the estimates"
    },
    if (!all(record[["slopes"]] %in% names(record[["estimate"]]))) {
      "gives slopes that are not names of the estimates"
    }
  )
}

check_record <- function(record, fit) {
  faults <- if (is.list(record)) record_faults(record) else "must give a list"
  if (length(faults)) {
    refuse("fit_record() for class ", class(fit)[1], " ", faults[1])
  }
}

letters_and_digits <- function(text) {
  gsub("[^a-z0-9]", "", tolower(iconv(enc2utf8(text), "UTF-8", "ASCII", "")))
}

# Every coefficient that the constraints can involve, and perhaps a few more.
# Python reads the constraints; this only keeps a large covariance from
# being computed and sent in full.
mentioned <- function(constraints, names) {
  places <- integer()
  is_text <- is.character(constraints) && any(grepl("[<>=(]", constraints))
  if (!is_text && !is.numeric(constraints)) {
    return(seq_along(names))
  }
  if (is.numeric(constraints)) {
    rows <- if (is.matrix(constraints)) constraints else t(constraints)
    places <- which(colSums(rows != 0 | is.na(rows)) > 0)
    constraints <- as.character(colnames(rows)[places])
  }
  text <- letters_and_digits(paste(constraints, collapse = " "))
  is_named <- vapply(letters_and_digits(names), grepl, NA, text, fixed = TRUE)
  is_foreign <- is.na(iconv(enc2utf8(names), "UTF-8", "ASCII"))
  which(is_named | is_foreign | seq_along(names) %in% places)
}

few_coefficients <- 20

needed_columns <- function(record, names, arguments) {
  needs_all <- length(names) <= few_coefficients ||
    length(record[["aliases"]]) || is.null(arguments[["constraints"]]) ||
    identical(arguments[["type"]], "global")
  if (needs_all) {
    return(seq_along(names))
  }
  mentioned(arguments[["constraints"]], names)
}

as_array <- function(values) {
  if (!is.null(values)) encode_array(as.double(values), "the fit")
}

# What is left to a function may cost a pass over the rows, so it is called only
# where it is needed.
called <- function(part, is_needed = TRUE) {
  if (is_needed && is.function(part)) part()
}

one_number <- function(value, is_needed) {
  if (is.function(value)) value <- if_available(called(value, is_needed))
  if (length(value) == 1 && is.finite(value)) as.double(value)
}

encode_record <- function(record, fit, arguments, with_factors = FALSE) {
  names <- names(record$estimate)
  if (is.null(names)) names <- paste0("x", seq_along(record$estimate))
  factors <- if (with_factors) encode_factors(fit, record$estimate)
  columns <- sort(union(
    needed_columns(record, names, arguments),
    unlist(lapply(factors, `[[`, "columns"))
  ))
  cov <- if (is.function(record$cov)) {
    record$cov(columns)
  } else {
    as.matrix(record$cov)[, columns, drop = FALSE]
  }
  df <- record[["df"]]
  if (is.function(df)) {
    df <- replace(rep(Inf, length(names)), columns, df(columns))
  }
  needs_all <- !is.null(arguments[["hypotheses"]])
  is_global <- identical(arguments[["type"]], "global")
  if (is.null(record[["slopes"]])) {
    record <- c(called(record[["predictor"]], is_global), record)
  }
  parts <- list(
    model = class(fit)[1], names = enc2utf8(names),
    estimate = as_array(record$estimate), columns = as_array(columns),
    cov = encode_array(cov, "the fit"), df = as_array(df),
    exact = isTRUE(record[["exact"]]), n = one_number(record[["n"]], needs_all),
    trials = one_number(function() count_trials(fit), needs_all),
    rss = one_number(record[["rss"]], needs_all),
    loglik = one_number(record[["loglik"]], needs_all && !is.null(record$rss)),
    converged = !isFALSE(record[["converged"]]),
    separated = isTRUE(record[["separated"]]),
    slopes = if (!is.null(record[["slopes"]])) {
      as_array(which(names %in% record[["slopes"]]))
    },
    intercept = !isFALSE(record[["intercept"]]),
    aliases = if (length(record[["aliases"]])) {
      encode(record[["aliases"]], "aliases", keep_names = TRUE)
    },
    notes = encode(record[["notes"]], "notes"),
    doubts = encode(record[["doubts"]], "doubts"), factors = factors,
    glm = called(record[["glm"]], identical(arguments[["statistic"]], "lrt")),
    extremes = if_available(called(record[["extremes"]])),
    summary = encode_summary(record, fit)
  )
  structure(
    list(fit_record = Filter(Negate(is.null), c(parts, record[["further"]]))),
    class = "exactorth_encoded"
  )
}

# A symmetric matrix of fractions after a fit is a covariance whose constraints
# were forgotten, more likely than constraints.
check_is_no_covariance <- function(value) {
  is_square <- is.matrix(value) && is.double(value) && !diff(dim(value))
  if (is_square && isTRUE(all.equal(c(value), c(t(value)), 1e-5)) &&
    isTRUE(any(value != round(value)))) {
    refuse(
      "constraints is missing, and the matrix after the fit looks like a ",
      "covariance; if it does hold the constraints, give it by that name"
    )
  }
}

# A fit stands for `estimate` and `cov`, so the constraints may be in cov's
# place. A function as cov is applied to the fit.
with_fit_record <- function(arguments, name) {
  fit <- arguments[["estimate"]]
  cov <- arguments[["cov"]]
  after_cov <- switch(name,
    cone_test = "constraints",
    contrast_test = "contrasts",
    "hypotheses"
  )
  if (is.null(arguments[[after_cov]])) {
    if (is.null(cov) || is.function(cov) || inherits(cov, "Matrix")) {
      refuse("the argument ", after_cov, " is missing")
    }
    check_is_no_covariance(cov)
    arguments[[after_cov]] <- cov
    arguments$cov <- NULL
  } else if (is.function(cov)) {
    arguments$cov <- cov(fit)
    if (is.null(arguments[["cov"]])) refuse("the function cov gave NULL")
  }
  if (inherits(fit, "lavaan")) check_is_not_standardised(fit, arguments$cov)
  record <- fit_record(fit)
  check_record(record, fit)
  if (after_cov == "hypotheses") {
    record <- record_to_weigh(record, fit, name, arguments)
  }
  with_factors <- wants_factors(name, arguments)
  arguments$estimate <- encode_record(record, fit, arguments, with_factors)
  names <- names(record$estimate)
  # vcov leaves blank the name of a response that has none.
  if (inherits(fit, "mlm")) {
    arguments <- with_cov_by_position(arguments, sub("^Y[0-9]+:", ":", names))
  }
  with_cov_by_position(arguments, names)
}

# A covariance that is named as its estimate is goes by position, which is
# quicker, and right even where names repeat.
with_cov_by_position <- function(arguments, names) {
  cov <- arguments[["cov"]]
  is_plain <- is.matrix(cov) && is.double(cov)
  if (is_plain && identical(dimnames(cov), list(names, names))) {
    dimnames(arguments$cov) <- NULL
  }
  arguments
}

with_estimate <- function(arguments, name) {
  estimate <- arguments[["estimate"]]
  if (is_fit(estimate)) {
    return(with_fit_record(arguments, name))
  }
  with_cov_by_position(arguments, names(estimate))
}
