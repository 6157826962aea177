# Samples and covariates, as typed columns with their labels. Python judges
# what they hold.

column_names <- function(names, count) {
  if (is.null(names)) names <- character(count)
  blank <- is.na(names) | !nzchar(names)
  names[blank] <- paste("column", which(blank))
  enc2utf8(make.unique(names))
}

# The columns of a Surv() or a Pair() are no variables of their own. Those of
# poly() or a time series are.
check_plain_matrix <- function(value, label) {
  is_plain <- !length(setdiff(oldClass(value), "AsIs")) ||
    inherits(value, c("matrix", "ts", "zoo", "table"))
  if (is.matrix(value) && !is_plain && !is_exact(value)) {
    advice <- if (inherits(value, "Pair")) {
      "give it in a formula, as in Pair(after, before) ~ 1"
    } else {
      "if they are, give them in a plain matrix or a data frame"
    }
    refuse(
      label, " is of class ", class(value)[1], ", whose columns need not be ",
      "separate measurements; ", advice
    )
  }
}

as_columns <- function(value, label = "a column") {
  if (is.matrix(value)) {
    check_plain_matrix(value, label)
    columns <- lapply(seq_len(ncol(value)), function(j) value[, j])
    return(stats::setNames(columns, colnames(value)))
  }
  columns <- list()
  for (j in seq_along(value)) {
    column <- value[[j]]
    columns <- c(columns, if (is.matrix(column)) {
      as_columns(column, c(names(value)[j], label)[1])
    } else {
      stats::setNames(list(column), names(value)[j])
    })
  }
  columns
}

has_columns <- function(value) {
  (is.list(value) && !is_exact(value) && !is.null(names(value))) ||
    (is.matrix(value) && !is.null(colnames(value)))
}

# Codes from 0, with NA where the value is missing.
encode_factor <- function(value) {
  levels <- if (is.factor(value)) levels(value) else unique(value)
  levels <- levels[!is.na(levels)]
  # Identifiers are many, and are sent sooner as numbers than as text.
  is_plain <- is.numeric(levels) && !is.object(levels)
  list(
    codes = encode_array(match(value, levels) - 1, "codes"),
    levels = encode_array(if (is_plain) levels else as.character(levels), "id")
  )
}

# As in lm(), text is a factor whatever it spells, and addNA() makes a level.
encode_typed <- function(value, name) {
  if (!is.factor(value) && !is.character(value)) {
    return(encode_array(value, name))
  }
  type <- if (is.factor(value)) "factor" else "character"
  if (anyNA(levels(value))) levels(value)[is.na(levels(value))] <- "NA's"
  marked(c(encode_factor(value), type = type), "categories")
}

encode_columns <- function(value, name, encoder = encode_array) {
  if (!has_columns(value)) {
    return(encoder(value, name))
  }
  columns <- as_columns(value, name)
  names(columns) <- column_names(names(columns), length(columns))
  Map(encoder, columns, paste0("column '", names(columns), "' of ", name))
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

# Whole numbers are row numbers, also after as.matrix() has made names of them.
encode_rows <- function(value) {
  rows <- row_labels(value)
  if (is.data.frame(value)) rows <- attr(value, "row.names")
  if (is.character(rows) && length(dim(value)) == 2 &&
    all(grepl("^[0-9]{1,15}$", rows))) {
    rows <- as.double(rows)
  }
  if (length(rows)) encode_array(rows, "row names")
}

# Row names take time to send, so they go only where rows are matched.
encode_sample <- function(value, name, with_rows = FALSE) {
  if (inherits(value, "exactorth_encoded")) {
    return(unclass(value))
  }
  if (inherits(value, "Pair")) {
    return(encode_design(pair_variables(value, "")))
  }
  check_is_no_fit(value, name)
  grouping <- if (is.data.frame(value)) names(attr(value, "groups"))
  if (length(grouping) > 1) {
    refuse(
      name, " is grouped by ", toString(setdiff(grouping, ".rows")),
      ", which would be tested as an endpoint; ungroup() it and select the ",
      "endpoints, or give a formula such as cbind(a, b) ~ ", grouping[1]
    )
  }
  encode_table(value, name, with_rows)
}

encode_table <- function(value, name, with_rows = TRUE) {
  check_plain_matrix(value, name)
  cells <- if (is.matrix(value) && is.character(value)) {
    encode_columns(as.data.frame(value), name, encode_typed)
  } else {
    encode_columns(value, name, encode_typed)
  }
  rows <- if (with_rows) encode_rows(value)
  if (is.null(rows)) {
    return(cells)
  }
  marked(list(cells = cells, rows = rows, name = name), "table")
}

# A list without names holds the parts for x and y, if it has two.
encode_covariates <- function(value) {
  if (inherits(value, "formula")) {
    refuse("put covariates in the formula, as in cbind(a, b) ~ arm + baseline")
  }
  if (!is.list(value) || is_exact(value) || !is.null(names(value))) {
    return(encode_table(value, "covariates"))
  }
  if (length(value) == 2) {
    return(lapply(value, encode_covariates))
  }
  names(value) <- column_names(NULL, length(value))
  encode_table(value, "covariates")
}

# Named samples go as one list.
encode_samples <- function(samples) {
  if (length(samples) < 2 || is.null(names(samples))) {
    labels <- paste("sample", seq_along(samples))
    return(unname(Map(encode_sample, samples, labels)))
  }
  has_pair <- any(vapply(samples, inherits, NA, "Pair"))
  if (!has_pair) samples <- as_columns(samples)
  names(samples) <- column_names(names(samples), length(samples))
  list(Map(encode_sample, samples, names(samples)))
}
