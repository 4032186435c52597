animals <- simulateDispersal(300, seed = 1)
drawsWith <- function(...) as.matrix(quietly(fitDispersal(animals, 1.75, draws = 100, warmup = 100, ...)))

test_that("a seed or set.seed() fixes the draws, whatever the cores", {
  expect_identical(drawsWith(seed = 5, cores = 1), drawsWith(seed = 5, cores = 3))
  expect_identical(withr::with_seed(1, drawsWith(cores = 1)), withr::with_seed(1, drawsWith(cores = 2)))
  expect_false(identical(drawsWith(seed = 5), drawsWith(seed = 6)))
})

test_that("fits run in forked children, and in the parent afterwards", {
  skip_on_os("windows")
  expected <- drawsWith(seed = 1)
  nested <- function(i) parallel::mclapply(1:2, function(j) drawsWith(seed = 1), mc.cores = 2)[[i]]
  expect_identical(parallel::mclapply(1:2, nested, mc.cores = 2), list(expected, expected))
  expect_identical(drawsWith(seed = 1), expected)
})

test_that("fits run under a limit on address space, forked too, and running out is an R error", {
  skip_on_os(c("mac", "solaris"))
  output <- inNewSession(before = "ulimit -v 4000000;", {
    fit <- function(i) nrow(as.matrix(suppressWarnings(fitDispersal(simulatedLions, 1.75, "population", seed = i))))
    cat("draws", fit(1), unlist(parallel::mclapply(1:2, fit, mc.cores = 2)), "\n")
    large <- suppressWarnings(fitDispersal(simulateDispersal(50000, seed = 1), 1.75, seed = 1))
    cat(tryCatch(log_lik(large), error = conditionMessage), "\nafterwards", fit(1), "\n")
  })
  expect_match(paste(output, collapse = " "), "draws 4000 4000 4000 .*memory.*afterwards 4000")
})

test_that("an interrupt stops each kind of fit and leaves R usable", {
  output <- inNewSession({
    interrupted <- function(code) {
      system(paste("(sleep 1; kill -INT", Sys.getpid(), ")"), wait = FALSE)
      tryCatch(code, interrupt = function(condition) cat("stopped "))
    }
    captures <- simulateSpatialCJS(released = 1000, seed = 1)
    deer <- simulateCauseSpecific(seed = 1)
    interrupted(fitDispersal(simulatedLions, 1.75, chains = 8, draws = 1e6))
    interrupted(fitSpatialCJS(captures, studyArea(c(0, 15), c(0, 15)), draws = 1e6))
    interrupted(fitCauseSpecific(deer, method = "bayes", chains = 16, draws = 1e6))
    cat(nrow(as.matrix(suppressWarnings(fitDispersal(simulatedLions, 1.75, seed = 1)))), "\n")
  })
  expect_match(paste(output, collapse = " "), "stopped stopped stopped 4000")
})

test_that("a progress bar shows on request", {
  output <- inNewSession({
    options(cli.progress_show_after = 0, cli.dynamic = FALSE)
    fit <- fitDispersal(simulatedLions, 1.75, draws = 2000, progress = TRUE)
  })
  expect_match(output, "Sampling.*%", all = FALSE)
})

test_that("every build that this processor can run gives the same log likelihood", {
  skip_if_not_installed("callr")
  builds <- tools::file_path_sans_ext(list.files(system.file("core", package = "DeadOrGoneR")))
  builds <- intersect(.Call(hostRunnableBuilds), builds)
  skip_if(length(builds) < 2, "only one build is installed")
  fits <- list(smallFit(), fitAtKnownParameters(expert = "evidence", secondary = "all", censusInterval = 0.7),
               risksFit())
  results <- lapply(builds, function(build) {
    callr::r(function(fits) list(DeadOrGoneR:::callCore("lanes"), unlist(lapply(fits, DeadOrGoneR::log_lik))),
             list(fits), env = c(callr::rcmd_safe_env(), DEADORGONER_BUILD = build))
  })
  expect_equal(unlist(lapply(results, `[[`, 1)), unname(c(portable = 2, avx2 = 4, avx512 = 8)[builds]))
  for (result in results[-1]) expectNear(result[[2]], results[[1]][[2]], 1e-10 * pmax(abs(results[[1]][[2]]), 0.01))
})

test_that("a fault in the core is an R error", {
  expect_error(callCore("no such operation"), "Please report it")
  expect_error(callCore("dispersal.fit", list(sampler = 1)), "Please report it")
  expect_error(callCore("lanes", list(sum)), "cannot take")
  damaged <- smallFit()
  damaged$draws[1, ] <- NaN
  expectRefusal(log_lik(damaged), "Draw 1")
})

test_that("the runtime's signal never reaches an earlier handler, and R keeps its own handler of SIGPIPE", {
  skip_on_os("windows")
  skip_if_not_installed("callr")
  fixture <- normalizePath(test_path("fixtures", "signals.c"))
  withr::local_dir(withr::local_tempdir())
  file.copy(fixture, ".")
  expect_identical(tools::Rcmd(c("SHLIB", "signals.c"), stdout = FALSE), 0L)
  # Under SA_SIGINFO with no handler, a runtime that passed its signal on would call address 0.
  for (withHandler in c(TRUE, FALSE)) {
    seen <- callr::r(function(withHandler) {
      dyn.load(paste0("signals", .Platform$dynlib.ext))
      .C("stand_in", as.integer(withHandler))
      fit <- function() DeadOrGoneR::fitDispersal(DeadOrGoneR::simulatedLions, 1.75, cores = 2, seed = 1)
      suppressWarnings(fit())
      unloadNamespace("DeadOrGoneR")
      suppressWarnings(fit())
      unlist(.C("raise_and_look", calls = 0L, runtimeHandles = 0L, pipeHandled = 0L))
    }, list(withHandler))
    expect_identical(seen, c(calls = 0L, runtimeHandles = 1L, pipeHandled = 1L))
  }
})

test_that("a file that cannot be opened is refused with the system's reason", {
  expectRefusal(openToRead(file.path(tempfile(), "absent.csv")), "absent.csv.*could not be opened .+permissions")
})
