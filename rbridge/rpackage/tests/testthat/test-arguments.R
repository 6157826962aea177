# Expected values come from t.test() and binom.test() on the same data.

refused <- function(call, words = NULL) {
  testthat::expect_error(call, words, class = "exactorth_input_error")
}
warned <- function(call, words) {
  testthat::expect_warning(call, words, class = "exactorth_warning")
}
student <- function(..., alternative = "greater") {
  t.test(..., alternative = alternative)$p.value
}
trial <- data.frame(
  arm = rep(c("new", "old"), 5), id = rep(1:5, each = 2),
  after = c(5.1, 4.2, 6.3, 5.5, 4.8, 4.9, 5.9, 5.0, 6.1, 4.4),
  before = c(4.9, 4.4, 5.1, 5.2, 4.1, 5.0, 5.2, 4.6, 6.0, 4.5)
)

test_that("alternative gives the side, as in t.test", {
  both <- cbind(after, before) ~ 1
  expected <- max(
    student(trial$after, mu = 5.5, alternative = "less"),
    student(trial$before, mu = 5.5, alternative = "less")
  )
  for (test in c(intersection_union_test, min_test)) {
    result <- test(both, data = trial, mu = 5.5, alternative = "l")
    expect_equal(result$p.value, expected)
  }
  sides <- c(before = "less", after = "greater")
  expect_equal(
    min_test(both, trial, mu = 5, alternative = sides)$p.value,
    max(student(trial$after, mu = 5), student(-trial$before, mu = -5))
  )
  less <- chibar_test(c(-1, -2), cov = 1, alternative = "less")
  expect_equal(less$p.value, pnorm(-3 / sqrt(2)))
  expect_equal(cone_test(-2, 1, alternative = "less")$p.value, pnorm(-2))
  expect_equal(
    hotelling_test(trial$after, mu = 5, alternative = "two.sided")$p.value,
    t.test(trial$after, mu = 5)$p.value
  )
  refused(min_test(1:3, alternative = "two.sided"), "one-sided")
  refused(hotelling_test(1:3, alternative = "less"), "no direction")
  refused(min_test(1:3, direction = -1, alternative = "less"), "leave one out")
  refused(min_test(1:3, alternative = "up"), "choose")
  refused(cone_test(1, 1, "x1 > 0", alternative = "less"), "constraints")
})

test_that("subset and na.action choose the rows of a formula", {
  expected <- student(trial$after[trial$arm == "new"], mu = 5)
  expect_equal(
    min_test(after ~ 1, trial, mu = 5, subset = arm == "new")$p.value, expected
  )
  by_number <- intersection_union_test(after ~ 1, trial,
    mu = 5, subset = -2 * (1:5)
  )
  expect_equal(by_number$p.value, expected)
  refused(min_test(after ~ 1, trial, subset = c(TRUE, FALSE, TRUE)), "subset")
  refused(min_test(trial$after, subset = 1:3), "goes with a formula")
  trial$after[1] <- NA
  refused(min_test(after ~ arm, trial, na.action = na.fail), "missing values")
  warned(result <- min_test(after ~ arm | id, trial, na.action = na.omit), "1")
  expect_equal(result$n_dropped, 1)
  rest <- split(trial$after[-(1:2)], trial$arm[-(1:2)])
  expect_equal(result$p.value, student(rest$new - rest$old))
})

test_that("Pair() is a difference, not two endpoints", {
  expected <- student(trial$after, trial$before, paired = TRUE)
  pair <- Pair(trial$after, trial$before)
  results <- list(
    min_test(Pair(after, before) ~ 1, trial), min_test(pair ~ 1),
    min_test(pair), intersection_union_test(pair),
    intersection_union_test(Pair(after, before) ~ 1, trial),
    min_test(cbind(Pair(after, before), Pair(id + 9, before)) ~ 1, trial),
    min_test(Pair(cbind(after, id + 9), cbind(before, before)) ~ 1, trial),
    min_test(cbind(Pair(after, before), before) ~ 1, trial)
  )
  for (result in results) expect_equal(result$p.value, expected)
  expect_equal(
    min_test(Pair(after, before) ~ arm, trial)$p.value,
    student(after - before ~ arm, trial, var.equal = TRUE)
  )
  refused(min_test(pair, paired = FALSE), "pairs")
  refused(min_test(list(a = pair)), "Pair")
})

