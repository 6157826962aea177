# Pairs: from Pair(), and from an identifier.

new_pair <- function(after, before) {
  if (length(after) != length(before)) {
    refuse("the two members of a Pair() need the same number of columns")
  }
  count_rows(list(after, before))
  list(after = after, before = before)
}

# Pair() binds the columns of its two members side by side.
halves_of_pair <- function(pair, label) {
  columns <- as_columns(unclass(pair))
  if (length(columns) == 2) names(columns) <- c(label, label)
  first <- seq_len(length(columns) %/% 2)
  new_pair(columns[first], columns[-first])
}

# Python subtracts, as it reads each double as the decimal that it prints.
changes <- function(pair) {
  labels <- lapply(pair, function(member) {
    as.list(column_names(names(member), length(member)))
  })
  if (length(pair$after) > 1) {
    pair$before <- pair$before[unlist(send(".partners", labels))]
  }
  names(pair$after) <- unlist(labels$after)
  Map(function(after, before, label) {
    send(".changes", list(
      after = encode_sample(after, label), before = encode_sample(before, label)
    ))
  }, pair$after, pair$before, labels$after)
}

# A sample of a test that takes no pairs: one column of changes, or several.
without_pair <- function(sample) {
  if (!is_pair(sample)) {
    return(sample)
  }
  columns <- changes(halves_of_pair(sample, ""))
  if (length(columns) == 1) columns[[1]] else columns
}

is_pair <- function(value) {
  inherits(value, "Pair")
}

# A Pair() in a data frame would pass for two endpoints.
check_no_pair_inside <- function(value, name) {
  if (is_pair(value) || (is.list(value) && any(vapply(value, is_pair, NA)))) {
    refuse(
      name, " holds a Pair(); give it in a formula, as in ",
      "Pair(after, before) ~ 1"
    )
  }
}

# The rows of the two groups, in an order in which their identifiers agree.
matched_rows <- function(rows, id, id_name) {
  rows <- lapply(rows, function(own) own[!is.na(id[own])])
  for (level in names(rows)) {
    own <- id[rows[[level]]]
    if (anyDuplicated(own)) {
      refuse(
        id_name, " ", own[anyDuplicated(own)], " has several rows in group ",
        level, "; pairs need one in each group"
      )
    }
  }
  partners <- match(id[rows[[1]]], id[rows[[2]]])
  found <- !is.na(partners)
  if (!any(found)) refuse("no ", id_name, " has a row in both groups")
  stats::setNames(
    list(rows[[1]][found], rows[[2]][partners[found]]), names(rows)
  )
}
