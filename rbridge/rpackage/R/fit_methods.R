# fit_record() for other packages' models. Each gives the standard errors and
# the degrees of freedom of the model's own summary.

# A fit that was read from a file may come before its package's methods do.
needs <- function(package, fit) {
  if (!requireNamespace(package, quietly = TRUE)) {
    refuse("a fit of class ", class(fit)[1], " needs the package ", package)
  }
}

usual_record <- function(fit, estimate = stats::coef(fit),
                         cov = stats::vcov(fit), ...) {
  cov <- cov_of(estimate, as.matrix(cov))
  if (!is.numeric(estimate) || is.null(cov)) refuse_fit(fit)
  list(
    estimate = estimate, cov = cov, n = function() stats::nobs(fit), ...
  )
}

loglik_of <- function(fit) {
  function() stats::logLik(fit)
}

# Whether some rows are fitted with certainty, and the others leave a
# coefficient open. `design` is evaluated only if there are such rows.
is_left_open <- function(is_certain, design) {
  if (!any(is_certain, na.rm = TRUE)) {
    return(FALSE)
  }
  isTRUE(if_available(
    qr(design[!is_certain, , drop = FALSE])$rank < qr(design)$rank
  ))
}

is_separated_by_means <- function(family, y, mu, design) {
  is_at_an_end <- y == 0 | (y == 1 & endsWith(family$family, "binomial"))
  family$family != "gaussian" &&
    is_left_open(as.vector(is_at_an_end & abs(y - mu) < 1e-6), design)
}

#' @exportS3Method fit_record nls
record_of_nls <- function(fit, ...) {
  usual_record(fit,
    df = stats::df.residual(fit), loglik = loglik_of(fit),
    converged = fit$convInfo$isConv, slopes = character()
  )
}

#' @exportS3Method fit_record rlm
record_of_rlm <- function(fit, ...) {
  needs("MASS", fit)
  usual_record(fit, converged = fit$converged)
}

#' @exportS3Method fit_record polr
record_of_polr <- function(fit, ...) {
  needs("MASS", fit)
  cov <- if_available(stats::vcov(fit))
  if (is.null(cov)) {
    refuse("the fit has no covariance; fit it again with Hess = TRUE")
  }
  is_certain <- rowSums(fit$fitted.values > 1 - 1e-4) > 0
  usual_record(fit, c(fit$coefficients, fit$zeta), cov,
    separated = is_left_open(is_certain, stats::model.matrix(fit)),
    loglik = loglik_of(fit), converged = fit$convergence == 0,
    slopes = as.character(names(fit$coefficients))
  )
}

#' @exportS3Method fit_record gls
record_of_gls <- function(fit, ...) {
  needs("nlme", fit)
  usual_record(fit,
    df = fit$dims$N - fit$dims$p, loglik = fit$logLik,
    slopes = if (inherits(fit, "gnls")) character()
  )
}

#' @exportS3Method fit_record lme
record_of_lme <- function(fit, ...) {
  needs("nlme", fit)
  estimate <- nlme::fixef(fit)
  cov <- stats::vcov(fit)
  if (fit$method == "ML") {
    # The summary enlarges the variance to what REML's divisor would give.
    cov <- cov * fit$dims$N / (fit$dims$N - length(estimate))
  }
  usual_record(fit, estimate, cov,
    df = fit$fixDF$X, loglik = fit$logLik,
    slopes = if (inherits(fit, "nlme")) character()
  )
}

#' @exportS3Method fit_record merMod
record_of_lme4 <- function(fit, ...) {
  needs("lme4", fit)
  outcome <- fit@optinfo$conv
  has_failed <- any(grepl("converge", outcome$lme4$messages))
  usual_record(fit, lme4::fixef(fit, add.dropped = TRUE),
    stats::vcov(fit, correlation = FALSE),
    separated = lme4::isGLMM(fit) && is_separated_by_means(
      stats::family(fit), fit@resp$y, fit@resp$mu, lme4::getME(fit, "X")
    ),
    loglik = loglik_of(fit), converged = all(outcome$opt == 0) && !has_failed
  )
}

