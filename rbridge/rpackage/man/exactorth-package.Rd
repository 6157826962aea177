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
\section{Make a table}{\describe{
\item{Critical values}{\code{\link{critical_table}},
  \code{\link{table_families}},
  \code{\link{format_table}}}
}}
\section{Verify a number}{\describe{
\item{A printed table}{\code{\link{verify_table}}}
\item{Normal and t probabilities}{\code{\link{box_probability}},
  \code{\link{orthant_probability}},
  \code{\link{MaxT}},
  \code{\link{pmaxt}}}
\item{Chi-bar-square weights}{\code{\link{chibar_weights}},
  \code{\link{level_probabilities}},
  \code{\link{semidefinite_weights}},
  \code{\link{kodde_palm_bounds}}}
\item{Null laws}{\code{\link{ChiBarSquare}},
  \code{\link{pchibarsq}},
  \code{\link{TwoSidedChiBarSquare}},
  \code{\link{pchibarsq2}},
  \code{\link{FBar}},
  \code{\link{pfbar}},
  \code{\link{EBarSquare}},
  \code{\link{pebarsq}},
  \code{\link{OrthantSign}},
  \code{\link{porthsign}},
  \code{\link{Hodges}},
  \code{\link{phodges}},
  \code{\link{sign_null}}}
}}
\section{Run a test}{\describe{
\item{A trial with several endpoints}{\code{\link{min_test}},
  \code{\link{max_t_test}},
  \code{\link{lauter_test}},
  \code{\link{obrien_test}},
  \code{\link{closed_test}}}
\item{Several arms}{\code{\link{contrast_test}},
  \code{\link{williams_test}}}
\item{Fitted models}{\code{\link{cone_test}},
  \code{\link{variance_component_test}},
  \code{\link{goric}},
  \code{\link{bayes_factors}},
  \code{\link{combine_evidence}}}
\item{Some endpoint is better}{\code{\link{sign_test}},
  \code{\link{bootstrap_test}},
  \code{\link{chibar_test}},
  \code{\link{wang_mcdermott_test}},
  \code{\link{sen_tsai_test}},
  \code{\link{perlman_test}},
  \code{\link{perlman_wu_test}},
  \code{\link{follmann_test}},
  \code{\link{tang_test}}}
\item{Every endpoint is better}{\code{\link{modified_bootstrap_test}},
  \code{\link{intersection_union_test}},
  \code{\link{intersection_union_pvalues}}}
\item{Any change}{\code{\link{hotelling_test}},
  \code{\link{hodges_test}},
  \code{\link{blumen_test}}}
\item{Results and pictures}{\code{\link{forest_plot}},
  \code{\link{null_law}},
  \code{\link{sign_scatter}},
  \code{\link{goric_weights}},
  \code{\link{posterior_probabilities}}}
\item{Data, progress and errors}{\code{\link{diabetes}},
  \code{\link{report_progress}}}
}}
\section{Plan a study}{\describe{
\item{Sample sizes}{\code{\link{coprimary_sample_size}},
  \code{\link{contrast_sample_size}},
  \code{\link{chibar_sample_size}},
  \code{\link{intersection_union_sample_size}}}
\item{Exact power}{\code{\link{coprimary_power}},
  \code{\link{contrast_power}},
  \code{\link{chibar_power}},
  \code{\link{intersection_union_power}}}
\item{Simulated power}{\code{\link{simulate_power}},
  \code{\link{draw_sample}}}
\item{Pictures of power}{\code{\link{coprimary_sample_size_curve}},
  \code{\link{coprimary_power_curve}},
  \code{\link{chibar_sample_size_curve}},
  \code{\link{chibar_power_curve}},
  \code{\link{power_curves}},
  \code{\link{rejection_regions}}}
}}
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
