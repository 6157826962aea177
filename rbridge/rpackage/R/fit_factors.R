# The factor terms of a fit, as fits/from_r.py reads them.

# Whether a call needs them. They cost a pass over the rows.
wants_factors <- function(name, arguments) {
  texts <- unlist(Filter(is.character, c(
    list(arguments[["constraints"]]), as.list(arguments[["hypotheses"]])
  )))
  name %in% c("contrast_test", "bayes_factors") ||
    any(grepl("creasing[[:space:]]*[(]", texts))
}

# The variables of the rows that the fit used. nlme's fits keep no frame, and
# its getData() also drops rows for gaps in variables that the fit ignored.
frame_of <- function(fit, terms) {
  if (inherits(fit, c("lme", "gls"))) {
    data <- fit[["data"]]
    if (is.null(data)) data <- eval(fit$call$data, environment(terms))
    whole <- stats::model.frame(terms, data, na.action = stats::na.pass)
    used <- rownames(whole) %in% rownames(as.matrix(fit$residuals))
    return(droplevels(whole[used, , drop = FALSE]))
  }
  stats::model.frame(fit)
}

# glmmTMB's model.matrix() would code the factors anew, by today's options.
design_of <- function(fit) {
  is_tmb <- inherits(fit, "glmmTMB")
  if_available(if (is_tmb) lme4::getME(fit, "X") else stats::model.matrix(fit))
}

# How the fit coded each factor: by the name of a function, or by a matrix.
codings_of <- function(fit) {
  own <- if (is.list(fit)) fit[["contrasts"]]
  if (length(own)) {
    return(own)
  }
  attr(design_of(fit), "contrasts")
}

# The row of each level, with the names that its columns have as coefficients.
# Without an intercept, one factor has a column for each level.
level_rows <- function(values, label, coding, names) {
  own <- paste0(label, levels(values))
  if (all(own %in% names)) {
    return(`colnames<-`(diag(length(own)), own))
  }
  rows <- if (is.null(coding)) stats::contrasts(values) else coding
  if (is.character(rows)) rows <- match.fun(rows)
  if (is.function(rows)) rows <- rows(levels(values))
  suffixes <- colnames(rows)
  if (is.null(suffixes)) suffixes <- seq_len(ncol(rows))
  colnames(rows) <- paste0(label, suffixes)
  if (nrow(rows) == length(own) && all(colnames(rows) %in% names)) rows
}

# A fit marks only the last of some dependent columns as aliased, and the
# others then take its effect. These are all of them.
confounded_columns <- function(fit, estimate) {
  design <- if (anyNA(estimate)) design_of(fit)
  if (is.null(design)) {
    return(character())
  }
  if (!"(Intercept)" %in% colnames(design) && inherits(fit, "coxph")) {
    design <- cbind(1, design)
  }
  lengths <- sqrt(colSums(design^2))
  unit <- sweep(design, 2, ifelse(lengths > 0, lengths, 1), "/")
  parts <- qr(unit)
  shares <- qr.coef(parts, unit[, parts$pivot[-seq_len(parts$rank)]])
  colnames(design)[rowSums(abs(as.matrix(shares)) > 1e-7, na.rm = TRUE) > 0]
}

# The levels that the data declare. model.frame() has dropped the empty ones.
declared_levels <- function(fit, terms, variable) {
  data <- stats::getCall(fit)[["data"]]
  if (is.name(variable) && (is.null(data) || is.name(data))) {
    home <- environment(terms)
    levels(eval(variable, eval(data, home), home))
  }
}

# With its levels in the fit's order, even if the data were since releveled.
as_fitted <- function(column, fit, key, coding) {
  known <- if (is.list(fit)) fit[["xlevels"]][[key]]
  if (is.null(known) && setequal(rownames(coding), as.character(column))) {
    known <- rownames(coding)
  }
  if (is.null(known)) as.factor(column) else factor(column, known)
}

factor_term <- function(fit, terms, place, frame, codings, names) {
  layout <- attr(terms, "factors")
  label <- rownames(layout)[place]
  variable <- attr(terms, "variables")[[place + 1]]
  key <- if (is.name(variable)) as.character(variable) else label
  column <- frame[[key]]
  if (!is.factor(column) && !is.character(column) && !is.logical(column)) {
    return(NULL)
  }
  values <- as_fitted(column, fit, key, codings[[key]])
  inside <- colnames(layout)[layout[place, ] > 0]
  rows <- matrix(0, nlevels(values), 0)
  if (label %in% inside) {
    rows <- level_rows(values, label, codings[[key]], names)
  }
  declared <- if_available(declared_levels(fit, terms, variable))
  # Strata and the like have no coefficients.
  if (!is.null(rows) && length(inside)) {
    list(
      name = label, levels = levels(values), coding = rows,
      sizes = tabulate(values, nlevels(values)),
      is_text = is.character(column), interactions = setdiff(inside, label),
      unused = setdiff(declared, levels(values))
    )
  }
}

factors_of_terms <- function(fit, estimate) {
  terms <- if_available(stats::terms(fit))
  frame <- if_available(frame_of(fit, terms))
  if (is.null(frame) || !length(attr(terms, "factors"))) {
    return(list())
  }
  # A fit that keeps no frame has it made again, from the data as they now are.
  n_rows <- if (inherits(fit, c("gls", "coxph"))) c(fit[["n"]], fit$dims$N)
  if (length(n_rows) && n_rows != nrow(frame)) {
    refuse("the data have changed since the fit was made; fit it again")
  }
  codings <- codings_of(fit)
  confounded <- confounded_columns(fit, estimate)
  factors <- lapply(seq_len(nrow(attr(terms, "factors"))), function(place) {
    term <- factor_term(fit, terms, place, frame, codings, names(estimate))
    if (!is.null(term)) {
      c(term, list(confounded = intersect(colnames(term$coding), confounded)))
    }
  })
  Filter(Negate(is.null), factors)
}

is_grid_of_contrasts <- function(fit) {
  inherits(fit, "emmGrid") &&
    isTRUE(fit@misc$estType %in% c("contrast", "pairs"))
}

# The rows of a grid of means are its groups, unless `by` sets them apart.
factors_of_grid <- function(grid, estimate) {
  if (is_grid_of_contrasts(grid) || length(grid@misc[["by.vars"]])) {
    return(list())
  }
  shown <- grid@misc[["display"]]
  rows <- grid@grid[if (is.null(shown)) TRUE else shown, , drop = FALSE]
  list(list(
    name = paste(names(grid@levels), collapse = ":"),
    levels = do.call(paste, unname(rows[names(grid@levels)])),
    coding = `colnames<-`(diag(length(estimate)), names(estimate)),
    sizes = rows[[".wgt."]][all(rows[[".wgt."]] > 0)]
  ))
}

encode_factors <- function(fit, estimate) {
  find <- if (inherits(fit, "emmGrid")) factors_of_grid else factors_of_terms
  lapply(find(fit, estimate), function(term) {
    list(
      name = enc2utf8(term$name), levels = enc2utf8(term$levels),
      columns = as_array(match(colnames(term$coding), names(estimate))),
      coding = as_array(t(term$coding)),
      sizes = as_array(as.double(term$sizes)),
      is_text = isTRUE(term[["is_text"]]),
      interactions = enc2utf8(as.character(term[["interactions"]])),
      confounded = as_array(match(term[["confounded"]], names(estimate))),
      unused = enc2utf8(as.character(term[["unused"]]))
    )
  })
}
