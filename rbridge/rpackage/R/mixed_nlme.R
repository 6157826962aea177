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

# Text that is the same for two fits if their residuals have the same model.
residual_model <- function(fit, role) {
  parts <- fit$modelStruct
  if (inherits(parts$corStruct, c("corCompSymm", "corSymm", "corNatural"))) {
    refuse(
      role, " has the correlation ", class(parts$corStruct)[1], ", which can ",
      "imitate a random effect; the variance cannot be tested beside it"
    )
  }
  labels <- c(
    if (!is.null(parts$corStruct)) correlation_label(parts$corStruct),
    if (!is.null(parts$varStruct)) variance_label(parts$varStruct),
    if (isTRUE(attr(parts, "fixedSigma"))) paste("sigma =", fit$sigma)
  )
  enc2utf8(paste(labels, collapse = ", "))
}

structure_label <- function(part, form, held) {
  estimated <- length(stats::coef(part))
  paste0(
    class(part)[1], "(", deparse1(form), ", ", estimated, " estimated",
    if (length(held)) paste0(", held at ", toString(signif(held, 8))), ")"
  )
}

correlation_label <- function(part) {
  held <- if (isTRUE(attr(part, "fixed"))) as.vector(part)
  form <- nlme::getCovariateFormula(part)
  groups <- length(unique(attr(part, "groups")))
  paste(structure_label(part, form, held), "in", groups, "groups")
}

variance_label <- function(part) {
  if (inherits(part, "varComb")) {
    return(vapply(part, variance_label, ""))
  }
  structure_label(part, stats::formula(part), unlist(attr(part, "fixed")))
}

describe_nlme <- function(fit, role, data, terms) {
  response <- as.matrix(fit$fitted)[, 1] + as.matrix(fit$residuals)[, 1]
  mixed_description(
    response, nlme_design(fit, data, role), fit$method, fit$logLik,
    terms = terms, residuals = residual_model(fit, role)
  )
}

describe_lme <- function(fit, role) {
  loadNamespace("nlme")
  data <- nlme_rows(fit, role)
  describe_nlme(fit, role, data, lme_terms(fit, data, role))
}

describe_gls <- function(fit, role) {
  loadNamespace("nlme")
  describe_nlme(fit, role, nlme_rows(fit, role), list())
}
