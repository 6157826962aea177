# The piece of a fit's record that variance_component_test needs. Its parts are
# the fields of Likelihood, in exactorth/fits/mixed/likelihood.py.

encode_mixed_fit <- function(fit, role) {
  # By the exact class: what inherits from these may maximise something else.
  describe <- switch(class(fit)[1],
    lm = ,
    aov = describe_lm,
    glm = ,
    negbin = describe_glm,
    lmerMod = ,
    lmerModLmerTest = describe_lme4,
    glmerMod = describe_glmer,
    glmmTMB = describe_glmmtmb,
    lme = ,
    gls = describe_nlme,
    refuse(
      role, " is of class ", class(fit)[1], "; give a fit of lmer, glmer, ",
      "lme or glmmTMB, or without random effects one of lm, glm, glm.nb or gls"
    )
  )
  load_package_of(fit)
  # A fit without fixed effects has a likelihood, but no other record.
  converged <- !isFALSE(if_available(fit_record(fit))[["converged"]])
  likelihood <- c(describe(fit, role), converged = converged)
  list(fit_record = list(likelihood = likelihood))
}

mixed_description <- function(response, fixed, method, loglik = NULL,
                              weights = NULL, offset = NULL, terms = NULL,
                              ...) {
  rows <- length(response)
  list(
    response = as_array(response),
    weights = as_array(if (is.null(weights)) rep(1, rows) else weights),
    offset = as_array(if (is.null(offset)) rep(0, rows) else offset),
    fixed = design_columns(fixed), terms = unname(as.list(terms)),
    method = method, loglik = if (!is.null(loglik)) as.double(loglik), ...
  )
}

design_columns <- function(design) {
  if (ncol(design) == 0) {
    return(list())
  }
  labels <- enc2utf8(make.unique(colnames(design)))
  design <- unname(design)
  columns <- lapply(seq_along(labels), function(j) as_array(design[, j]))
  stats::setNames(columns, labels)
}

# The covariance is a multiple of the residual variance.
random_term <- function(group, levels, design, covariance, pattern) {
  list(
    group = enc2utf8(group), levels = as_array(as.integer(levels)),
    design = design_columns(design), covariance = as_array(covariance),
    pattern = pattern
  )
}

family_label <- function(family) {
  paste0(family$family, " (", family$link, " link)")
}

# A negative binomial whose variance mu + alpha mu^power has an estimated alpha
# holds the Poisson model on its boundary.
with_law <- function(description, fit, alpha = NULL, power = 2) {
  family <- stats::family(fit)
  if (!is.null(alpha)) {
    family$family <- "poisson"
    means <- as_array(stats::na.omit(stats::fitted(fit)))
    shape <- list(overdispersion = power, alpha = alpha, means = means)
    description <- c(description, shape)
  }
  c(description, family = family_label(family))
}

# Models without random effects ------------------------------------------------

describe_lm <- function(fit, role) {
  frame <- stats::model.frame(fit)
  mixed_description(
    stats::model.response(frame), stats::model.matrix(fit), "least squares",
    weights = stats::model.weights(frame), offset = stats::model.offset(frame)
  )
}

# A binomial likelihood has a constant that depends on whether the trials came
# as counts or as weights. Measured from the saturated model's, it has none.
is_measured_from_saturated <- function(family) {
  family$family == "binomial"
}

describe_glm <- function(fit, role) {
  if (family_label(fit$family) == family_label(stats::gaussian())) {
    return(describe_lm(fit, role))
  }
  check_fixed_scale(fit$family, role)
  if (is.null(fit[["y"]])) refuse(role, " was fitted with y = FALSE; refit it")
  loglik <- stats::logLik(fit)
  if (is_measured_from_saturated(fit$family)) loglik <- -fit$deviance / 2
  rows <- mixed_description(fit$y, stats::model.matrix(fit), "ML", loglik,
    weights = fit$prior.weights, offset = fit$offset
  )
  with_law(rows, fit, if (inherits(fit, "negbin")) 1 / fit$theta)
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
