# What variance_component_test needs of a fit. The list is FitDescription in
# exactorth/procedures/models/mixed/fits.py, where all the work is done.

encode_mixed_fit <- function(fit, role) {
  # By the exact class: what inherits from these may maximise something else.
  describe <- switch(class(fit)[1],
    lm = ,
    aov = describe_lm,
    glm = ,
    negbin = describe_glm,
    lmerMod = ,
    lmerModLmerTest = describe_lmer,
    glmerMod = describe_glmer,
    lme = describe_lme,
    gls = describe_gls,
    refuse(
      role, " is of class ", class(fit)[1], "; give a fit of lmer, glmer or ",
      "lme, or for a model without random effects one of lm, glm or gls"
    )
  )
  describe(fit, role)
}

mixed_description <- function(response, fixed, method, loglik = NULL,
                              weights = NULL, offset = NULL, terms = list(),
                              family = family_label(stats::gaussian()),
                              residuals = "", approximation = "",
                              converged = TRUE) {
  rows <- length(response)
  list(
    response = design_column(response),
    weights = design_column(if (is.null(weights)) rep(1, rows) else weights),
    offset = design_column(if (is.null(offset)) rep(0, rows) else offset),
    fixed = design_columns(fixed), terms = unname(terms), method = method,
    loglik = if (!is.null(loglik)) as.double(loglik), family = family,
    residuals = residuals, approximation = approximation, converged = converged
  )
}

design_column <- function(values) {
  structure(as.double(unname(values)), shape = length(values))
}

design_columns <- function(design) {
  if (ncol(design) == 0) {
    return(list())
  }
  labels <- enc2utf8(make.unique(colnames(design)))
  design <- unname(design)
  columns <- lapply(seq_along(labels), function(j) design_column(design[, j]))
  stats::setNames(columns, labels)
}

# The covariance is a multiple of the residual variance.
random_term <- function(group, levels, design, covariance, pattern) {
  list(
    group = enc2utf8(group), levels = design_column(as.integer(levels)),
    design = design_columns(design), covariance = design_column(covariance),
    pattern = pattern
  )
}

family_label <- function(family, estimates_theta = FALSE) {
  name <- if (estimates_theta) "negative binomial" else family$family
  paste0(name, " (", family$link, " link)")
}

# Models without random effects ------------------------------------------------

describe_lm <- function(fit, role) {
  frame <- stats::model.frame(fit)
  mixed_description(
    stats::model.response(frame), stats::model.matrix(fit), "least squares",
    weights = stats::model.weights(frame), offset = stats::model.offset(frame)
  )
}

describe_glm <- function(fit, role) {
  family <- family_label(fit$family, inherits(fit, "negbin"))
  if (family == family_label(stats::gaussian())) {
    return(describe_lm(fit, role))
  }
  check_fixed_scale(fit$family, role)
  if (is.null(fit[["y"]])) refuse(role, " was fitted with y = FALSE; refit it")
  mixed_description(
    fit$y, stats::model.matrix(fit), "ML", stats::logLik(fit),
    weights = fit$prior.weights, offset = fit$offset, family = family,
    converged = fit$converged
  )
}

check_fixed_scale <- function(family, role) {
  if (!grepl("^(binomial$|poisson$|Negative Binomial)", family$family)) {
    refuse(
      role, " is ", family_label(family), ", whose scale is not estimated by ",
      "maximum likelihood; the test is for normal, binomial, Poisson and ",
      "negative binomial models"
    )
  }
}

# lme4 -------------------------------------------------------------------------

lme4_terms <- function(fit, role) {
  names <- lme4::getME(fit, "cnms")
  sizes <- lengths(names)
  patterns <- vapply(attr(fit, "reCovs"), function(cov) class(cov)[1], "")
  is_general <- length(lme4::getME(fit, "theta")) == sum(choose(sizes + 1, 2))
  if (!is_general || any(patterns != "Covariance.us")) {
    refuse(role, " has a patterned covariance; write it as separate terms")
  }
  factors <- lme4::getME(fit, "flist")
  roots <- lme4::getME(fit, "Tlist")
  # One matrix of levels by rows for each effect, with one entry a row.
  effects <- split(lme4::getME(fit, "Ztlist"), rep(seq_along(names), sizes))
  lapply(seq_along(names), function(i) {
    design <- do.call(cbind, lapply(effects[[i]], Matrix::colSums))
    colnames(design) <- names[[i]]
    levels <- factors[[attr(factors, "assign")[i]]]
    covariance <- tcrossprod(roots[[i]])
    random_term(names(names)[i], levels, design, covariance, "general")
  })
}

describe_lme4 <- function(fit, role, loglik, ...) {
  mixed_description(
    lme4::getME(fit, "y"), as.matrix(lme4::getME(fit, "X")),
    if (lme4::isREML(fit)) "REML" else "ML", loglik,
    weights = fit@resp$weights, offset = lme4::getME(fit, "offset"),
    terms = lme4_terms(fit, role),
    converged = all(fit@optinfo$conv$opt == 0), ...
  )
}

describe_lmer <- function(fit, role) {
  loadNamespace("lme4")
  describe_lme4(fit, role, stats::logLik(fit))
}

describe_glmer <- function(fit, role) {
  loadNamespace("lme4")
  family <- stats::family(fit)
  check_fixed_scale(family, role)
  points <- lme4::getME(fit, "devcomp")$dims[["nAGQ"]]
  # Only glmer.nb counts its evaluations.
  estimates_theta <- !is.null(attr(fit, "nevals"))
  loglik <- if (points > 1) quadrature_loglik(fit) else stats::logLik(fit)
  describe_lme4(fit, role, loglik,
    family = family_label(family, estimates_theta),
    approximation = paste("nAGQ =", points)
  )
}

# With quadrature, lme4 may measure the likelihood from the saturated model's,
# and glm does not. The Laplace approximation shows whether it has.
quadrature_loglik <- function(fit) {
  parts <- lme4::getME(fit, "devcomp")$cmp
  conditional <- -fit@resp$aic() / 2
  laplace <- conditional - (parts[["ldL2"]] + parts[["ussq"]]) / 2
  saturated <- conditional + fit@resp$resDev() / 2
  candidates <- as.double(stats::logLik(fit)) + c(0, saturated)
  candidates[which.min(abs(candidates - laplace))]
}

# nlme -------------------------------------------------------------------------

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
    refuse("the data of ", role, " cannot be found; fit it with data = ")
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
