abort <- function(class, ..., call = NULL) {
  classes <- c(paste0("exactorth_", class), "exactorth_error", "error")
  stop(structure(
    list(message = paste0(...), call = call),
    class = c(classes, "condition")
  ))
}

refuse <- function(...) {
  abort("input_error", ...)
}

caution <- function(message) {
  warning(warningCondition(message, class = "exactorth_warning"))
}
