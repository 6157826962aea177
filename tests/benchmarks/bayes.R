# The R side of the Bayes factors in cases_selection.py. It prints seconds.
suppressPackageStartupMessages(library(exactorth))
hypotheses <- gsub("([a-z]+)", "feed\\1", c(
  "horsebean < linseed < soybean < meatmeal < casein < sunflower",
  "horsebean < linseed = soybean < meatmeal < casein = sunflower",
  "horsebean < (linseed, soybean, meatmeal) < (casein, sunflower)"
))

# Each call has data of its own, so that nothing is remembered. The first only warms up.
seconds <- function(...) {
  median(vapply(0:7, function(run) {
    fit <- lm(weight + run * sin(seq_along(weight)) ~ 0 + feed, chickwts)
    system.time(bayes_factors(fit, hypotheses, ...))[["elapsed"]]
  }, 0)[-1])
}
cat(seconds(), seconds(rival = "complement"))
