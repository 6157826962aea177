# fit_record() for other packages' models. Each gives the standard errors and
# the degrees of freedom of the model's own summary.

# A generalised inverse shares an effect among aliased coefficients, so that
# none of them is estimated. They span the null space of the covariance.
without_aliased <- function(estimate, cov, rank) {
  if (!isTRUE(rank < length(estimate))) {
    return(estimate)
  }
  varies <- diag(cov) > 0
  if (rank < sum(varies)) {
    axes <- eigen(stats::cov2cor(cov[varies, varies]), TRUE)$vectors
    varies[varies] <- rowSums(axes[, -seq_len(rank), drop = FALSE]^2) < 1e-8
  }
  replace(estimate, !varies, NA)
}

#' @exportS3Method fit_record nls
record_of_nls <- function(fit, ...) {
  usual_record(fit,
    df = stats::df.residual(fit), converged = fit$convInfo$isConv,
    slopes = character()
  )
}

#' @exportS3Method fit_record gls
record_of_gls <- function(fit, ...) {
  usual_record(fit,
    df = fit$dims$N - fit$dims$p, loglik = fit$logLik,
    slopes = if (inherits(fit, "gnls")) character()
  )
}

#' @exportS3Method fit_record lme
record_of_lme <- function(fit, ...) {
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
  outcome <- fit@optinfo$conv
  has_failed <- any(grepl("converge", outcome$lme4$messages))
  estimate <- lme4::fixef(fit, add.dropped = TRUE)
  usual_record(fit, estimate,
    cov = function(columns) {
      cov <- as.matrix(stats::vcov(fit, correlation = FALSE))
      cov_of(estimate, cov)[, columns, drop = FALSE]
    },
    summary = function() quiet_summary(fit, correlation = FALSE),
    extremes = function() {
      extreme_rows(
        stats::family(fit)$family, fit@resp$mu, fit@resp$y, fit@resp$weights,
        lme4::getME(fit, "X")
      )
    },
    converged = all(outcome$opt == 0) && !has_failed
  )
}

#' @exportS3Method fit_record lmerModLmerTest
record_of_lmer_test <- function(fit, ...) {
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
  if (is.null(stats::coef(fit))) refuse("the fit has no coefficients")
  ran_out <- isTRUE(fit$iter > most_steps(fit, survival::coxph.control))
  usual_record(fit,
    # Without means, the extremes are those of the columns.
    extremes = function() {
      if (diff(range(fit$linear.predictors)) > -log(1e-4)) {
        ends <- apply(stats::model.matrix(fit), 2, range)
        list(design = encode_array(ends, "the fit"))
      }
    },
    slopes = names(stats::coef(fit)),
    converged = !ran_out && !isTRUE(fit[["info"]]["convergence"] > 0)
  )
}

#' @exportS3Method fit_record survreg
record_of_survreg <- function(fit, ...) {
  terms <- names(stats::coef(fit))
  # A subclass, such as tobit, may keep its table elsewhere.
  table <- summary(structure(fit, class = "survreg"))$table
  usual_record(fit, stats::setNames(table[, 1], rownames(table)), fit$var,
    summary = if (class(fit)[1] == "survreg") table,
    slopes = setdiff(terms, "(Intercept)"),
    intercept = "(Intercept)" %in% terms,
    converged = !isTRUE(fit$iter >= most_steps(fit, survival::survreg.control))
  )
}

#' @exportS3Method fit_record geeglm
record_of_geeglm <- function(fit, ...) {
  usual_record(fit,
    converged = fit$geese$error == 0,
    extremes = extreme_rows_of_glm(fit, fit$geese$X)
  )
}

#' @exportS3Method fit_record gam
record_of_gam <- function(fit, ...) {
  df <- if (fit$scale.estimated) length(fit$y) - sum(fit$edf)
  usual_record(fit, without_aliased(stats::coef(fit), fit$Vp, fit$rank),
    df = df, slopes = if (is.list(fit$formula)) character(),
    extremes = if (!is.matrix(fit$fitted.values)) {
      extreme_rows_of_glm(
        fit, stats::model.matrix(fit)[, seq_len(fit$nsdf), drop = FALSE]
      )
    }
  )
}

#' @exportS3Method fit_record svyglm
record_of_svyglm <- function(fit, ...) {
  usual_record(fit, df = fit$df.residual, extremes = extreme_rows_of_glm(fit))
}

#' @exportS3Method fit_record rma
record_of_rma <- function(fit, ...) {
  estimate <- stats::setNames(as.vector(fit$beta), rownames(fit$beta))
  if (is.null(names(estimate))) names(estimate) <- "intrcpt"
  has_t_tests <- fit$test %in% c("t", "knha", "hksj", "adhoc")
  usual_record(fit, estimate, fit$vb,
    df = if (has_t_tests) fit$ddf,
    slopes = setdiff(names(estimate), "intrcpt"),
    intercept = "intrcpt" %in% names(estimate)
  )
}

#' @exportS3Method fit_record DRMod
record_of_dose_response <- function(fit, ...) {
  usual_record(fit, df = fit[["df"]], slopes = character())
}

#' @exportS3Method fit_record MIresult
record_of_imputations <- function(fit, ...) {
  usual_record(fit, df = replace(fit$df, is.na(fit$df), Inf))
}

#' @exportS3Method fit_record mipo
record_of_pool <- function(fit, ...) {
  refuse(
    "a fit of class mipo has no covariances between its estimates; pool the ",
    "analyses with mitools::MIcombine"
  )
}
