# Reduce R values to the plain vectors and lists that rbridge/from_r.py reads.

is_exact <- function(value) {
  inherits(value, c("bigq", "bigz", "mpfr", "mpfrArray", "mpfrMatrix"))
}

is_number <- function(value) {
  is.numeric(value) || is.logical(value) || is_exact(value)
}

marked <- function(value, kind) {
  attr(value, "kind") <- kind
  value
}

# SPSS's codes for missing values, as haven reads them, become NA.
without_missing_codes <- function(value) {
  if (!inherits(value, "haven_labelled")) {
    return(value)
  }
  codes <- as.vector(unclass(value))
  range <- attr(value, "na_range")
  is_missing <- codes %in% attr(value, "na_values")
  if (!is.null(range)) {
    is_missing <- is_missing | (codes >= range[1] & codes <= range[2])
  }
  codes[which(is_missing)] <- NA
  structure(codes, names = names(value), labels = attr(value, "labels"))
}

encode_vector <- function(value, name) {
  value <- without_missing_codes(value)
  if (inherits(value, "integer64")) {
    # Without bit64's methods, its bits would be read as a double's.
    loadNamespace("bit64")
    value <- gmp::as.bigz(as.character(value))
  }
  if (inherits(value, c("bigq", "bigz"))) {
    marked(as.vector(as.character(value, b = 16)), "rational")
  } else if (is_exact(value)) {
    parts <- Rmpfr::.mpfr2str(value, NULL, base = 2)
    marked(paste0(parts$str, "p", parts$exp), "binary")
  } else if (is.numeric(value)) {
    as.double(value)
  } else if (is.character(value) || is.factor(value)) {
    enc2utf8(as.character(value))
  } else if (is.logical(value)) {
    # A logical NA would reach Python as None, which there asks for the default.
    if (all(is.na(value))) as.double(value) else as.vector(value)
  } else {
    refuse(name, " is of class ", class(value)[1], ", which cannot be used")
  }
}

# With a shape, a vector of length 1 stays a vector.
encode_array <- function(value, name) {
  shape <- if (length(dim(value)) > 1) dim(value) else length(value)
  structure(encode_vector(value, name), shape = shape)
}

# The call that made a law or weights, unless they were changed since.
recipe_of <- function(value) {
  recipe <- attr(value, "recipe")
  made <- attr(recipe, "values")
  if (is.null(made) || identical(made, fingerprint(value))) recipe
}

fingerprint <- function(weights) {
  list(names(weights), encode_vector(weights, "weights"))
}

encode <- function(value, name, keep_names = FALSE) {
  if (is.null(value)) {
    return(NULL)
  }
  recipe <- recipe_of(value)
  if (!is.null(recipe)) {
    recipe
  } else if (is.data.frame(value) || length(dim(value)) > 1) {
    encode_columns(value, name)
  } else if (is.list(value) && !is_exact(value)) {
    lapply(value, encode, name)
  } else {
    encoded <- encode_vector(value, name)
    if (keep_names && any(nzchar(names(value)))) {
      names(encoded) <- enc2utf8(names(value))
    }
    encoded
  }
}

encode_path <- function(path) {
  if (!is.character(path) || length(path) != 1) {
    return(encode(path, "the file"))
  }
  # The worker does not follow setwd().
  folder <- normalizePath(dirname(path), mustWork = FALSE)
  enc2utf8(file.path(folder, basename(path)))
}

# The arguments whose names say which variable each entry belongs to. The name
# that a lone number brings from quantile() or a test's result may not.
always_labelled <- c("mu", "direction", "estimate", "mean", "hypotheses")
labelled_if_shared <- c("effect", "lower", "upper", "delta")
labelled_if_long <- c(
  "n", "rhs", "shift", "pvalues", "groups", "shape", "means", "ratio",
  labelled_if_shared
)

has_labels <- function(value, name) {
  name %in% always_labelled || (length(value) > 1 && name %in% labelled_if_long)
}

# The name of a lone effect or limit is a label after all if an argument of
# another kind has it too.
keep_lone_labels <- function(arguments) {
  may_be_lone <- names(arguments) %in% labelled_if_shared
  others <- unlist(lapply(arguments[!may_be_lone], function(other) {
    c(names(other), dimnames(other))
  }))
  arguments[may_be_lone] <- lapply(arguments[may_be_lone], function(value) {
    is_label <- length(value) == 1 && any(names(value) %in% others)
    if (is_label && !is.list(value)) as.list(value) else value
  })
  arguments
}

# One row or one column of a matrix or data frame, as %*% or summarise() gives
# it, is a vector with labels that must not be lost.
as_labelled_vector <- function(value) {
  if (is_exact(value) || length(dim(value)) != 2 || min(dim(value)) != 1) {
    return(value)
  }
  entries <- drop(as.matrix(value))
  if (is.numeric(entries) && !is.null(names(entries))) entries else value
}

encode_entries <- function(value, name) {
  # The rows of shift are separate shifts.
  if (name %in% setdiff(c(always_labelled, labelled_if_long), "shift")) {
    value <- as_labelled_vector(value)
  }
  encode(value, name, has_labels(value, name))
}

# Numbers are one constraint's coefficients, even if there is only one.
encode_constraint <- function(value, name) {
  if (is_number(value) && is.null(names(value))) {
    return(encode_array(value, name))
  }
  encode(value, name, keep_names = is.numeric(value))
}

# A matrix whose rows are named goes as columns of named entries.
encode_matrix <- function(value, name) {
  if (inherits(value, "Matrix")) value <- Matrix::as.matrix(value)
  if (length(dim(value)) != 2) {
    encoder <- if (name == "constraints") encode_constraint else encode
    return(encoder(value, name))
  }
  rows <- row_labels(value)
  if (is.null(rows) || identical(rows, colnames(value))) {
    return(encode(value, name))
  }
  if (is.null(colnames(value)) && name != "constraints" &&
    nrow(value) == ncol(value)) {
    colnames(value) <- rows
  }
  name_rows(encode(value, name), rows)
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

# Row names may hold a parameter, as a matrix's mostly do. A data frame's are
# left over from rbind() or split(), unless they look like "0.9" or "k = 2".
encode_printed_table <- function(value) {
  if (length(dim(value)) != 2) {
    return(encode_path(value))
  }
  value <- with_corner(value)
  rows <- row_labels(value)
  if (is.data.frame(value)) {
    value <- format_exact_columns(value)
    if (!any(grepl("=|^-?0?[.][0-9]", rows))) rows <- NULL
  }
  encoded <- encode(value, "the table")
  if (is.null(rows)) encoded else name_rows(encoded, rows)
}

encode_argument <- function(value, name, with_rows = FALSE) {
  if (is.null(value)) {
    return(NULL)
  }
  if (inherits(value, "exactorth_encoded")) {
    return(unclass(value))
  }
  switch(name,
    x = ,
    y = encode_sample(value, name, with_rows),
    larger = ,
    smaller = encode_mixed_fit(value, name),
    source = encode_printed_table(value),
    checkpoint = encode_path(value),
    table = encode_comparison(value),
    tables = encode_comparisons(value),
    covariates = encode_covariates(value),
    contrasts = encode_contrasts(value),
    cov = ,
    rho = ,
    constraints = encode_matrix(value, name),
    encode_entries(value, name)
  )
}
