# Covariates that are given beside the samples.

# As in lm(), text is a factor whatever it spells.
as_covariate <- function(column) {
  if (is.character(column)) factor(column) else column
}

# Python reads text as categories, unless it could be numbers. The parts for x
# and y must spell a level alike, so all are renamed or none.
as_categories <- function(tables) {
  tables <- lapply(tables, lapply, as_covariate)
  all_levels <- rapply(tables, levels, "factor")
  if (all(is.na(suppressWarnings(as.numeric(all_levels))))) {
    return(tables)
  }
  rapply(tables, how = "replace", classes = "factor", function(column) {
    levels(column) <- paste("level", levels(column))
    column
  })
}

covariate_columns <- function(value, lone = "covariate") {
  if (is.matrix(value) || (is.list(value) && !is_exact(value))) {
    return(as_columns(value))
  }
  stats::setNames(list(value), lone)
}

is_in_two_parts <- function(value) {
  is.list(value) && !is_exact(value) && is.null(names(value)) &&
    length(value) == 2
}

encode_covariates <- function(value) {
  if (inherits(value, "formula")) {
    refuse("put covariates in the formula, as in cbind(a, b) ~ arm + baseline")
  }
  parts <- if (is_in_two_parts(value)) value else list(value)
  tables <- as_categories(lapply(parts, covariate_columns))
  encoded <- lapply(tables, function(columns) {
    names(columns) <- column_names(names(columns), length(columns))
    encode_columns(columns, "covariates")
  })
  if (length(encoded) == 1) encoded[[1]] else encoded
}

# A table with the row names `wanted` in another order is put in that order.
in_order_of <- function(table, wanted, whose) {
  own <- if (length(dim(table)) == 2) rownames(table)
  order <- match(wanted, own)
  is_same_set <- length(own) == length(wanted) && !anyNA(order) &&
    !anyDuplicated(order)
  if (!is_same_set || !is.unsorted(order)) {
    return(table)
  }
  if (!is.null(row_numbers(table))) {
    caution(paste0(
      "covariates has the row numbers of ", whose, " in another order, and ",
      "was matched by them; to match by position, give as.list(covariates)"
    ))
  }
  table[order, , drop = FALSE]
}

parts_in_order <- function(parts, samples) {
  own <- lapply(parts, rownames)
  wanted <- unname(lapply(samples, rownames))
  if (identical(own, rev(wanted)) && !identical(own, wanted)) {
    refuse("covariates starts with the rows of y; give the part for x first")
  }
  unname(Map(in_order_of, parts, wanted, names(samples)))
}

# Names stand for columns of x and y, which need not be numbers.
split_off_covariates <- function(arguments) {
  wanted <- arguments[["covariates"]]
  samples <- lapply(arguments[c("x", "y")], covariate_columns, lone = "")
  for (name in names(samples)) {
    known <- column_names(names(samples[[name]]), length(samples[[name]]))
    if (!all(wanted %in% known) || all(known %in% wanted)) {
      refuse(
        "covariates names ", toString(wanted, width = 60), ", but the columns ",
        "of ", name, " are ", toString(known),
        "; name some of those, and leave at least one endpoint"
      )
    }
    check_ungrouped(arguments[[name]], name)
    arguments[[name]] <- samples[[name]][!known %in% wanted]
  }
  arguments$covariates <- unname(lapply(samples, `[`, wanted))
  arguments
}

# Without a formula, covariates are names of columns, a part for each of x and
# y, or one table with the rows of both.
match_covariates <- function(arguments) {
  given <- arguments[["covariates"]]
  samples <- list(x = arguments[["x"]], y = arguments[["y"]])
  if (is.null(given) || is.null(samples$y)) {
    return(arguments)
  }
  n_rows <- sum(vapply(samples, count_sample_rows, 0))
  if (is.character(given) && NROW(given) != n_rows) {
    return(split_off_covariates(arguments))
  }
  arguments$covariates <- if (is_in_two_parts(given)) {
    parts_in_order(given, samples)
  } else {
    in_order_of(given, unlist(lapply(samples, rownames)), "x and y")
  }
  arguments
}

count_sample_rows <- function(sample) {
  max(lengths(covariate_columns(sample)), 0)
}
