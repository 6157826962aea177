test_that("proved weights carry their enclosures", {
  # Any of five equal groups may be the least.
  fifth <- gmp::as.bigq(1, 5)
  for (digits in list(NULL, 30)) {
    weights <- level_probabilities(5, "tree", digits = digits, prove = TRUE)
    ends <- attr(weights, "enclosures")
    expect_true(attr(weights, "proved"))
    expect_true(ends$low[5] < fifth && fifth < ends$high[5])
    expect_true(all(ends$high - ends$low < 1e-15))
  }
  expect_output(print(level_probabilities(4, prove = TRUE)), "proved")
  exact <- level_probabilities(4, digits = "exact", prove = TRUE)
  expect_true(attr(exact, "enclosures")$high[2] == gmp::as.bigq(11, 24))
  expect_false(attr(level_probabilities(4), "proved"))
  expect_null(attr(level_probabilities(4), "enclosures"))
})

test_that("a matrix order's table takes its shape as two numbers", {
  table <- critical_table(
    "level-probabilities",
    shape = c(2, 2), levels = 4, prove = TRUE
  )
  expect_identical(table$shape, "2x2")
  # Two of the 24 orderings fit.
  expect_equal(table$probability, 1 / 12, tolerance = 1e-14)
  expect_true(table$proved)
})