test_that("an identifier pairs the rows, and pairing by position is said", {
  expected <- student(sleep$extra[11:20] - sleep$extra[1:10])
  shuffled <- sleep[c(1:10, 20:11), ]
  result <- min_test(extra ~ group | ID, shuffled, direction = -1)
  expect_equal(result$p.value, expected)
  expect_equal(result$data.name, "extra by group (1 minus 2), paired by ID")
  warned(min_test(extra ~ group, shuffled, paired = TRUE), "by their position")
  warned(min_test(extra ~ group | ID, shuffled[-1, ]), "without a partner")
  refused(min_test(extra ~ group | ID, shuffled[c(1, 1:20), ]), "several rows")
  first <- setNames(sleep$extra[1:10], letters[1:10])
  second <- rev(setNames(sleep$extra[11:20], letters[1:10]))
  expect_equal(min_test(second, first, paired = TRUE)$p.value, expected)
})

test_that("a formula takes no second sample, nor terms that it would ignore", {
  refused(min_test(after ~ 1, y = trial["after"]), "neither y")
  refused(min_test(after ~ 1, 1:10, data = trial), "neither y")
  refused(intersection_union_test(after ~ 1, 1:3, data = trial), "neither y")
  refused(sign_test(after ~ arm + before, trial), "covariates")
  refused(min_test(after ~ 1, trial, covariates = "before"), "covariates")
  refused(min_test(after ~ arm | id, trial, covariates = "id"), "covariates")
  refused(min_test(after ~ arm * before, trial), "one grouping variable")
})

test_that("names reach the rule for labels whole", {
  x <- trial[c("after", "before")]
  refused(min_test(x, mu = c(before = 1, 2)), "before")
  refused(min_test(x, mu = c(after = 1, after = 2)), "after")
  expect_equal(
    intersection_union_power(c(a = 40, b = 5), c(b = 1, a = 0.3)),
    intersection_union_power(c(40, 5), c(0.3, 1))
  )
  mu <- c(before = 4, after = 5)
  expected <- max(student(x$after, mu = 5), student(x$before, mu = 4))
  for (labelled in list(cbind(mu), rbind(mu), as.data.frame(as.list(mu)))) {
    expect_equal(min_test(x, mu = labelled)$p.value, expected)
  }
  refused(min_test(x, digits = NA), "digits is NA")
  cov <- matrix(c(1, 4, 2, 1), 2, dimnames = list(c("b", "a"), c("a", "b")))
  result <- cone_test(c(a = 2, b = 0), cov, c(b = 0, a = 1))
  expect_equal(result$p.value, pnorm(-1))
})

test_that("groups, codes for missing values and rounding are not data", {
  refused(min_test(dplyr::group_by(trial[-1], id)), "grouped by id")
  coded <- haven::labelled_spss(c(1, 2, 99, 1.5, 0.5), na_values = 99)
  ranged <- haven::labelled_spss(c(1, 2, -8, 1.5, 0.5), na_range = c(-9, -1))
  for (x in list(coded, ranged, I(coded - 0) ~ 1)) {
    warned(result <- min_test(x), "1 incomplete row")
    expect_equal(result$p.value, student(c(1, 2, 1.5, 0.5)))
  }
  start <- c(0.1, 0.5, 1.1, 2.3)
  end <- c(0.4, 0.8, 1.4, 2.6)
  warned(sign_test(end - start ~ 1, mu = 0.3), "paired = TRUE")
  refused(sign_test(Pair(end, start) ~ 1, mu = 0.3), "every row equals mu")
  expect_equal(sign_test(c(TRUE, TRUE, FALSE), mu = 0.5)$p.value, 0.5)
})

test_that("the tails of a law say what they are", {
  warned(pchibarsq(6.45, 1, lower.tail = FALSE), "point mass at zero")
  upper <- function(q, ...) pchibarsq(q, c(0.5, 0.5), lower.tail = FALSE, ...)
  expect_equal(upper(0), 0.5)
  expect_equal(upper(c(0, 4), inclusive = TRUE), c(1, pnorm(-2)))
  expect_equal(
    porthsign(7, 9, 0, lower.tail = FALSE, log.p = TRUE, inclusive = TRUE),
    log(binom.test(7, 9, alternative = "greater")$p.value)
  )
  expect_error(upper(2e9, digits = 20), "E-434294487",
    class = "exactorth_precision_error"
  )
  expect_error(upper(1e30, digits = 20), class = "exactorth_error")
})

