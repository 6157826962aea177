# What a table must remember so that format_table() can lay it out.

with_family <- function(table, arguments) {
  attr(table, "family") <- arguments[["family"]]
  attr(table, "decimals") <- arguments[["decimals"]]
  table
}

# Python sees only columns, so the attributes go as arguments.
with_table_remarks <- function(arguments) {
  table <- arguments[["table"]]
  if (!is.data.frame(table)) {
    refuse("table must be a data frame, such as critical_table() gives")
  }
  remarks <- c(caption = "title", notes = "notes", family = "family")
  if (!identical(arguments[["family"]], "")) remarks["decimals"] <- "decimals"
  for (name in setdiff(names(remarks), names(arguments))) {
    arguments[[name]] <- attr(table, remarks[[name]], exact = TRUE)
  }
  # As text, a many-digit number keeps just the digits that it was given.
  arguments$table <- new_frame(lapply(unclass(table), function(column) {
    if (inherits(column, "mpfr")) format_exact(column) else column
  }))
  arguments
}

# subset() picks all the columns, which would drop the attributes.
`[.exactorth_table` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part) && identical(names(part), names(x))) {
    part <- with_family(part, attributes(x))
  }
  part
}

# The names of a matrix's two sides, as xtabs() gives them, say which parameter
# is which. They become the corner of a printed table.
with_corner <- function(table) {
  sides <- names(dimnames(table))
  is_named <- length(sides) == 2 && all(grepl("^[^0-9]+$", sides))
  if (!is_named || is_exact(table) || any(lengths(dimnames(table)) == 0)) {
    return(table)
  }
  columns <- c(list(rownames(table)), as_columns(unclass(table), "the table"))
  names(columns) <- c(paste(sides, collapse = " \\ "), colnames(table))
  new_frame(columns)
}
