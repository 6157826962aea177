# Samples and covariates, as columns with their labels.

column_names <- function(names, count) {
  if (is.null(names)) names <- character(count)
  blank <- is.na(names) | !nzchar(names)
  names[blank] <- paste("column", which(blank))
  enc2utf8(make.unique(names))
}

as_columns <- function(value) {
  if (is.matrix(value)) {
    columns <- lapply(seq_len(ncol(value)), function(j) value[, j])
    return(stats::setNames(columns, colnames(value)))
  }
  columns <- list()
  for (j in seq_along(value)) {
    column <- value[[j]]
    columns <- c(columns, if (is.matrix(column)) {
      as_columns(column)
    } else {
      stats::setNames(list(column), names(value)[j])
    })
  }
  columns
}

check_numbers <- function(value, label) {
  if (!is_number(value)) {
    kind <- if (is.array(value)) typeof(value) else class(value)[1]
    refuse(
      label, " is ", kind, ", not numeric; leave it out or convert it"
    )
  }
}

has_columns <- function(value) {
  (is.list(value) && !is_exact(value) && !is.null(names(value))) ||
    (is.matrix(value) && !is.null(colnames(value)))
}

encode_columns <- function(value, name, check = function(...) NULL) {
  if (!has_columns(value)) {
    check(value, name)
    return(encode_array(value, name))
  }
  columns <- as_columns(value)
  names(columns) <- column_names(names(columns), length(columns))
  labels <- paste0("column '", names(columns), "' of ", name)
  Map(check, columns, labels)
  Map(encode_array, columns, labels)
}

encode_sample <- function(value, name) {
  if (!isS4(value)) check_no_pair_inside(value, name)
  if (inherits(value, c("grouped_df", "rowwise_df"))) {
    check_ungrouped(value, name)
  }
  encode_columns(value, name, check_numbers)
}

check_ungrouped <- function(value, name) {
  grouping <- setdiff(names(attr(value, "groups")), ".rows")
  if (length(grouping)) {
    refuse(
      name, " is grouped by ", toString(grouping), ", which would be tested ",
      "as an endpoint; ungroup() it and select the endpoints, or give a ",
      "formula such as cbind(a, b) ~ ", grouping[1]
    )
  }
}

# Named samples go as one list of columns.
encode_samples <- function(samples) {
  if (length(samples) > 1 && !is.null(names(samples))) samples <- list(samples)
  unname(Map(encode_sample, samples, paste("sample", seq_along(samples))))
}

# The names of the rows, unless they are only a data frame's row numbers.
row_labels <- function(value) {
  if (is.data.frame(value)) {
    labels <- attr(value, "row.names")
    if (is.character(labels)) labels
  } else if (is.matrix(value)) {
    rownames(value)
  } else if (is.atomic(value)) {
    names(value)
  }
}

name_rows <- function(encoded, labels) {
  if (!is.list(encoded)) {
    columns <- split(encoded, (seq_along(encoded) - 1) %/% length(labels))
    encoded <- lapply(columns, marked, attr(encoded, "kind"))
    names(encoded) <- column_names(NULL, length(encoded))
  }
  lapply(encoded, function(column) {
    structure(column, shape = NULL, names = enc2utf8(labels))
  })
}

# A data frame's row numbers, which as.matrix() turns into names.
row_numbers <- function(value) {
  labels <- if (length(dim(value)) == 2 && !isS4(value)) rownames(value)
  if (all(grepl("^[0-9]+$", labels))) labels
}

# Pairs whose rows have names are matched by them. Two files that were each
# sorted by subject have their pairs in order, and their row numbers not.
with_row_names <- function(encoded, arguments) {
  pair <- list(x = arguments[["x"]], y = arguments[["y"]])
  labels <- lapply(pair, function(member) {
    if (is.null(row_numbers(member))) row_labels(member)
  })
  if (!identical(labels$x, labels$y) && any(labels$x %in% labels$y)) {
    encoded$x <- name_rows(encoded$x, labels$x)
    encoded$y <- name_rows(encoded$y, labels$y)
  } else {
    warn_of_row_numbers(row_numbers(pair$x), row_numbers(pair$y))
  }
  encoded
}

warn_of_row_numbers <- function(first, second) {
  if (identical(first, second) || !any(first %in% second)) {
    return()
  }
  doubt <- if (setequal(first, second)) {
    "y has the row numbers of x in another order; sort both alike"
  } else {
    "y and x share only some of their row numbers; check them"
  }
  caution(paste("rows are paired by position, but", doubt))
}

# 0.4 - 0.1 is not 0.3 in doubles, and the difference would count as a sign.
warn_of_rounding <- function(encoded, arguments) {
  mu <- if (is.null(arguments[["mu"]])) 0 else arguments[["mu"]]
  values <- if (length(encoded) && is.numeric(mu)) {
    rapply(encoded, count_near, "numeric", centres = unique(mu))
  }
  if (sum(values) > 0) {
    caution(paste(
      sum(values), "value(s) differ from mu only by what may be rounding",
      "error, and count as different; if they are changes, give both members",
      "with paired = TRUE or Pair(), which subtracts exactly"
    ))
  }
}

count_near <- function(column, centres) {
  typical <- stats::median(abs(column), na.rm = TRUE)
  counts <- vapply(centres, function(centre) {
    gaps <- abs(column - centre)
    sum(gaps > 0 & gaps < 1e-12 * max(typical, abs(centre)), na.rm = TRUE)
  }, 0)
  sum(counts)
}