test_that("messages are spelt as R is", {
  refused(sign_test(1:3, 4:6), "paired = TRUE")
  refused(min_test(1:3, nan_policy = c("a", "b")), "is c\\(")
  refused(min_test(1:3, nan_policy = TRUE), "is TRUE")
  refused(pchibarsq("a", c(0.5, 0.5)), "\\bq\\b")
  refused(qchibarsq(2, c(0.5, 0.5)), "\\bp\\b")
})

test_that("samples do not swallow a misspelt argument", {
  refused(intersection_union_test(1:3, 2:5, alternatve = "less"), "alternatve")
  refused(intersection_union_test(a = 1:3, b = 2:5, mue = 1:2), "mue")
  refused(intersection_union_test(after ~ 1, trial, level = 0.9), "level")
  refused(critical_table("hodges", n = 3, n = 4), "twice")
  expect_named(intersection_union_test(a = 1:3, m = 2:5)$estimate, c("a", "m"))
  enzymes <- intersection_union_test(alt = 1:3, ast = 2:5)
  expect_named(enzymes$estimate, c("alt", "ast"))
  expect_equal(intersection_union_test(a = 1:3, 2:5)$p.value, student(1:3))
})

test_that("row numbers do not undo the sorting of pairs", {
  x <- as.matrix(trial[10:1, "after", drop = FALSE])
  y <- as.matrix(trial[c(2:10, 1), "before", drop = FALSE])
  warned(result <- min_test(x, y, paired = TRUE), "another order")
  expect_equal(result$p.value, student(c(x - y)))
  halves <- lapply(list(x, y), utils::head, 6)
  warned(min_test(halves[[1]], halves[[2]], paired = TRUE), "only some")
})

test_that("the members of a Pair() go by name, and all are used", {
  post <- cbind(u = trial$after, v = trial$id)
  pre <- cbind(v = trial$before, u = trial$before^2)
  expect_equal(
    min_test(Pair(post, pre) ~ trial$arm)$estimate,
    min_test(post - pre[, 2:1] ~ trial$arm)$estimate
  )
  expect_equal(
    intersection_union_test(Pair(post, pre))$estimate,
    colMeans(post - pre[, 2:1])
  )
})

test_that("covariates beside the samples keep their rows and their levels", {
  trial$site <- factor(c(1, 2, 3, 1, 2, 3, 3, 1, 2, 2))
  fit <- lm(after ~ I(arm == "new") + before + site, trial)
  expected <- pt(coef(summary(fit))[2, 3], fit$df.residual, lower.tail = FALSE)
  wanted <- c("before", "site")
  new <- trial[trial$arm == "new", c("after", wanted)]
  old <- trial[trial$arm == "old", c("after", wanted)]
  adjusted <- function(covariates) {
    min_test(new[1], old[1], covariates = covariates)$p.value
  }
  expect_equal(min_test(new, old, covariates = wanted)$p.value, expected)
  expect_equal(adjusted(list(new[wanted], old[wanted])), expected)
  refused(adjusted(list(old[wanted], new[wanted])), "rows of y")
  warned(pvalue <- adjusted(trial[wanted]), "matched by them")
  expect_equal(pvalue, expected)
  unnamed <- list(trial$before, trial$site)
  result <- min_test(after ~ arm, trial, covariates = unnamed)
  expect_equal(result$p.value, expected)
  reversed <- trial[10:1, wanted]
  warned(result <- min_test(after ~ arm, trial, covariates = reversed), "data")
  expect_equal(result$p.value, expected)
})

test_that("a lone name, a shape's names and a missing group are not lost", {
  cov <- matrix(c(2, 1, 1, 2), 2, dimnames = list(c("a", "b"), c("a", "b")))
  refused(orthant_probability(cov, mean = c(b = 1)), "mean names b")
  refused(coprimary_power(50, c(b = 1), cov / 2), "effect names")
  refused(box_probability(cov, upper = c(b = 1)), "upper names")
  expect_equal(
    box_probability(cov + diag(0:1), c(b = -1, a = 0), c(b = 1, a = 2),
      df = 5, delta = c(b = 0, a = 1)
    ),
    box_probability(cov + diag(0:1), 0:-1, 2:1, df = 5, delta = 1:0)
  )
  limit <- quantile(1:3, 0.5)
  expect_equal(box_probability(cov, -limit, limit), box_probability(cov, -2, 2))
  expect_equal(
    c(level_probabilities(c(1:5, 9), "matrix", shape = c(ncol = 3, nrow = 2))),
    c(level_probabilities(c(1:5, 9), "matrix", shape = 2:3))
  )
  trial$arm[3] <- NA
  refused(min_test(after ~ arm, trial, nan_policy = "raise"), "row 3")
})