#' @exportS3Method fit_record lmerModLmerTest
record_of_lmer_test <- function(fit, ...) {
  needs("lmerTest", fit)
  record <- record_of_lme4(fit)
  is_known <- !is.na(record$estimate)
  units <- diag(length(is_known))[, is_known, drop = FALSE]
  record$df <- function(columns) {
    vapply(columns, function(j) {
      if (is_known[j]) lmerTest::contest1D(fit, units[j, ])$df else Inf
    }, 0)
  }
  record
}

# The fits of survival keep their count of steps, but not whether those ran out.
# NULL if the limit cannot be found again, or there was an outer iteration too.
most_steps <- function(fit, control) {
  call <- as.list(fit$call)
  settings <- call[["control"]]
  if (is.null(settings)) {
    limit <- call[intersect(names(call), c("iter.max", "maxiter"))]
    settings <- as.call(c(control, limit))
  }
  if (length(fit$iter) == 1) {
    if_available(eval(settings, environment(fit$terms))$iter.max)
  }
}

#' @exportS3Method fit_record coxph
record_of_coxph <- function(fit, ...) {
  needs("survival", fit)
  if (is.null(stats::coef(fit))) refuse("the fit has no coefficients")
  # Newton's method needs few steps to a finite maximum, and on the way to
  # infinity a standard error outgrows its coefficient.
  has_collapsed <- any(fit$coefficients^2 < diag(fit$var) / 400, na.rm = TRUE)
  ran_out <- isTRUE(fit$iter > most_steps(fit, survival::coxph.control))
  usual_record(fit,
    separated = length(fit$iter) == 1 && fit$iter >= 15 && has_collapsed,
    loglik = loglik_of(fit), slopes = names(stats::coef(fit)),
    converged = !ran_out && !isTRUE(fit[["info"]]["convergence"] > 0)
  )
}

#' @exportS3Method fit_record survreg
record_of_survreg <- function(fit, ...) {
  needs("survival", fit)
  terms <- names(stats::coef(fit))
  table <- summary(fit)$table
  usual_record(fit, stats::setNames(table[, 1], rownames(table)), fit$var,
    loglik = loglik_of(fit), slopes = setdiff(terms, "(Intercept)"),
    intercept = "(Intercept)" %in% terms,
    converged = !isTRUE(fit$iter >= most_steps(fit, survival::survreg.control))
  )
}

#' @exportS3Method fit_record geeglm
record_of_geeglm <- function(fit, ...) {
  needs("geepack", fit)
  usual_record(fit,
    converged = fit$geese$error == 0,
    separated = is_separated_by_means(
      fit$family, fit$y, fit$fitted.values, fit$geese$X
    )
  )
}

#' @exportS3Method fit_record gam
record_of_gam <- function(fit, ...) {
  needs("mgcv", fit)
  df <- if (fit$scale.estimated) length(fit$y) - sum(fit$edf)
  usual_record(fit,
    df = df, converged = fit$converged,
    separated = !is.matrix(fit$fitted.values) && is_separated_by_means(
      fit$family, fit$y, fit$fitted.values,
      stats::model.matrix(fit)[, seq_len(fit$nsdf), drop = FALSE]
    )
  )
}

#' @exportS3Method fit_record svyglm
record_of_svyglm <- function(fit, ...) {
  needs("survey", fit)
  usual_record(fit,
    df = fit$df.residual, converged = fit$converged,
    separated = is_separated(fit)
  )
}

#' @exportS3Method fit_record rma
record_of_rma <- function(fit, ...) {
  needs("metafor", fit)
  estimate <- stats::setNames(as.vector(fit$beta), rownames(fit$beta))
  if (is.null(names(estimate))) names(estimate) <- "intrcpt"
  has_t_tests <- fit$test %in% c("t", "knha", "hksj", "adhoc")
  usual_record(fit, estimate, fit$vb,
    df = if (has_t_tests) fit$ddf, loglik = loglik_of(fit),
    slopes = setdiff(names(estimate), "intrcpt"),
    intercept = "intrcpt" %in% names(estimate)
  )
}
