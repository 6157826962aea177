\name{exactorth-package}
\alias{exactorth-package}
\alias{exactorth}
\alias{plot.exactorth_test}
\alias{plot.exactorth_law}
\alias{plot.exactorth_table}
\alias{plot.exactorth_weights}
\alias{tidy.exactorth_test}
\alias{glance.exactorth_test}
\alias{confint.exactorth_test}
\alias{summary.exactorth_test}
\alias{as.data.frame.exactorth_test}
\alias{exactorth_digits-class}
\alias{[,exactorth_digits,ANY,missing,missing-method}
\title{Exact one-sided multivariate tests}
\description{
One-sided multivariate tests, their null laws and tables, and the normal and t
probabilities behind them: in exact fractions, or to any number of digits.
}
% The index is generated.
% The index ends.
\section{Numbers}{
A double means the shortest decimal that prints it, so 0.05 is 1/20. Exact
results are \code{bigq}, and those with \code{digits = N} are \code{mpfr}, of
which the first N digits are right: show them with
\code{format(x, digits = N)}. Both are accepted as input.
}
\section{Tables}{
A table is a data frame whose exact columns are \code{bigq} and whose many-digit
ones are \code{mpfr}. They keep their digits in dplyr, tibble,
\code{knitr::kable} and \code{write.csv}. Any result can be kept with
\code{saveRDS}.
}
\section{Results of tests}{
\code{print} cuts long lists short, and \code{summary} does not. \code{confint}
gives the bounds or intervals of the endpoints or comparisons, at the test's own
level unless \code{level} asks for another. \code{as.data.frame} and
\code{broom::tidy} give a row for each of them, and \code{broom::glance} one row.
}
\section{Pictures}{
\code{plot()} draws a law, with \code{observed} marked; weights; a table; and a
test. For a test, \code{which} chooses among \code{"scatter"} (a two-column sign
test), \code{"regions"} (an intersection-union test of two samples),
\code{"forest"} (endpoints, comparisons or a restricted estimate), \code{"law"} (the null law) and
\code{"pvalues"}; the default is the first that the result has. It takes
\code{main}, \code{xlab}, \code{ylab}, \code{xlim}, \code{ylim}, \code{col} and
other graphical parameters.
}
\section{Conditions}{
Errors have class \code{exactorth_error} and one of
\code{exactorth_input_error}, \code{exactorth_limit_error},
\code{exactorth_precision_error}, \code{exactorth_worker_error} and
\code{exactorth_python_error}. Warnings have class \code{exactorth_warning}.
}
\section{Python}{
The first call starts a Python worker, which ends with R. It runs in the first
that exists of: the Python named by the environment variable
\code{EXACTORTH_PYTHON}; the one that ran \code{exactorth r install}; the one
made by \code{\link{install_backend}}; and \code{python3}, if that has exactorth.
}
