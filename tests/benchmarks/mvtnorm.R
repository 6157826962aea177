# Prints the seconds that pmvnorm takes, and its answer. Arguments: the tolerance or "default", and a file whose first
# two rows are the lower and upper limits, with the covariance below them.
arguments <- commandArgs(TRUE)
input <- unname(as.matrix(read.csv(arguments[2], header = FALSE)))
algorithm <- mvtnorm::GenzBretz()
if (arguments[1] != "default") {
  algorithm <- mvtnorm::GenzBretz(abseps = as.numeric(arguments[1]), maxpts = 1e9)
}
set.seed(1)
time <- system.time(found <- mvtnorm::pmvnorm(input[1, ], input[2, ], sigma = input[-(1:2), ], algorithm = algorithm))
cat(time[["elapsed"]], format(found[[1]], digits = 17))
