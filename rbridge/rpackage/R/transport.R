# One worker for each R process id. A fork leaves its parent's entry untouched.
workers <- new.env()
state <- new.env()

.onLoad <- function(libname, pkgname) {
  # Without this, processx hides the ends of mclapply's children from R.
  if (!nzchar(Sys.getenv("PROCESSX_NOTIFY_OLD_SIGCHLD"))) {
    Sys.setenv(PROCESSX_NOTIFY_OLD_SIGCHLD = "true")
  }
  register_mpfr_methods()
  reg.finalizer(workers, function(e) stop_worker(), onexit = TRUE)
}

.onUnload <- function(libpath) {
  stop_worker()
}

find_python <- function() {
  record <- system.file("python", package = "exactorth")
  choices <- c(
    Sys.getenv("EXACTORTH_PYTHON"), if (nzchar(record)) readLines(record, 1),
    "python3"
  )
  python <- choices[nzchar(choices)][1]
  found <- Sys.which(python)
  if (!nzchar(found)) {
    abort(
      "worker_error", "cannot find Python at ", python,
      "; run `exactorth r install` again, or set EXACTORTH_PYTHON"
    )
  }
  unname(found)
}

start_worker <- function() {
  python <- find_python()
  folder <- tempfile(paste0("exactorth-", Sys.getpid(), "-"), tempdir(TRUE))
  dir.create(folder)
  process <- processx::process$new(
    python, c("-E", "-P", "-m", "rbridge.worker", folder),
    # After a failed start, processx's own cleanup would signal process group 0,
    # which is R's. stop_worker() and the worker's watch on R do that job.
    cleanup = FALSE,
    stdin = "|", stdout = "|", stderr = file.path(folder, "log"),
    env = c(
      "current",
      R_HOME = R.home(), TMPDIR = folder, R_DEFAULT_PACKAGES = "utils",
      R_PROFILE_USER = nullfile(), R_TESTS = "",
      # R's own library path makes Python load another libpython.
      LD_LIBRARY_PATH = R.home("lib")
    )
  )
  worker <- list(process = process, folder = folder)
  assign(as.character(Sys.getpid()), worker, workers)
}

stop_worker <- function() {
  key <- as.character(Sys.getpid())
  worker <- workers[[key]]
  if (!is.null(worker)) {
    worker$process$kill()
    unlink(worker$folder, recursive = TRUE)
    rm(list = key, envir = workers)
  }
}

live_worker <- function() {
  worker <- workers[[as.character(Sys.getpid())]]
  if (!is.null(worker) && worker$process$is_alive() &&
    dir.exists(worker$folder)) {
    return(worker)
  }
  stop_worker()
  start_worker()
}

worker_ended <- function(worker) {
  log <- file.path(worker$folder, "log")
  said <- if (file.exists(log)) readLines(log, warn = FALSE)
  # A crash names its cause first, and a traceback last.
  said <- c(said, grep("^Fatal", said, value = TRUE))
  abort(
    "worker_error", "the Python worker ended",
    if (length(said)) paste0(" (", said[length(said)], ")"),
    "; the next call starts another, and `exactorth r doctor` checks the setup"
  )
}

await_reply <- function(worker, listener) {
  repeat {
    worker$process$poll_io(200)
    for (line in worker$process$read_output_lines()) {
      if (line == "done") {
        return(readRDS(file.path(worker$folder, "reply.rds")))
      }
      parts <- strsplit(line, "\t", fixed = TRUE)[[1]]
      listener(parts[1], as.numeric(parts[2]), as.numeric(parts[3]))
    }
    if (!worker$process$is_alive()) worker_ended(worker)
  }
}

ask_worker <- function(request, listener) {
  worker <- live_worker()
  # After an interrupt the worker is still busy, so it must go.
  reply <- NULL
  on.exit(if (is.null(reply)) stop_worker())
  # Overwriting a file is many times slower than making a new one.
  unlink(file.path(worker$folder, c("request.rds", "reply.rds")))
  saveRDS(request, file.path(worker$folder, "request.rds"), compress = FALSE)
  line <- if (is.null(listener)) "serve\n" else "report\n"
  tryCatch(worker$process$write_input(line), error = function(e) {
    worker_ended(worker)
  })
  reply <- await_reply(worker, listener)
  reply
}

transport <- function(request) {
  hosted <- getOption("exactorth.dispatch")
  if (is.null(hosted)) {
    ask_worker(request, state$listener)
  } else {
    hosted(request, state$listener)
  }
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
