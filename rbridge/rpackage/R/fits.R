# The generic that describes a fitted model, and its default.

#' @export
fit_record <- function(fit, ...) {
  check_dots(list(...), character(), "fit_record")
  load_package_of(fit)
  UseMethod("fit_record")
}

packages_of_classes <- c(
  rlm = "MASS", negbin = "MASS", polr = "MASS", gls = "nlme", lme = "nlme",
  coxph = "survival", survreg = "survival", geeglm = "geepack", gam = "mgcv",
  svyglm = "survey", rma = "metafor", DRMod = "DoseFinding", clm = "ordinal",
  MIresult = "mitools", multinom = "nnet", glmmTMB = "glmmTMB",
  glht = "multcomp", lmerMod = "lme4", glmerMod = "lme4", lavaan = "lavaan",
  lmerModLmerTest = "lmerTest", emmGrid = "emmeans"
)

# A fit that was read from a file may come before its package's methods do.
load_package_of <- function(fit) {
  is_own <- names(packages_of_classes) %in% class(fit)
  for (package in packages_of_classes[is_own]) {
    if (!requireNamespace(package, quietly = TRUE)) {
      refuse("a fit of class ", class(fit)[1], " needs the package ", package)
    }
  }
}

# Whether one of these generics has a method for one of these classes.
has_method <- function(generics, classes) {
  for (generic in generics) {
    for (class in classes) {
      if (!is.null(utils::getS3method(generic, class, optional = TRUE))) {
        return(TRUE)
      }
    }
  }
  FALSE
}

# Numbers and data frames are fits only if they bring a covariance, as the
# estimates of the package survey do.
is_fit <- function(value) {
  if (!is.object(value) || is_exact(value) || inherits(value, "Matrix")) {
    return(FALSE)
  }
  is_data <- is.numeric(value) || is.data.frame(value)
  !is_data || has_method(c("vcov", "fit_record"), class(value))
}

refuse_fit <- function(fit) {
  refuse(
    "a fit of class ", class(fit)[1], " cannot be read; give its coefficients ",
    "as estimate and their covariance as cov, with asymptotic = TRUE, and if ",
    "its summary has t tests, their degrees of freedom as df_error"
  )
}

# What an expression gives, or NULL if the fit has no method for it.
or_null <- function(expression) {
  tryCatch(suppressMessages(expression), error = function(condition) NULL)
}

# For what is only looked at in passing, and whose warnings would mislead.
if_available <- function(expression) {
  or_null(suppressWarnings(expression))
}

# A matrix of coefficients as a vector, in the order of its covariance.
flattened <- function(table, labels) {
  rows <- rownames(table)[row(table)]
  columns <- colnames(table)[col(table)]
  for (names in list(paste0(rows, ":", columns), paste0(columns, ":", rows))) {
    if (length(labels) && setequal(names, labels)) {
      return(stats::setNames(as.vector(table), names)[labels])
    }
  }
}

# The covariance of these estimates, from one that may have other rows too, or
# none for the aliased or the fixed. NULL if the two do not go together.
cov_of <- function(estimate, cov) {
  labels <- rownames(cov)
  is_known <- !is.na(estimate)
  is_named <- !is.null(labels) && !is.null(names(estimate)) &&
    !anyDuplicated(labels) && !anyDuplicated(names(estimate))
  is_covered <- all(names(estimate)[is_known] %in% labels)
  if (is_named && (is_covered || all(labels %in% names(estimate)))) {
    places <- match(names(estimate), labels)
    return(cov[places, places, drop = FALSE])
  }
  if (nrow(cov) == length(estimate)) cov
}

# The degrees of freedom of the summary's tests, or else the residual ones.
# Python holds them against its p-values.
df_of_tests <- function(fit, estimate, rows) {
  if (all(is.na(rows[, "p"])) || all(rows[, "df"] %in% Inf)) {
    return(NULL)
  }
  own <- rows[match(estimate, rows[, "estimate"]), "df"]
  if (!all(is.na(own))) {
    return(unname(replace(own, is.na(own), Inf)))
  }
  df <- if_available(stats::df.residual(fit))
  if (is.numeric(df) && length(df) == 1) df
}

# By a flag, or by a code of optim's kind, which is 0 for success.
says_it_converged <- function(fit) {
  parts <- if (isS4(fit)) attr(fit, "details") else unclass(fit)
  if (!is.list(parts)) {
    return(TRUE)
  }
  code <- parts[["convergence"]]
  if (is.list(code)) code <- code[["code"]]
  if (inherits(fit, "Arima")) code <- parts[["code"]]
  !isFALSE(parts[["converged"]]) && !isFALSE(code) &&
    !(is.numeric(code) && any(code != 0))
}

# A model with a formula may have thresholds, scales or further equations. Its
# slopes are known only if every coefficient belongs to a column of its design.
slopes_by_design <- function(fit, names) {
  terms <- if_available(stats::terms(fit))
  if (is.null(terms)) {
    guess <- "the fit has no formula, so all but (Intercept) count as slopes"
    return(if ("(Intercept)" %in% names) list(doubts = guess))
  }
  columns <- colnames(if_available(stats::model.matrix(fit)))
  if (is.null(columns)) columns <- attr(terms, "term.labels")
  slopes <- setdiff(names, "(Intercept)")
  list(
    slopes = if (all(slopes %in% columns)) slopes else character(),
    intercept = "(Intercept)" %in% names || isTRUE(attr(terms, "intercept") > 0)
  )
}

# What the usual generics say. A method adds only what differs for its class.
usual_record <- function(fit, estimate = stats::coef(fit),
                         cov = as.matrix(stats::vcov(fit)), ...) {
  is_square <- is.numeric(cov) && nrow(cov) == ncol(cov)
  if (!is.function(cov)) cov <- if (is_square) cov_of(estimate, cov)
  if (!is.numeric(estimate) || is.null(cov)) refuse_fit(fit)
  usual <- list(
    estimate = estimate, cov = cov, converged = says_it_converged(fit),
    n = function() stats::nobs(fit), loglik = function() stats::logLik(fit)
  )
  utils::modifyList(usual, list(...))
}

#' @exportS3Method fit_record
fit_record.default <- function(fit, ...) {
  estimate <- or_null(if (isS4(fit)) stats4::coef(fit) else stats::coef(fit))
  cov <- or_null(
    as.matrix(if (isS4(fit)) stats4::vcov(fit) else stats::vcov(fit))
  )
  has_equations <- is.matrix(estimate)
  if (has_equations) estimate <- flattened(estimate, rownames(cov))
  record <- usual_record(fit, estimate, cov,
    slopes = if (has_equations) character(),
    predictor = function() slopes_by_design(fit, names(estimate))
  )
  rows <- summary_rows(quiet_summary(fit), length(estimate))
  c(record, list(df = df_of_tests(fit, estimate, rows), summary = list(rows)))
}
