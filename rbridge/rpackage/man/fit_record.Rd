\name{fit_record}
\alias{fit_record}
\title{What a test of constraints needs of a fitted model}
\description{
\code{\link{cone_test}} reads a fit through this generic. There are methods
for \code{lm}, \code{aov}, \code{mlm}, \code{glm}, \code{glm.nb}, \code{rlm},
\code{nls}, \code{gls}, \code{lme}, \code{lmer}, \code{glmer}, \code{glmmTMB}, \code{coxph},
\code{survreg}, \code{polr}, \code{clm}, \code{multinom}, \code{geeglm}, \code{gam}, \code{svyglm},
\code{rma}, \code{lavaan}, \code{fitMod}, \code{MIcombine}, \code{glht} and the grids of \code{emmeans}.
The default takes \code{coef} and \code{vcov}, and the degrees of freedom of the summary's tests.
Write a method to have another class read.
}
\usage{
fit_record(fit, ...)
}
\arguments{
\item{fit}{A fitted model.}
\item{...}{Not used.}
}
\value{
A list. Only the first two parts are required.
\item{estimate}{The coefficients, with names; \code{NA} where aliased.}
\item{cov}{Their covariance, or a function that gives the columns of it whose
numbers it is given.}
\item{df}{The degrees of freedom of the t tests: one number, one for each
coefficient, or a function like that for \code{cov}. Without it the law is the normal one.}
\item{exact}{\code{TRUE} only for least squares with its usual covariance.}
\item{n, loglik}{The number of rows and the log-likelihood, or functions
without arguments that give them.}
\item{rss}{For least squares, the weighted residual sum of squares.}
\item{converged, separated}{Whether the fit converged, and whether a
coefficient runs to infinity. Either can cause a warning.}
\item{slopes, intercept}{For the global test: the names of the coefficients
that it is about, and whether the model has an intercept beside them. By
default all but \code{(Intercept)} are slopes.}
\item{aliases}{Further names, as a named vector of the coefficients' numbers.}
\item{notes}{Sentences for the report.}
\item{doubts}{Reasons for a warning, each a clause without a capital or a full stop.}
\item{summary}{What the record is checked against, if not \code{summary(fit)}: a
table with the estimates first and columns \code{se} and \code{p}, or a function that gives it.}
\item{glm, extremes, predictor}{Used by this package's methods, for the likelihood
ratio, for judging separation and for finding the slopes.}
}
\seealso{
\code{\link{cone_test}}
}
\examples{
fit_record.shares <- function(fit, ...) {
  p <- fit$counts / sum(fit$counts)
  list(estimate = p, cov = (diag(p) - p \%o\% p) / sum(fit$counts))
}
.S3method("fit_record", "shares")
fit <- structure(list(counts = c(a = 10, b = 18, c = 32)), class = "shares")
cone_test(fit, "a < b < c")
}
