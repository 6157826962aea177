# The panels of exactorth.plots, in base graphics.

# Not every device has Greek letters.
plain_label <- function(text) {
  if (!is.character(text)) {
    return(text)
  }
  gsub("\u00b1", "+/-", gsub("\u03b8", "theta", text))
}

panel_options <- c("main", "xlab", "ylab", "xlim", "ylim")
layer_options <- c("col", "lwd", "lty", "pch", "cex")
frame_options <- c(
  "sub", "axes", "ann", "asp", "frame.plot", "log", "adj", "bty", "family",
  "fg", "font", "lab", "las", "mgp", "tck", "tcl", "xaxp", "yaxp", "xaxs",
  "yaxs", "xaxt", "yaxt", "xpd",
  outer(c("cex", "col", "font"), c("axis", "lab", "main", "sub"), paste,
    sep = "."
  )
)

read_picture_options <- function(options, owner) {
  known <- c(panel_options, layer_options, frame_options)
  check_dots(options, known, owner)
  names(options) <- known[pmatch(names(options), known, duplicates.ok = TRUE)]
  Filter(Negate(is.null), options)
}

# The user's colours replace ours, in the order in which ours appear.
styled_layers <- function(layers, options) {
  ours <- unique(vapply(layers, `[[`, "", "colour"))
  ours <- setdiff(ours, colour_of_guides)
  style <- list(lwd = 1.5, lty = 1, pch = 16, cex = 1)
  style <- utils::modifyList(style, options[names(options) %in% names(style)])
  lapply(layers, function(layer) {
    place <- match(layer$colour, ours)
    if (!is.null(options[["col"]]) && !is.na(place)) {
      chosen <- rep_len(options[["col"]], length(ours))[place]
      layer$colour <- grDevices::adjustcolor(chosen)
    }
    if (layer$kind == "dashed") style$lty <- 2
    c(layer, style)
  })
}

draw_layer <- function(layer) {
  x <- layer$x
  y <- layer$y
  colour <- layer$colour
  switch(layer$kind,
    line = ,
    dashed = graphics::lines(x, y,
      col = colour, lwd = layer$lwd, lty = layer$lty
    ),
    points = graphics::points(x, y,
      col = colour, pch = layer$pch, cex = layer$cex
    ),
    text = graphics::text(x, y, layer$texts,
      col = colour, pos = 4, offset = 0.35, cex = 0.8, xpd = TRUE
    ),
    bars = graphics::rect(x - 0.4, 0, x + 0.4, y, col = colour, border = NA),
    area = graphics::polygon(x, y,
      col = grDevices::adjustcolor(colour, 0.55), border = NA
    )
  )
}

# How many of the layers' vertices a legend in this corner would cover.
count_covered <- function(corner, entries, layers) {
  box <- do.call(graphics::legend, c(corner, entries, plot = FALSE))$rect
  x <- unlist(lapply(layers, `[[`, "x"))
  y <- unlist(lapply(layers, `[[`, "y"))
  is_within <- x >= box$left & x <= box$left + box$w
  # A legend at the top should not stand under a curve or on a bar either.
  is_level <- y >= box$top - box$h & (y <= box$top | startsWith(corner, "top"))
  sum(is_within & is_level, na.rm = TRUE)
}

draw_legend <- function(layers) {
  named <- Filter(function(layer) nzchar(layer$label), layers)
  if (!length(named)) {
    return()
  }
  field <- function(name) unlist(lapply(named, function(one) one[[name]][1]))
  is_line <- field("kind") %in% c("line", "dashed")
  entries <- list(
    legend = plain_label(field("label")), col = field("colour"), inset = 0.01,
    bg = "#FFFFFFCC", box.lty = 0, cex = 0.8,
    lty = ifelse(is_line, field("lty"), NA), lwd = field("lwd"),
    pch = ifelse(field("kind") == "points", field("pch"), 15)
  )
  entries$pch[is_line] <- NA
  corners <- c("topright", "topleft", "bottomright")
  covered <- vapply(corners, count_covered, 0, entries, layers)
  do.call(graphics::legend, c(corners[which.min(covered)], entries))
}

# Room on the left for the names of the rows.
margins_for <- function(panel) {
  margins <- graphics::par("mar")
  widest <- max(0, graphics::strwidth(panel$yticks, "inches"))
  needed <- widest / graphics::par("csi") + 1.5 + 1.5 * has_label(panel$ylabel)
  replace(margins, 2, max(margins[2], min(needed, 14)))
}

has_label <- function(label) {
  !identical(label, "")
}

