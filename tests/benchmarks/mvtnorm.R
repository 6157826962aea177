# Prints the seconds that pmvnorm takes, and its answer. Arguments: the tolerance or "default", and a file whose first
# row is the upper limits, with the covariance below it.
arguments <- commandArgs(TRUE)
input <- unname(as.matrix(read.csv(arguments[2], header = FALSE)))
algorithm <- mvtnorm::GenzBretz()
if (arguments[1] != "default") {
  algorithm <- mvtnorm::GenzBretz(abseps = as.numeric(arguments[1]), maxpts = 1e9)
}
set.seed(1)
time <- system.time(found <- mvtnorm::pmvnorm(upper = input[1, ], sigma = input[-1, ], algorithm = algorithm))
cat(time[["elapsed"]], format(found[[1]], digits = 17))
