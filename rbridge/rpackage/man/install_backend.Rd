\name{install_backend}
\alias{install_backend}
\title{Install the Python that exactorth computes with}
\description{
Makes a private Python environment under \code{tools::R_user_dir("exactorth")},
and installs in it the Python package exactorth, its dependencies, and the rpy2
that fits this R. Run it once, and again after an upgrade of this package or of
R. It needs Python 3.11 or later, a C compiler for rpy2, and pip's package index.
}
\usage{
install_backend(python = NULL, source = NULL, extras = NULL, quiet = FALSE)
}
\arguments{
\item{python}{The name or path of the Python to make the environment from. By
default the first suitable one on the \code{PATH}. It is not changed.}
\item{source}{A wheel, the folder of a clone, or a URL that pip takes, of the
same release as this package. By default the copy that this package carries.}
\item{extras}{Optional parts of the Python package: \code{"dask"} for the
argument \code{scheduler}, \code{"plot"} and \code{"readstat"}.}
\item{quiet}{Whether to leave out the progress messages.}
}
\details{
The new environment replaces the previous one only after it has answered a
call. An installation that fails or is interrupted changes nothing. To remove
the backend, delete the folder named above.
}
\value{
The path of the environment's Python, invisibly.
}
\seealso{
\link{exactorth-package}
}
\examples{
\dontrun{
install_backend()
}
}