test_that("the parameter p of a table is not short for prove", {
  # With one column the statistic is t^2 / df, on one side.
  table <- critical_table("perlman", p = 1, n = 10, alpha = 0.05)
  expect_equal(as.numeric(table$critical_value), qt(0.95, 9)^2 / 9)
})

test_that("text and factors are levels, whatever they spell", {
  fit <- lm(after ~ I(arm == "new") + factor(id %% 3), trial)
  expected <- pt(coef(summary(fit))[2, 3], fit$df.residual, lower.tail = FALSE)
  spellings <- list(
    c("1/2", "1/4", "1/8"), c("1", "2", "3"), c("Inf", "\u{2212}1", "nan")
  )
  rows <- order(trial$arm)
  arms <- split(trial$after, trial$arm)
  for (levels in spellings) {
    trial$f <- levels[trial$id %% 3 + 1]
    results <- suppressWarnings(list(
      obrien_test(after ~ arm + f, trial),
      min_test(after ~ arm + factor(f), trial),
      min_test(arms$new, arms$old, covariates = trial$f[rows]),
      min_test(arms$new, arms$old, covariates = cbind(trial$f[rows]))
    ))
    for (result in results) expect_equal(result$p.value, expected)
  }
  trial$f <- addNA(c("a", "b", NA)[trial$id %% 3 + 1])
  expect_equal(min_test(after ~ arm + f, trial)$p.value, expected)
})

test_that("row names that match but for one are refused", {
  rownames(trial) <- letters[1:10]
  arms <- split(trial["after"], trial$arm)
  other <- trial["before"]
  rownames(other)[3] <- "z"
  refused(min_test(arms$new, arms$old, covariates = other), "labelled")
  refused(min_test(after ~ arm, trial, covariates = other), "labelled")
  parts <- unname(split(other, trial$arm))
  refused(min_test(arms$new, arms$old, covariates = parts), "labelled")
  named <- stats::setNames(other$before, rownames(other))
  refused(min_test(after ~ arm, trial, covariates = named), "labelled")
})

test_that("a matrix that has a class is no set of endpoints", {
  trial$time <- structure(cbind(trial$after, 0:1), class = "Surv")
  refused(max_t_test(time ~ arm, trial), "Surv")
  refused(max_t_test(cbind(after, time) ~ arm, trial), "Surv")
  refused(max_t_test(trial$time), "Surv")
  refused(max_t_test(trial["time"]), "Surv")
  refused(intersection_union_test(trial$time), "Surv")
  refused(max_t_test(after ~ arm + time, trial), "Surv")
  series <- cbind(a = trial$after, b = trial$before)
  dated <- structure(series, index = 1:10, class = "zoo")
  expect_equal(min_test(dated)$p.value, min_test(series)$p.value)
  expect_equal(
    min_test(after ~ arm + poly(before, 2), trial)$p.value,
    min_test(I(cbind(after)) ~ arm + before + I(before^2), trial)$p.value
  )
})

test_that("subset and na.action keep exact numbers and labels", {
  exact <- gmp::as.bigq(c(NA, round(10 * trial$after[-1])), 10)
  arm <- haven::labelled(rep(1:2, 5), c(new = 1, old = 2))
  warned(
    result <- min_test(exact ~ arm, subset = -10, na.action = na.omit),
    "1 incomplete"
  )
  expected <- student(after ~ arm, trial[2:9, ], var.equal = TRUE)
  expect_equal(result$p.value, expected)
  expect_equal(result$data.name, "exact by arm (new minus old)")
  refused(min_test(exact ~ arm, na.action = "na.fail"), "missing values")
  refused(min_test(after ~ arm, trial, subset = c("1", "z")), "subset")
  refused(min_test(after ~ arm, trial, subset = 9:11), "subset")
})
