# Reduce R values to the plain vectors and lists that rbridge/from_r.py reads.

is_exact <- function(value) {
  inherits(value, c("bigq", "bigz", "mpfr", "mpfrArray", "mpfrMatrix"))
}

is_number <- function(value) {
  is_exact(value) || is.numeric(value) ||
    (is.logical(value) && all(is.na(value)))
}

marked <- function(value, kind) {
  structure(value, kind = kind)
}

encode_vector <- function(value, name) {
  if (inherits(value, c("bigq", "bigz"))) {
    loadNamespace("gmp")
    marked(as.vector(as.character(value, b = 16)), "rational")
  } else if (is_exact(value)) {
    parts <- Rmpfr::.mpfr2str(value, NULL, base = 2)
    marked(paste0(parts$str, "p", parts$exp), "binary")
  } else if (is.numeric(value)) {
    as.double(value)
  } else if (is.character(value) || is.factor(value)) {
    enc2utf8(as.character(value))
  } else if (is.logical(value)) {
    as.vector(value)
  } else {
    refuse(name, " is of class ", class(value)[1], ", which cannot be used")
  }
}

# With a shape, a vector of length 1 stays a vector.
encode_array <- function(value, name) {
  shape <- if (length(dim(value)) > 1) dim(value) else length(value)
  structure(encode_vector(value, name), shape = shape)
}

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
  encode_columns(value, name, check_numbers)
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
    if (keep_names && all(nzchar(names(value)))) names(encoded) <- names(value)
    encoded
  }
}

is_fit <- function(value) {
  is.object(value) && !is.numeric(value) && !is.data.frame(value) &&
    !is_exact(value)
}

encode_fit <- function(fit) {
  if (!inherits(fit, "lm") || inherits(fit, "rlm")) {
    refuse(
      "estimate is of class ", class(fit)[1], ", neither lm nor glm; ",
      "for another model give coef(fit) as estimate and vcov(fit) as cov"
    )
  }
  coefficients <- stats::coef(fit)
  if (is.matrix(coefficients)) {
    refuse("the fit has several responses; give one estimate, with cov")
  }
  if (anyNA(coefficients)) {
    aliased <- names(coefficients)[is.na(coefficients)][1]
    refuse("the coefficient '", aliased, "' is aliased; drop it from the model")
  }
  family <- if (inherits(fit, "glm")) fit$family else stats::gaussian()
  fixed <- family$family %in% c("binomial", "poisson") ||
    inherits(fit, "negbin")
  marked(list(
    coef = encode(coefficients, "estimate", keep_names = TRUE),
    vcov = encode(stats::vcov(fit), "cov"),
    df = if (!fixed) as.double(stats::df.residual(fit)),
    linear = family$family == "gaussian" && family$link == "identity"
  ), "fit")
}

encode_path <- function(path) {
  if (!is.character(path) || length(path) != 1) {
    return(encode(path, "the file"))
  }
  # The worker does not follow setwd().
  folder <- normalizePath(dirname(path), mustWork = FALSE)
  enc2utf8(file.path(folder, basename(path)))
}

encode_argument <- function(value, name) {
  if (is.null(value)) {
    return(NULL)
  }
  if (name == "estimate" && is_fit(value)) {
    return(encode_fit(value))
  }
  if (name == "source" && is.data.frame(value)) {
    value <- format_exact_columns(value)
  }
  switch(name,
    x = ,
    y = encode_sample(value, name),
    larger = ,
    smaller = encode_mixed_fit(value, name),
    source = ,
    checkpoint = encode_path(value),
    encode(value, name, name %in% c("mu", "direction", "estimate"))
  )
}
