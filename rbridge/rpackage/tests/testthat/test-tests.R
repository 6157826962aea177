test_that("a test is an htest that broom can tidy", {
  gain <- sleep$extra[1:10]
  result <- perlman_test(gain, mu = 0.1)
  expect_s3_class(result, "htest")
  expect_equal(result$data.name, "gain")
  expected <- t.test(gain, mu = 0.1, alternative = "greater")$p.value
  expect_equal(suppressMessages(broom::tidy(result))$p.value, expected)
  expect_s4_class(result$precise_pvalue, "mpfr")
  expect_output(print(result), "data:  gain\nU = ")
  expect_true(sign_test(1:5)$precise_pvalue == gmp::as.bigq(1, 32))
  decision <- intersection_union_pvalues(c(0.11, 0.15), method = "rectangle")
  expect_equal(nrow(broom::tidy(decision)), 1)
})

test_that("samples come as R users hold them", {
  frame <- data.frame(a = c(1L, 4L, 2L, 7L, 3L), b = c(0.5, 2, -1, 3, 0.1))
  expected <- perlman_test(frame, mu = c(1, 0))$p.value
  for (x in list(as.matrix(frame), tibble::as_tibble(frame))) {
    result <- perlman_test(x, mu = c(b = 0, a = 1))
    expect_identical(result$p.value, expected)
    expect_named(result$estimate, c("a", "b"))
  }
  exact <- gmp::as.bigq(unname(as.matrix(frame)) * 10, 10)
  expect_identical(perlman_test(exact, mu = c(1, 0))$p.value, expected)
  frame$a[2] <- NA
  expect_warning(result <- sign_test(frame), class = "exactorth_warning")
  expect_equal(result$n_dropped, 1)
  expect_equal(sign_test(cbind(a = 1, b = -2))$parameters$n, 1)
})

test_that("formulas give one or two samples", {
  two <- hotelling_test(cbind(mpg, hp) ~ am, data = mtcars)
  model <- summary(manova(cbind(mpg, hp) ~ am, mtcars))
  expect_equal(two$p.value, model$stats[1, "Pr(>F)"])
  expect_match(two$data.name, "by am")
  one <- min_test(log(mpg) ~ 1, mtcars, mu = 2.9)
  student <- t.test(log(mtcars$mpg), mu = 2.9)
  expect_equal(one$statistic[[1]], student$statistic[[1]])
  groups <- intersection_union_test(weight ~ group, data = PlantGrowth)
  expect_equal(groups$parameters$n, c(10, 10, 10))
  expect_error(
    hotelling_test(weight ~ group, data = PlantGrowth), "two levels",
    class = "exactorth_input_error"
  )
})

test_that("factor and character columns are refused by name", {
  class <- "exactorth_input_error"
  expect_error(sign_test(iris), "'Species' of x is factor", class = class)
  expect_error(sign_test(data.frame(a = 1, id = "2")), "'id'", class = class)
  expect_error(
    hotelling_test(cbind(len, supp) ~ 1, data = ToothGrowth), "'supp'",
    class = class
  )
})

test_that("fitted models bring their covariance and degrees of freedom", {
  fits <- list(
    lm(mpg ~ wt + qsec, mtcars), glm(vs ~ qsec, binomial, mtcars),
    glm(mpg ~ qsec, Gamma("log"), mtcars)
  )
  results <- lapply(fits, cone_test, constraints = "qsec > 0")
  for (i in 1:3) {
    expect_equal(results[[i]]$p.value, coef(summary(fits[[i]]))["qsec", 4] / 2)
  }
  expect_equal(
    vapply(results, `[[`, "", "accuracy"),
    c("exact", "asymptotic", "asymptotic")
  )
})

test_that("set.seed governs resampling", {
  simulate <- function(seed) {
    set.seed(seed)
    c(
      bootstrap_test(sleep$extra, mu = 1)$p.value,
      simulate_power("sign", n = 9, shift = 1, n_sim = 500)$power
    )
  }
  expect_identical(simulate(1), simulate(1))
  expect_false(identical(simulate(1), simulate(2)))
})

test_that("errors are classed conditions without a traceback", {
  error <- tryCatch(OrthantSign(3, 4), error = identity)
  expect_s3_class(error, c("exactorth_input_error", "exactorth_error"))
  expect_match(conditionMessage(error), "^m is 4, but n is 3")
  expect_error(Hodges(1e12), class = "exactorth_limit_error")
  expect_error(
    pchibarsq(1, c(1 / 3, 1 / 2, 1 / 6), digits = 30),
    class = "exactorth_precision_error"
  )
  expect_error(cone_test(ecdf(1:3), constraints = "a > 0"), "cannot be read")
  expect_error(sign_test(), "x is missing", class = "exactorth_input_error")
  expect_error(simulate_power(mean, n = 5), class = "exactorth_input_error")
})

test_that("tables are data frames, and go back into the verifier", {
  table <- critical_table("sign", n = 40, m = 0:1, alpha = 0.05)
  expect_s3_class(table, "data.frame")
  expect_equal(table$critical_value, c(26, 27))
  expect_s3_class(table$size, "bigq")
  expect_equal(verify_table("sign", table)$verdict, c("right", "right"))
  wide <- matrix(c("5.530", "6.900"), 2, dimnames = list(2:3, 0.05))
  expect_equal(verify_table("two-sided", wide)$verdict, c("right", "wrong"))
  precise <- critical_table("two-sided", k = 2:3, alpha = 0.05, digits = 30)
  expect_output(print(precise[1, ]), "5.53024551375165226061566057428$")
  before <- setwd(tempdir())
  on.exit(setwd(before))
  write.csv(precise, "precise.csv", row.names = FALSE)
  expect_equal(verify_table("two-sided", "precise.csv")$proved, c(TRUE, TRUE))
})

test_that("plot methods draw, and a column's name stays text", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  x <- cbind("stop('x')" = c(1, 2, -1, 3), b = c(1, -1, 2, 1))
  expect_equal(plot(sign_test(x))[[1]]$xlabel, "stop('x')")
  expect_length(plot(sign_test(x), which = "law"), 1)
  expect_length(plot(perlman_test(x)), 1)
  expect_length(plot(intersection_union_test(x)), 4)
  study <- simulate_power("sign", n = 9, shift = diag(2), n_sim = 50)
  expect_length(plot(study), 2)
})
