\name{report_progress}
\alias{report_progress}
\title{Follow the progress of long computations}
\description{
While \code{expr} is evaluated, long computations call
\code{listener(task, done, total)} as they advance.
}
\usage{
report_progress(listener, expr)
}
\arguments{
\item{listener}{A function of a task's name and two counts.}
\item{expr}{The code to evaluate.}
}
\value{
The value of \code{expr}.
}
\examples{
table <- report_progress(
  function(task, done, total) cat(task, done, "of", total, "\n"),
  critical_table("two-sided", k = 2:4, alpha = 0.05)
)
}
