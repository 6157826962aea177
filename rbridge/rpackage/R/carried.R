# The Python package that this R package carries, for install_backend().

read_clone <- function(root) {
  project <- file.path(root, "pyproject.toml")
  if (!file.exists(project) || !'name = "exactorth"' %in% readLines(project)) {
    return(NULL)
  }
  inside <- function(part) {
    file.path(part, list.files(file.path(root, part), recursive = TRUE))
  }
  names <- c(
    "pyproject.toml", "README.md", "LICENSE",
    inside("exactorth"), inside("rbridge")
  )
  names <- names[!grepl("__pycache__", names, fixed = TRUE)]
  paths <- stats::setNames(file.path(root, names), names)
  lapply(paths, function(path) readBin(path, "raw", file.size(path)))
}

# R evaluates this line in the package's folder while it installs it. In a
# clone the Python sources are two levels up, and so are stored with the
# package: the clone may then change or go.
clone_files <- read_clone(file.path("..", ".."))

# `exactorth r build` puts one here.
carried_wheel <- function() {
  folder <- system.file("backend", package = "exactorth")
  list.files(folder, "[.]whl$", full.names = TRUE)
}

has_backend_source <- function() {
  length(carried_wheel()) > 0 || !is.null(clone_files)
}

# A wheel or a folder that pip can install.
backend_source <- function() {
  if (!has_backend_source()) {
    refuse(
      "this copy of the R package carries no Python package; give source, ",
      "the folder of a clone of exactorth, its git URL or a wheel"
    )
  }
  if (length(carried_wheel())) {
    return(carried_wheel())
  }
  folder <- tempfile("exactorth-source-")
  for (name in names(clone_files)) {
    path <- file.path(folder, name)
    dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
    writeBin(clone_files[[name]], path)
  }
  folder
}
