# The panels of exactorth.plots, in base graphics.

# Not every device has Greek letters.
plain_label <- function(text) {
  gsub("\u00b1", "+/-", gsub("\u03b8", "theta", text))
}

draw_layer <- function(layer) {
  x <- layer$x
  y <- layer$y
  colour <- layer$colour
  switch(layer$kind,
    line = graphics::lines(x, y, col = colour, lwd = 1.5),
    dashed = graphics::lines(x, y, col = colour, lwd = 1.5, lty = 2),
    points = graphics::points(x, y, col = colour, pch = 16),
    bars = graphics::rect(x - 0.4, 0, x + 0.4, y, col = colour, border = NA),
    area = graphics::polygon(x, y,
      col = grDevices::adjustcolor(colour, 0.55), border = NA
    )
  )
}

draw_legend <- function(layers) {
  field <- function(name) vapply(layers, function(layer) layer[[name]], "")
  kinds <- field("kind")
  # The corner above the lower end of the first curve is the emptier one.
  first <- layers[[1]]$y
  is_rising <- kinds[1] == "line" && first[length(first)] > first[1]
  graphics::legend(if (is_rising) "topleft" else "topright",
    legend = field("label"), col = field("colour"), bty = "n", cex = 0.8,
    lty = match(kinds, c("line", "dashed"), 0),
    pch = ifelse(kinds == "points", 16, NA)
  )
}

draw_panels <- function(panels) {
  if (length(panels) > 1) {
    columns <- if (length(panels) == 4) 2 else min(length(panels), 3)
    before <- graphics::par(
      mfrow = c(ceiling(length(panels) / columns), columns),
      mar = c(4, 4, 2.5, 1)
    )
    on.exit(graphics::par(before))
  }
  for (panel in panels) {
    graphics::plot(NA,
      xlim = panel$xlim, ylim = panel$ylim, xaxs = "i", yaxs = "i", bty = "l",
      main = panel$title, cex.main = 1, xlab = plain_label(panel$xlabel),
      ylab = plain_label(panel$ylabel)
    )
    lapply(panel$layers, draw_layer)
    labelled <- Filter(function(layer) nzchar(layer$label), panel$layers)
    if (length(labelled)) draw_legend(labelled)
  }
  invisible(panels)
}

draw_encoded <- function(picture, arguments) {
  draw_panels(send("panels", c(list(... = list(picture)), arguments)))
}

draw_picture <- function(name, frame) {
  arguments <- python_arguments(name, arguments_in(frame), frame)
  draw_encoded(name, encode_arguments(name, arguments))
}

plot.exactorth_law <- function(x, observed = NULL, ...) {
  null_law(x, observed)
}

plot.exactorth_table <- function(x, ...) {
  if ("power" %in% names(x)) power_curves(x) else NextMethod()
}

plot.exactorth_test <- function(x, which = NULL, ...) {
  recipe <- attr(x, "recipe")
  has_scatter <- recipe$name == "sign_test" &&
    length(x$parameters$direction) == 2
  if (is.null(which)) which <- if (has_scatter) "scatter" else "law"
  if (!isTRUE(which %in% c("law", "scatter"))) {
    refuse("which must be \"law\" or \"scatter\"")
  }
  if (which == "scatter") {
    shared <- c("x", "y", "mu", "direction", "paired", "nan_policy")
    draw_encoded("sign_scatter", recipe$arguments[
      intersect(shared, names(recipe$arguments))
    ])
  } else if (recipe$name == "intersection_union_test") {
    rejection_regions(x$parameters$n, x$parameters$alpha)
  } else {
    null_law(x)
  }
}
