# Decimal values are restriktor 0.7's.
cov <- matrix(c(1, 0.3, 0.1, 0.3, 2, 0.4, 0.1, 0.4, 1.5), 3)
first <- c(a = 1, b = 3, c = 2)
second <- c(a = 1, b = 2, c = 4)
rising <- c(rising = "a < b < c")
plants <- lm(weight ~ 0 + group, PlantGrowth)
up <- c(up = "grouptrt1 < groupctrl < grouptrt2")

test_that("goric reads fits, and keeps the names of hypotheses", {
  table <- goric(plants, up, criterion = "goricc")
  expect_equal(table$hypothesis, c("up", "complement"))
  expect_equal(table$loglik[1], -26.80951987)
  expect_equal(table$weight[1], 0.8861322589)
  expect_equal(goric(plants, hypotheses = as.list(up))$weight[1], 0.8602327594)
  wider <- 2 * vcov(plants)
  expect_equal(goric(plants, wider, up), goric(coef(plants), wider, up))
  mixed <- list(peak = c("a < b", "c < b"), "a = b")
  expect_equal(goric(first, cov, mixed)$hypothesis[1:2], c("peak", "a = b"))
  expect_error(goric(first, cov, c(H = "a < b", H = "b < c")), "are called")
  counts <- glm(breaks ~ tension, poisson, warpbreaks)
  expect_equal(goric(counts, "tensionM < 0")$penalty, c(2.5, 2.5))
  expect_error(goric(counts, "tensionM < 0", criterion = "goric"), "least-sq")
})

test_that("goric is AIC for equalities, with weights and aliased columns", {
  cars <- transform(mtcars, twice = 2 * wt, w = carb - 1)
  full <- lm(mpg ~ wt + twice + hp, cars, weights = w)
  smaller <- lm(mpg ~ wt, cars, weights = w)
  table <- goric(full, "hp = 0", criterion = "goric")
  expect_equal(table$criterion, c(AIC(smaller), AIC(full)))
})

test_that("a table says what is a convention, and draws its weights", {
  table <- goric(first, diag(3), "0.5 < a < 2")
  expect_output(print(table), "convention")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_equal(plot(table)[[1]]$layers[[1]]$x[2], 0.7549149869)
  alone <- goric(first, cov, rising, rival = "none", digits = "exact")
  expect_equal(goric_weights(alone)[[1]]$yticks, "rising")
})

test_that("evidence is combined from tables of any precision, and files", {
  one <- goric(first, cov, rising)
  file <- tempfile()
  write.csv(goric(second, cov, rising)[2:1, ], file)
  precise <- goric(second, cov, rising, digits = 30)
  exact <- goric(second, cov, rising, digits = "exact")
  for (other in list(read.csv(file), precise, exact)) {
    expect_equal(combine_evidence(list(one, other))$weight[1], 0.8537841616)
  }
  small <- goric(second, cov, rising, criterion = "goricac", n = 20)
  expect_warning(combine_evidence(list(one, small)), "different criteria")
  expect_error(combine_evidence(one), "single table")
})
