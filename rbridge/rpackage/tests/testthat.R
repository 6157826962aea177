library(testthat)
library(exactorth)

test_check("exactorth")
