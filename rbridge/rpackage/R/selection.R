# The tables of goric, on their way back to Python.

# Python sees only columns, so the attribute goes as one.
encode_comparison <- function(table, name = "table") {
  encoded <- encode(table, name)
  criterion <- attr(table, "criterion")
  if (is.data.frame(table) && is.character(criterion)) {
    encoded$criterion_name <- encode_array(rep(criterion, nrow(table)), name)
  }
  encoded
}

encode_comparisons <- function(tables) {
  if (is.data.frame(tables) || !is.list(tables)) {
    return(encode(tables, "tables"))
  }
  lapply(tables, encode_comparison, "tables")
}
