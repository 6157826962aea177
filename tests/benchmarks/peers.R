# The peers, and the R face, for tests/benchmarks/run.py. Each prints numbers on one line.
arguments <- commandArgs(TRUE)
seconds <- function(expr) system.time(expr)[["elapsed"]]
input <- function() unname(as.matrix(read.csv(arguments[2], header = FALSE)))

# Kudo's sum over mvtnorm at its default accuracy, with two middle weights by subtraction.
kudo <- function(cov) {
  p <- nrow(cov)
  precision <- solve(cov)
  face <- function(matrix, set) {
    if (length(set) < 2) return(0.5^length(set))
    sigma <- solve(matrix[set, set])
    mvtnorm::pmvnorm(rep(0, length(set)), sigma = (sigma + t(sigma)) / 2)[[1]]
  }
  middle <- p %/% 2 - 0:1
  weights <- numeric(p + 1)
  for (k in setdiff(0:p, middle)) {
    terms <- combn(p, k, function(set) face(precision, set) * face(cov, setdiff(1:p, set)))
    weights[k + 1] <- sum(terms)
  }
  for (k in middle) weights[k + 1] <- 0.5 - sum(weights[0:p %% 2 == k %% 2])
  weights
}

# The whole test as the inexact tools make it: a projection, the weights and the tail.
inexact_cone_test <- function(estimate, cov) {
  precision <- solve(cov)
  restricted <- quadprog::solve.QP(precision, precision %*% estimate, diag(length(estimate)))$solution
  statistic <- sum(restricted * precision %*% restricted)
  sum(kudo(cov)[-1] * pchisq(statistic, seq_along(estimate), lower.tail = FALSE))
}

# The median time of a call, from enough calls to outlast the clock's resolution.
typical_seconds <- function(call) {
  times <- numeric()
  while (sum(times) < 2) {
    start <- Sys.time()
    call(length(times))
    times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
  }
  median(times)
}

perlman <- function(rows, chosen) {
  rows <- rows[chosen, ]
  x <- sqrt(nrow(rows)) * colMeans(rows)
  inverse <- solve((nrow(rows) - 1) * cov(rows))
  m <- quadprog::solve.QP(inverse, inverse %*% x, diag(length(x)))$solution
  sum(m * inverse %*% m) / (1 + sum((x - m) * inverse %*% (x - m)))
}

resident_megabytes <- function(pid) {
  as.numeric(system2("ps", c("-o", "rss=", "-p", pid), stdout = TRUE)) / 1024
}

set.seed(1)
if (arguments[1] == "kudo") {
  invisible(loadNamespace("mvtnorm"))
  time <- seconds(weights <- kudo(input()))
  cat(time, format(weights, digits = 17))
} else if (arguments[1] == "cone") {
  cov <- input()
  estimate <- sqrt(diag(cov)) * seq(-0.25, 0.5, length.out = nrow(cov))
  # Each call has a covariance of its own, in full doubles as a fit gives it, so that nothing can be remembered.
  varied <- function(turn) (cov + diag(nrow(cov)) * turn / 100) / 7
  ours <- function(turn) exactorth::cone_test(estimate, varied(turn), diag(nrow(cov)))$p.value
  theirs <- function(turn) inexact_cone_test(estimate, varied(turn))
  gap <- abs(ours(-1) - theirs(-1))
  cat(typical_seconds(ours), typical_seconds(theirs), gap)
} else if (arguments[1] == "boot") {
  rows <- input()
  observed <- perlman(rows, seq_len(nrow(rows)))
  invisible(loadNamespace("boot"))
  time <- seconds(draws <- boot::boot(scale(rows, scale = FALSE), perlman, 9999)$t)
  cat(time, (1 + sum(draws >= observed)) / 10000)
} else {
  library(exactorth)
  weights <- c(1, 3, 3, 1) / 8
  first <- seconds(pchibarsq(3, weights))
  repeated <- function(count) seconds(for (i in seq_len(count)) pchibarsq(3, weights))
  invisible(repeated(1000))
  pids <- c(Sys.getpid(), exactorth:::live_worker()$process$get_pid())
  before <- sum(sapply(pids, resident_megabytes))
  later <- repeated(10000) / 10000
  growth <- sum(sapply(pids, resident_megabytes)) - before
  values <- rchisq(1e6, 2)
  cat(first, later, seconds(pchibarsq(values, weights)), growth)
}
