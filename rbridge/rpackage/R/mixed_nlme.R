# The fits of nlme, described for variance_component_test.

# A fit without `data` took its variables from where its formula was written.
find_nlme_data <- function(fit) {
  formula <- stats::formula(fit)
  if (!is.null(fit$call$data)) {
    return(eval(fit$call$data, environment(formula)))
  }
  effects <- lapply(fit$modelStruct$reStruct, stats::formula)
  variables <- all.vars(nlme::asOneFormula(formula, effects))
  as.data.frame(mget(variables, environment(formula), inherits = TRUE))
}

# nlme keeps no design, so it is made again from the rows that were used.
nlme_rows <- function(fit, role) {
  data <- fit[["data"]]
  if (is.null(data)) {
    data <- tryCatch(find_nlme_data(fit), error = function(error) NULL)
  }
  if (!is.data.frame(data)) {
    refuse(
      "the data of ", role, " cannot be found from where its formula was ",
      "written; write the formula in the call of the fit, and give it data = "
    )
  }
  data <- as.data.frame(data)
  used <- rownames(as.matrix(fit$fitted))
  if (!identical(used, rownames(data))) data <- data[used, , drop = FALSE]
  droplevels(data)
}

nlme_design <- function(fit, data, role) {
  frame <- stats::model.frame(stats::formula(fit), data)
  contrasts <- fit$contrasts[intersect(names(fit$contrasts), names(frame))]
  design <- stats::model.matrix(stats::formula(fit), frame, contrasts)
  coefficients <- fit$coefficients
  if (is.list(coefficients)) coefficients <- coefficients$fixed
  is_same <- all(names(coefficients) %in% colnames(design)) && isTRUE(all.equal(
    as.vector(design[, names(coefficients), drop = FALSE] %*% coefficients),
    as.vector(as.matrix(fit$fitted)[, 1])
  ))
  if (!is_same) {
    refuse("the data of ", role, " have changed since the fit; fit it again")
  }
  design[, names(coefficients), drop = FALSE]
}

pd_terms <- function(pd, group, levels, design, role) {
  if (inherits(pd, "pdBlocked")) {
    parts <- lapply(pd, pd_terms, group, levels, design, role)
    return(unlist(parts, recursive = FALSE))
  }
  pattern <- switch(class(pd)[1],
    pdLogChol = ,
    pdSymm = ,
    pdNatural = "general",
    pdDiag = "diagonal",
    pdIdent = "identity",
    pdCompSymm = "compound",
    refuse(role, " has a covariance of the unknown class ", class(pd)[1])
  )
  design <- design[, nlme::Names(pd), drop = FALSE]
  list(random_term(group, levels, design, nlme::pdMatrix(pd), pattern))
}

lme_terms <- function(fit, data, role) {
  structure <- fit$modelStruct$reStruct
  # Each term warns of the contrasts that belong to the others.
  designs <- suppressWarnings(
    stats::model.matrix(structure, data, fit$contrasts)
  )
  owners <- rep(seq_along(structure), attr(designs, "ncols"))
  terms <- lapply(seq_along(structure), function(i) {
    design <- designs[, owners == i, drop = FALSE]
    colnames(design) <- attr(designs, "nams")[[i]]
    group <- names(structure)[i]
    pd_terms(structure[[i]], group, fit$groups[[group]], design, role)
  })
  # The innermost grouping comes first.
  unlist(rev(terms), recursive = FALSE)
}

# nlme keeps its models for the residuals in the order of the innermost groups.
sorted_rows <- function(fit, data) {
  correlation <- fit$modelStruct$corStruct
  if (is.null(fit[["groups"]])) {
    return(seq_len(nrow(data)))
  }
  form <- nlme::getGroupsFormula(if (is.null(correlation)) fit else correlation)
  groups <- as.data.frame(nlme::getGroups(data, form))
  if (is.null(correlation)) {
    return(do.call(order, unname(groups)))
  }
  labels <- do.call(paste, c(unname(groups), sep = "/"))
  order(match(labels, as.character(attr(correlation, "groups"))))
}

# A model for the residuals is its class, its parameters and its columns. The
# fitted values are no column, since each fit has its own.
residual_label <- function(part) {
  is_correlation <- inherits(part, "corStruct")
  estimated <- if (is_correlation) stats::coef(part, unconstrained = FALSE)
  # varConstPower keeps each of its two parameters apart.
  pieces <- if (is.list(part)) unclass(part) else list(part)
  held <- unlist(lapply(pieces, attr, "fixed"))
  if (is_correlation) held <- if (isTRUE(held)) estimated
  details <- c(
    names(estimated), attr(part, "metric"),
    if (nlme::needUpdate(part)) deparse1(stats::formula(part)),
    if (length(held)) trimws(paste(names(held), "held at", signif(held, 8)))
  )
  paste0(class(part)[1], "(", toString(details), ")")
}

residual_columns <- function(part, rows) {
  groups <- attr(part, "groups")[order(rows)]
  covariate <- if (!nlme::needUpdate(part)) attr(part, "covariate")
  if (inherits(part, "corStruct")) {
    # The times or distances in each group, as one number.
    digest <- function(values) sum(values * sqrt(seq_along(values)))
    if (!is.list(covariate)) covariate <- list(covariate)
    covariate <- rep(vapply(covariate, digest, 0), nlme::Dim(part)$len)
  }
  c(match(groups, unique(groups)), covariate[order(rows)])
}

# With the same model for rows that are made independent, from which Python
# computes the likelihood again.
with_residual_model <- function(description, fit, data, role) {
  model <- fit$modelStruct
  if (inherits(model$corStruct, c("corCompSymm", "corSymm", "corNatural"))) {
    refuse(
      role, " has the correlation ", class(model$corStruct)[1], ", which can ",
      "imitate a random effect; the variance cannot be tested beside it"
    )
  }
  variances <- model$varStruct
  if (!inherits(variances, "varComb")) variances <- list(variances)
  parts <- Filter(Negate(is.null), c(variances, list(model$corStruct)))
  sigma <- if (isTRUE(attr(model, "fixedSigma"))) fit$sigma
  labels <- c(vapply(parts, residual_label, ""), sprintf("sigma = %g", sigma))
  if (!length(labels)) {
    return(description)
  }
  rows <- sorted_rows(fit, data)
  recalculated <- function(column) {
    start <- list(Xy = cbind(column[rows]), logLik = 0)
    Reduce(function(state, part) nlme::recalc(part, state), parts, start)
  }
  whiten <- function(column) as_array(recalculated(column)$Xy[order(rows)])
  whitened <- description
  whitened$response <- whiten(description$response)
  whitened$fixed <- lapply(description$fixed, whiten)
  for (i in seq_along(description$terms)) {
    whitened$terms[[i]]$design <- lapply(description$terms[[i]]$design, whiten)
  }
  c(description, list(
    residuals = enc2utf8(toString(labels)), whitened = whitened, sigma = sigma,
    residual_columns = as_array(
      as.double(unlist(lapply(parts, residual_columns, rows)))
    ),
    log_jacobian = as.double(recalculated(description$response)$logLik)
  ))
}

describe_nlme <- function(fit, role) {
  data <- nlme_rows(fit, role)
  response <- as.matrix(fit$fitted)[, 1] + as.matrix(fit$residuals)[, 1]
  design <- nlme_design(fit, data, role)
  plain <- mixed_description(response, design, fit$method, fit$logLik,
    terms = if (inherits(fit, "lme")) lme_terms(fit, data, role)
  )
  with_residual_model(plain, fit, data, role)
}
