test_that("d, p and q agree with R's own laws", {
  x <- c(a = 0.5, b = 3, c = 1200)
  for (lower in c(TRUE, FALSE)) {
    for (log in c(TRUE, FALSE)) {
      p <- pchisq(x, 2, lower.tail = lower, log.p = log)
      expect_equal(pchibarsq(x, c(0, 0, 1), NULL, lower, log), p)
      expect_equal(qchibarsq(p, 1, 2, lower, log)[1:2], x[1:2])
      expect_equal(
        pfbar(x, 1, 9, 3, lower, log),
        pf(x / 3, 3, 9, lower.tail = lower, log.p = log)
      )
      tails <- porthsign(5:35, 40, 0, lower, log)
      expect_equal(tails, pbinom(5:35, 40, 0.5, lower, log))
      expect_equal(qorthsign(tails, 40, 0, lower, log), 5:35)
    }
  }
  nearly <- c(seq(0, 1, 0.1) * 10, 0.3 / 0.1, Inf)
  expect_equal(dorthsign(nearly, 10, 0), dbinom(nearly, 10, 0.5))
  expect_equal(porthsign(nearly, 10, 0), pbinom(nearly, 10, 0.5))
  expect_equal(debarsq(0.3, 1, 10, 4), dbeta(0.3, 2, 3))
  expect_equal(qorthsign(c(0, 1), 9, 0), qbinom(c(0, 1), 9, 0.5))
  expect_equal(dhodges(6:10, 10) * 1024, c(64, 420, 380, 140, 20))
})

test_that("logarithms reach beyond underflow", {
  expect_equal(qchibarsq(-5000, 1, 2, lower.tail = FALSE, log.p = TRUE), 1e4)
  expect_equal(dchibarsq(1e4, 1, 2, log = TRUE), dchisq(1e4, 2, log = TRUE))
  expect_equal(dorthsign(0, 2000, 0, log = TRUE), -2000 * log(2))
  root <- qchibarsq(-0.1, 1, 2, lower.tail = FALSE, log.p = TRUE, digits = 40)
  expect_true(abs(root * 5 - 1) < 1e-39)
})

test_that("arguments recycle, and NA gives NA", {
  expect_equal(
    porthsign(c(1, NA, 3, NaN), c(4, 6), c(0, 0, NA, 0)),
    c(pbinom(1, 4, 0.5), NA, NA, NaN)
  )
  expect_equal(porthsign(2, 4:6, 0), pbinom(2, 4:6, 0.5))
  expect_identical(pchibarsq2(NA, 2), NA_real_)
  expect_identical(pchibarsq2(numeric(), 2), numeric())
  expect_equal(dim(pchibarsq2(diag(2), 2)), c(2, 2))
  exact <- porthsign(c(1, NA), 4, 2, digits = "exact")
  expect_equal(is.na(exact), c(FALSE, TRUE))
  expect_equal(is.na(pchibarsq2(c(NA, 1), 2, digits = 20)), c(TRUE, FALSE))
})

test_that("exact and many-digit numbers go both ways", {
  tail <- porthsign(22, 40, 18, lower.tail = FALSE, digits = "exact")
  expect_true(tail == gmp::as.bigq("307398826195/549755813888"))
  expect_equal(OrthantSign(40, 18)$critical_value(tail), 23)
  root <- qchibarsq2(gmp::as.bigq(19, 20), 2, digits = 40)
  expect_equal(format(root, digits = 34), "5.530245513751652260615660574279857")
  expect_true(abs(pchibarsq2(root, 2, digits = 38) * 20 - 19) < 1e-36)
  edges <- Rmpfr::mpfr(c(0, Inf, -Inf, NaN, -2), 80)
  expect_equal(pchibarsq(edges, c(0.5, 0.5)), c(0.5, 1, 0, NA, 0))
  expect_equal(as.numeric(qchibarsq(0:1, 1, 1, digits = 20)), c(0, Inf))
})

test_that("weights are named, and keep their accuracy in mind", {
  for (digits in list(NULL, 20, "exact")) {
    weights <- level_probabilities(3, digits = digits)
    expect_named(weights, c("0", "1", "2"))
    expect_equal(as.numeric(weights), c(2, 3, 1) / 6)
    tail <- pchibarsq(2, weights, lower.tail = FALSE, digits = 40)
    one <- Rmpfr::mpfr(1, 200)
    expect_true(abs(tail - Rmpfr::erfc(one) / 2 - exp(-one) / 6) < 1e-40)
  }
  changed <- level_probabilities(3)
  changed[] <- c(0, 0, 1)
  expect_equal(pchibarsq(2, changed), pchisq(2, 2))
  expect_equal(pchibarsq(2, c("5" = 1)), pchisq(2, 5))
  closed <- chibar_weights(matrix(c(1, 0.3, 0.3, 1), 2), digits = "exact")
  expect_equal(eval(str2lang(closed[[3]])), 1 / 4 + asin(0.3) / (2 * pi))
})

test_that("set.seed governs draws, and other calls leave the stream alone", {
  draw <- function() {
    set.seed(1)
    list(rchibarsq2(3, 2:4), rorthsign(2, 9, 3), OrthantSign(9, 3)$rvs(2))
  }
  expect_identical(draw(), draw())
  expect_false(identical(rfbar(2, 1, 5, 2), rfbar(2, 1, 5, 2)))
  before <- .Random.seed
  sign_test(1:3)
  expect_identical(.Random.seed, before)
})
