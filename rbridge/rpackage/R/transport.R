# One worker for each R process id. A fork leaves its parent's entry untouched.
workers <- new.env()
state <- new.env()

.onLoad <- function(libname, pkgname) {
  # Without this, processx hides the ends of mclapply's children from R.
  if (!nzchar(Sys.getenv("PROCESSX_NOTIFY_OLD_SIGCHLD"))) {
    Sys.setenv(PROCESSX_NOTIFY_OLD_SIGCHLD = "true")
  }
  state$release <- paste0(getNamespaceVersion(pkgname), "+", interface_digest)
  state$mpfr_one <- Rmpfr::mpfr(1, 53)
  register_mpfr_methods()
  reg.finalizer(workers, function(e) stop_worker(), onexit = TRUE)
}

.onUnload <- function(libpath) {
  stop_worker()
}

start_worker <- function(python) {
  force(python)
  folder <- tempfile(paste0("exactorth-", Sys.getpid(), "-"), tempdir(TRUE))
  dir.create(folder)
  process <- start_python(
    python$path, c("-m", "rbridge.worker", folder),
    c(TMPDIR = folder, R_DEFAULT_PACKAGES = "utils"),
    stdin = "|", stdout = "|", stderr = file.path(folder, "log")
  )
  list(
    process = process, python = python, folder = folder,
    request = file.path(folder, "request.rds"),
    reply = file.path(folder, "reply.rds")
  )
}

end_worker <- function(worker) {
  worker$process$kill()
  unlink(worker$folder, recursive = TRUE)
}

stop_worker <- function() {
  key <- as.character(Sys.getpid())
  if (!is.null(workers[[key]])) {
    end_worker(workers[[key]])
    rm(list = key, envir = workers)
  }
}

live_worker <- function() {
  key <- as.character(Sys.getpid())
  worker <- workers[[key]]
  # Another session's install_backend() may have replaced this worker's Python.
  if (!is.null(worker) && worker$process$is_alive() &&
    all(file.exists(worker$folder, worker$python$path))) {
    return(worker)
  }
  stop_worker()
  assign(key, start_worker(find_python()), workers)
}

worker_ended <- function(worker) {
  log <- file.path(worker$folder, "log")
  said <- if (file.exists(log)) readLines(log, warn = FALSE)
  # A crash names its cause first, and a traceback last.
  said <- c(said, grep("^Fatal", said, value = TRUE))
  abort(
    "worker_error", "the Python worker ended",
    if (length(said)) paste0(" (", said[length(said)], ")"),
    ", and the next call starts another; if that fails too, ",
    worker$python$remedy
  )
}

await_reply <- function(worker, listener) {
  repeat {
    worker$process$poll_io(200)
    for (line in worker$process$read_output_lines()) {
      if (line == "done") {
        return(readRDS(worker$reply))
      }
      parts <- strsplit(line, "\t", fixed = TRUE)[[1]]
      listener(parts[1], as.numeric(parts[2]), as.numeric(parts[3]))
    }
    if (!worker$process$is_alive()) worker_ended(worker)
  }
}

exchange <- function(worker, request, listener) {
  saveRDS(request, worker$request, compress = FALSE)
  line <- charToRaw(if (is.null(listener)) "serve\n" else "report\n")
  tryCatch(worker$process$write_input(line), error = function(e) {
    worker_ended(worker)
  })
  await_reply(worker, listener)
}

check_release <- function(reply, remedy) {
  theirs <- reply[["release"]]
  if (!identical(theirs, state$release)) {
    abort(
      "worker_error", "the R package exactorth is release ", state$release,
      ", but its Python package is ",
      if (is.null(theirs)) "an earlier one" else theirs, "; ", remedy
    )
  }
}

ask_worker <- function(request, listener) {
  worker <- live_worker()
  # After an interrupt the worker is still busy, so it must go.
  is_sound <- FALSE
  on.exit(if (!is_sound) stop_worker())
  reply <- exchange(worker, request, listener)
  check_release(reply, worker$python$remedy)
  is_sound <- TRUE
  reply
}

transport <- function(request) {
  request$release <- state$release
  hosted <- getOption("exactorth.dispatch")
  if (is.null(hosted)) {
    return(ask_worker(request, state$listener))
  }
  reply <- hosted(request, state$listener)
  check_release(reply, "run `exactorth r install` again")
  reply
}

#' @export
report_progress <- function(listener, expr) {
  if (!is.null(listener) && !is.function(listener)) {
    refuse("listener must be a function of task, done and total")
  }
  before <- state$listener
  on.exit(assign("listener", before, state))
  state$listener <- listener
  expr
}