draw_panel <- function(panel, options) {
  has_row_names <- !is.null(panel$yticks)
  if (has_row_names && is.null(panel$stacked)) {
    before <- graphics::par(mar = margins_for(panel))
    on.exit(graphics::par(before))
  }
  frame <- list(
    x = NA, xlim = panel$xlim, ylim = panel$ylim, xaxs = "i", yaxs = "i",
    bty = "l", main = plain_label(panel$title), cex.main = 1,
    xlab = plain_label(panel$xlabel), ylab = plain_label(panel$ylabel)
  )
  if (has_row_names) frame[c("yaxt", "ylab")] <- list("n", "")
  if (!is.null(panel$xticks)) frame$xaxt <- "n"
  frame <- utils::modifyList(frame, options[names(options) %in% frame_options])
  do.call(graphics::plot, frame, quote = TRUE)
  if (has_row_names) {
    graphics::axis(2, seq_along(panel$yticks), panel$yticks, las = 1)
    graphics::title(ylab = panel$ylabel, line = graphics::par("mar")[2] - 1.2)
  }
  if (!is.null(panel$xticks)) {
    graphics::axis(1, panel$xticks$at, panel$xticks$labels)
  }
  layers <- styled_layers(panel$layers, options)
  lapply(layers, draw_layer)
  draw_legend(layers)
}

# Panels one under the other within one figure, so that a layout is kept.
draw_stack <- function(panels, options) {
  margins <- do.call(pmax, lapply(panels, margins_for))
  before <- graphics::par(mar = margins)
  on.exit(graphics::par(before))
  graphics::plot.new()
  whole <- graphics::par("plt")
  height <- (whole[4] - whole[3]) / length(panels)
  # Room for the axis of the panel above.
  gap <- min(height / 2, 2.2 * graphics::par("csi") / graphics::par("fin")[2])
  height <- height + gap / length(panels)
  for (i in seq_along(panels)) {
    top <- whole[4] - (i - 1) * height
    graphics::par(plt = c(whole[1:2], top - height + gap, top), new = TRUE)
    draw_panel(panels[[i]], options)
  }
}

# One label goes to the panels whose axis is that of the first; several go one
# to each panel.
relabelled <- function(panels, field, axis, value) {
  if (is.null(value)) {
    return(panels)
  }
  is_each <- is.character(value) && length(value) == length(panels)
  axes <- lapply(panels, `[[`, axis)
  for (i in seq_along(panels)) {
    if (is_each) {
      panels[[i]][[field]] <- value[[i]]
    } else if (identical(axes[[i]], axes[[1]])) {
      panels[[i]][[field]] <- value
    }
  }
  panels
}

# On a page of their own, with one title above them all.
draw_page <- function(panels, options, main) {
  columns <- if (length(panels) == 4) 2 else min(length(panels), 3)
  before <- graphics::par(
    mfrow = c(ceiling(length(panels) / columns), columns),
    mar = c(4, 4, 2.5, 1), oma = c(0, 0, 2 * !is.null(main), 0)
  )
  on.exit(graphics::par(before))
  lapply(panels, draw_panel, options)
  graphics::title(main, outer = TRUE)
}

with_users_labels <- function(panels, options) {
  panels <- relabelled(panels, "xlim", "xlabel", options[["xlim"]])
  panels <- relabelled(panels, "ylim", "ylabel", options[["ylim"]])
  if (isTRUE(panels[[1]]$stacked) && length(options[["xlab"]]) == 1) {
    panels[[length(panels)]]$xlabel <- options[["xlab"]]
  } else {
    panels <- relabelled(panels, "xlabel", "xlabel", options[["xlab"]])
  }
  relabelled(panels, "ylabel", "ylabel", options[["ylab"]])
}

draw_panels <- function(panels, options = list()) {
  panels <- with_users_labels(panels, options)
  main <- options[["main"]]
  is_each <- is.character(main) && length(main) == length(panels)
  if (is_each) panels <- relabelled(panels, "title", "title", main)
  is_stacked <- isTRUE(panels[[1]]$stacked)
  # In a layout of the user's, each panel takes the next cell.
  if (!is_stacked && length(panels) > 1 && prod(graphics::par("mfrow")) == 1) {
    draw_page(panels, options, if (!is_each) main)
    return(invisible(panels))
  }
  if (!is_each && !is.null(main)) panels[[1]]$title <- main
  if (is_stacked) {
    draw_stack(panels, options)
  } else {
    lapply(panels, draw_panel, options)
  }
  invisible(panels)
}

python_panels <- function(picture, arguments) {
  send("panels", c(list(... = list(picture)), arguments))
}

# What a forest plot's axis shows. The name of a fit alone would not say.
subject_of <- function(x) {
  name <- x$data.name
  if (!"mu" %in% names(x$parameters)) {
    return(paste0("estimate (", name, ")"))
  }
  has_y <- !is.null(attr(x, "recipe")$arguments[["y"]])
  if (has_y && !grepl(" minus ", name)) sub(" and ", " minus ", name) else name
}

draw_picture <- function(name, frame) {
  arguments <- arguments_in(frame)
  options <- read_picture_options(arguments[["..."]], name)
  arguments[["..."]] <- NULL
  if (inherits(arguments[["result"]], "htest") && is.null(arguments$subject)) {
    arguments$subject <- subject_of(arguments$result)
  }
  given <- python_arguments(name, arguments, frame)
  draw_panels(python_panels(name, encode_arguments(name, given)), options)
}
