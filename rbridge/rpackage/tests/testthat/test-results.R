# The sizes are binomial tails. Yeh's critical value is in test-laws.R too.

sizes <- critical_table("sign", n = 6, m = c(0, 3), alpha = 0.2)
values <- critical_table("two-sided", k = 2:3, alpha = 0.05, digits = 20)
twenty_digits <- "5.5302455137516522606( |$)"

test_that("exact columns work in dplyr", {
  expect_equal(dplyr::filter(sizes, size < 0.1)$m, 3)
  sorted <- dplyr::arrange(sizes, size)
  expect_equal(as.character(sorted$size), c("1/16", "7/64"))
  twice <- dplyr::bind_rows(sizes, dplyr::mutate(sizes, size = size * 2))
  expect_equal(as.character(twice$size), c("7/64", "1/16", "7/32", "1/8"))
  unmatched <- dplyr::left_join(data.frame(m = c(1, 3)), sizes, by = "m")
  expect_equal(is.na(unmatched$size), c(TRUE, FALSE))
  expect_output(print(tibble::as_tibble(sizes)), "7/64")
})

test_that("decimals are plain numbers, as far as a double holds them", {
  few <- critical_table("e-bar", sizes = c(4, 9, 6, 11), df = 26, decimals = 4)
  expect_equal(few$critical_value[2], 0.1549, tolerance = 1e-15)
  many <- critical_table("level-probabilities", k = 6, decimals = 16)
  expect_equal(as.character(many$probability[6]), "0.0013888888888889")
})

test_that("many-digit columns keep their digits, and gain none", {
  expect_s4_class(values$critical_value, "mpfr")
  doubled <- dplyr::bind_rows(values, values)
  expect_equal(nrow(dplyr::distinct(doubled)), 2)
  sorted <- dplyr::arrange(doubled, dplyr::desc(critical_value))
  expect_equal(sorted$k, c(3, 3, 2, 2))
  for (table in list(values[1, ], dplyr::slice(tibble::as_tibble(values), 1))) {
    expect_output(print(table), twenty_digits)
    expect_output(print(table$critical_value), twenty_digits)
    expect_output(dplyr::glimpse(table), twenty_digits)
    expect_output(write.csv(table), twenty_digits)
    expect_match(knitr::kable(table)[3], twenty_digits)
  }
  weights <- level_probabilities(3, digits = 20)
  expect_output(print(weights), " 0.16666666666666666667 ")
})

test_that("tidy() names its estimates, and no count poses as the p-value", {
  result <- perlman_test(mtcars[c("mpg", "hp")])
  tidied <- broom::tidy(result)
  expect_equal(tidied$estimate.hp, mean(mtcars$hp))
  expect_equal(broom::tidy(perlman_test(1:3))$estimate, 2)
  expect_output(print(result), "n = 32, dimension = 2,")
})

test_that("every kind of result has a picture, which takes a title", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  x <- cbind(a = c(1, 1, 1, -1, 3), b = c(2, 2, 2, 2, -1))
  results <- list(
    bootstrap_test(x, n_resamples = 99), hodges_test(x), Hodges(5), sizes,
    values, intersection_union_pvalues(c(0.1, 0.2), method = "rectangle"),
    intersection_union_test(1:3, 2:5, 3:7), verify_table("sign", sizes),
    level_probabilities(3), level_probabilities(3, digits = 20),
    level_probabilities(3, digits = "exact"),
    chibar_weights(matrix(c(1, 0.3, 0.3, 1), 2), digits = "exact")
  )
  for (result in results) {
    panel <- plot(result, main = "Mine", xlab = "across", ylab = "up")[[1]]
    labels <- unlist(panel[c("title", "xlabel", "ylabel")], use.names = FALSE)
    expect_equal(labels, c("Mine", "across", "up"))
  }
  layers <- plot(sign_test(x), main = "Mine", col = 2:4)[[1]]$layers
  ties <- Find(function(layer) layer$kind == "text", layers)
  expect_equal(ties[c("x", "y", "texts")], list(x = 1, y = 2, texts = "3"))
})

test_that("every function and method refuses a made-up argument", {
  examples <- list(
    exactorth_test = sign_test(1:3), exactorth_law = Hodges(3),
    exactorth_table = sizes, exactorth_weights = level_probabilities(3),
    exactorth_digits = values$critical_value
  )
  methods <- getNamespaceInfo("exactorth", "S3methods")[, 1:3]
  is_ours <- methods[, 3] == paste0(methods[, 1], ".", methods[, 2])
  methods <- methods[is_ours | methods[, 1] == "tidy", ]
  # Subsetting is left to the data frame's own method.
  methods <- methods[methods[, 1] != "[", ]
  for (i in which(methods[, 2] %in% names(examples))) {
    method <- get(methods[[i, 3]], asNamespace("exactorth"))
    expect_error(method(examples[[methods[[i, 2]]]], made_up = 1), "made_up")
  }
  for (method in Hodges(3)) expect_error(method(1, made_up = 1), "made_up")
  # Functions without `...` refuse before they look at the others.
  valid <- list(
    critical_table = list("hodges", n = 3), verify_table = list("sign", sizes),
    intersection_union_test = list(1:3, 2:5)
  )
  for (name in ls("package:exactorth")) {
    f <- getExportedValue("exactorth", name)
    required <- Filter(is.symbol, formals(f)[names(formals(f)) != "..."])
    arguments <- valid[[name]]
    if (is.null(arguments)) arguments <- rep(list(1), length(required))
    for (value in list(1, NULL)) {
      call <- c(arguments, list(made_up = value))
      expect_error(do.call(f, call), "made_up", label = name)
    }
  }
})

test_that("a precise p-value is the number that Rmpfr would make", {
  # At 0 the p-value is 1; the others have negative exponents, and odd words.
  for (estimate in c(0, 1e-9, 0.3, 1, 7, 30)) {
    precise <- cone_test(estimate, 1, 1)$precise_pvalue
    expect_identical(precise, Rmpfr::mpfr(as.numeric(precise), 53))
    expected <- if (estimate > 0) pnorm(-estimate) else 1
    expect_equal(as.numeric(precise) / expected, 1, tolerance = 1e-13)
  }
})

test_that("endpoints are a data frame, with covariates from the formula", {
  cars <- transform(mtcars, cyl = factor(cyl))
  result <- min_test(cbind(mpg, wt) ~ am + hp + cyl, cars, direction = c(-1, 1))
  fits <- list(lm(mpg ~ am + hp + cyl, cars), lm(wt ~ am + hp + cyl, cars))
  # lm() subtracts the first level, 0, from the second.
  am <- -sapply(fits, function(fit) coef(summary(fit))["am", c(1, 3)])
  limits <- -sapply(fits, confint, "am", level = 0.9)
  expect_s3_class(result$endpoints, "data.frame")
  tidied <- broom::tidy(result)
  expect_equal(tidied$term, c("mpg", "wt"))
  expect_equal(tidied$estimate, am[1, ])
  alone <- pt(c(1, -1) * am[2, ], 27)
  expect_equal(tidied$unadjusted.p.value, alone)
  expect_equal(tidied$p.value, rep(max(alone), 2))
  expect_equal(tidied$conf.high, c(limits[1, 1], Inf))
  expect_equal(tidied$conf.low, c(-Inf, limits[2, 2]))
  expect_output(print(result), "95% bound.*mpg .* < .*wt .* > ")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_equal(vapply(plot(result), `[[`, "", "yticks"), c("mpg", "wt"))
})
