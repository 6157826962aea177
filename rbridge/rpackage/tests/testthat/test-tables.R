# Dunnett's values are those of tables/dunnett.csv, where they are proved.

dunnett <- critical_table("dunnett",
  k = 1:3, df = c(5, Inf), alpha = c(0.05, 0.01), decimals = 3
)

test_that("a table, or some of its rows, is laid out as its family", {
  expect_match(format_table(dunnett), "alpha = 0.05\ndf \\ k", fixed = TRUE)
  part <- format_table(subset(dunnett, alpha == 0.05), across = "df")
  expect_match(part, "2  2.440  1.916", fixed = TRUE)
  latex <- format_table(dunnett, "latex", fragment = TRUE, caption = "5% & so")
  expect_match(latex, "\\caption{5\\% \\& so}", fixed = TRUE)
  expect_error(format_table(dunnett, across = "n"), "no parameter")
})

test_that("other tables keep their title", {
  weights <- goric(c(a = 1, b = 2), diag(2), list(H = "a < b"))
  expect_match(format_table(weights, "html"), "<strong>GORICA", fixed = TRUE)
})

test_that("the verifier reads a bare matrix, and advises in R", {
  table <- rbind(c("2.015", "2.440", "2.681"), c("1.645", "1.916", "2.062"))
  expect_warning(
    report <- verify_table("dunnett", table,
      k = 2:4, df = c(5, Inf), alpha = 0.05
    ),
    "k_offset = -1)",
    fixed = TRUE
  )
  expect_match(attr(report, "title"), "^6 of 6 entries are wrong.*one-sided")
})

test_that("the sides of a matrix name its parameters; NaN fails, NA is a gap", {
  table <- rbind(c(2.015, 2.440, NaN), c(1.645, NA, 2.062))
  dimnames(table) <- list(df = c(5, Inf), k = 1:3)
  report <- suppressWarnings(verify_table("dunnett", table, alpha = 0.05))
  expect_equal(report$k, c(1, 2, 3, 1, 3))
  expect_equal(which(report$verdict == "wrong"), 3)
})
