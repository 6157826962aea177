\name{exactorth-package}
\alias{exactorth-package}
\alias{exactorth}
\alias{plot.exactorth_test}
\alias{plot.exactorth_law}
\alias{plot.exactorth_table}
\title{Exact one-sided multivariate tests}
\description{
Tests of whether a treatment improved some of several endpoints
(\code{\link{sign_test}}, \code{\link{wang_mcdermott_test}}) or all of them
(\code{\link{min_test}}), with null laws (\code{\link{pchibarsq}}), weights
(\code{\link{chibar_weights}}), tables (\code{\link{critical_table}}) and power
(\code{\link{simulate_power}}).
}
\section{Numbers}{
A double means the shortest decimal that prints it, so 0.05 is 1/20. Exact
results are \code{bigq}, and those with \code{digits = N} are \code{mpfr}, of
which the first N digits are right: show them with
\code{format(x, digits = N)}. Both are accepted as input.
}
\section{Pictures}{
\code{plot()} draws a law, with \code{observed} marked; the power curves of a
study; and for a test its null law, the rejection regions of an
intersection-union test, or the scatter of a two-column sign test
(\code{which = "law"} draws its law instead).
}
\section{Conditions}{
Errors have class \code{exactorth_error} and one of
\code{exactorth_input_error}, \code{exactorth_limit_error},
\code{exactorth_precision_error}, \code{exactorth_worker_error} and
\code{exactorth_python_error}. Warnings have class \code{exactorth_warning}.
}
\section{Python}{
The first call starts a Python worker, which ends with R. The environment
variable \code{EXACTORTH_PYTHON} overrides the Python that installed this
package. In a shell, \code{exactorth r doctor} checks the setup.
}
