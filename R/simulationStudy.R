#' Run a simulation study
#'
#' Simulates and fits each scenario many times, and measures bias, error and coverage. Use it to check a method, or to
#' plan a field study: how many animals give how narrow an interval?
#'
#' Replicates run on the future framework, so one call of [future::plan()] moves a study to more cores, a cluster or
#' Slurm. Each replicate has a seed of its own, so the results depend neither on the plan nor on interruptions. See
#' `vignette("cluster", "DeadOrGoneR")`.
#'
#' @param design A data frame with a row for each scenario.
#' @param simulate A function that returns data with an attribute `truth`, such as [simulateDispersal()]. It is given
#'   each column of the scenario that it has an argument for. An argument without a default that is not a column, as
#'   in `function(scenario)`, is given the whole row.
#' @param fit A function of the data that returns a fit. It is given the scenario as `simulate` is.
#' @param replicates The number of replicates of each scenario.
#' @param summarise A function of the fit and the `truth`, which returns a data frame with `parameter`, `truth`,
#'   `estimate`, `lower` and `upper`. By default, every parameter whose truth is known, with life expectancy for
#'   [fitDispersal()], and each cause's mortality for [fitCauseSpecific()].
#' @param level The level of the default intervals.
#' @param checkpoint A folder in which each finished replicate is saved. Running the same call again resumes the
#'   study, or extends it if `replicates` is larger.
#' @param batch The number of replicates that a worker is given at a time. Raise it where starting a job is slow.
#' @inheritParams fitDispersal
#' @return A study of class `simulationStudy`. `as.data.frame()` gives each replicate's estimates, and its elements
#'   `failures` and `warnings` list what went wrong. A replicate that gave a warning stays in the results.
#'
#'   `summary()` has a row for each scenario and parameter: `truth`, `bias`, `rmse` and `coverage`, each with its Monte
#'   Carlo standard error; the intervals' mean `width`; and the numbers of `replicates` that were fitted, that gave
#'   `intervals`, that `warned`, and that `failed`. `plot()` draws one of the measures.
#' @examplesIf requireNamespace("future.apply", quietly = TRUE)
#' study <- simulationStudy(
#'   design = data.frame(n = c(200, 800)),
#'   simulate = simulateDispersal,
#'   fit = function(data) fitDispersal(data, minDispersalAge = 1.75, chains = 2),
#'   replicates = 3, seed = 1
#' )
#' subset(summary(study), parameter == "lifeExpectancy[m]")
#' plot(study, "rmse", parameters = "lifeExpectancy[m]")
#' @export
simulationStudy <- function(design, simulate, fit, replicates = 200, summarise = NULL, level = 0.95, checkpoint = NULL,
                            seed = NULL, batch = 5, progress = interactive()) {
  requirePackage("future.apply", "A simulation study")
  checkArgument(design, is.data.frame(design) && nrow(design) > 0, "a data frame with a row for each scenario",
                "design")
  taken <- intersect(names(design), c(studyColumns, "seed"))
  if (length(taken) > 0) refuse("A study uses the name ", ticked(taken[1]), " itself. Rename that column of `design`.")
  steps <- list(simulate = simulate, fit = fit, summarise = summarise)
  for (name in c("simulate", "fit", if (!is.null(summarise)) "summarise")) {
    checkArgument(steps[[name]], is.function(steps[[name]]), "a function", name)
  }
  replicates <- checkCount(replicates, 1, limits$records %/% nrow(design))
  cautionOnUnusedColumns(design, steps)
  manifest <- openCheckpoint(checkpoint, list(design = design, level = checkShare(level), code = lapply(steps, codeOf)),
                             seed)

  tasks <- studyTasks(manifest, replicates, checkpoint)
  results <- lapply(tasks, readReplicate)
  pending <- which(vapply(results, is.null, TRUE))
  if (length(pending) < length(tasks)) {
    note("Resuming: ", number(length(tasks) - length(pending)), " of ", number(length(tasks)), " replicates are saved.")
  }
  results[pending] <- runTasks(tasks[pending], steps, level, checkCount(batch), checkFlag(progress))
  newStudy(manifest, replicates, results)
}

studyColumns <- c("scenario", "replicate", "parameter", "truth", "estimate", "lower", "upper", "bias", "rmse",
                  "coverage",
                  "width", "replicates", "intervals", "warned", "failed")

# Seeds are drawn scenario by scenario, so that more replicates leave the earlier ones as they were.
studyTasks <- function(manifest, replicates, checkpoint) {
  seeds <- function(seed, n) withStudySeed(seed, sample.int(.Machine$integer.max, n, replace = TRUE))
  design <- manifest$design
  design[] <- lapply(design, function(column) if (is.factor(column)) as.character(column) else column)
  unlist(Map(function(scenario, scenarioSeed) {
    row <- design[scenario, , drop = FALSE]
    Map(function(replicate, seed) {
      list(scenario = scenario, replicate = replicate, seed = seed, row = row,
           file = if (!is.null(checkpoint)) replicateFile(checkpoint, scenario, replicate))
    }, seq_len(replicates), seeds(scenarioSeed, replicates))
  }, seq_len(nrow(design)), seeds(manifest$seed, nrow(design))), recursive = FALSE)
}

# Workers may be set to another generator.
withStudySeed <- function(seed, code) {
  withr::with_seed(seed, code, .rng_kind = "Mersenne-Twister", .rng_normal_kind = "Inversion",
                   .rng_sample_kind = "Rejection")
}

runTasks <- function(tasks, steps, level, batch, progress) {
  progress <- progress && !isTRUE(getOption("knitr.in.progress")) && length(tasks) > 0
  if (progress) cli::cli_progress_bar("Replicates", total = length(tasks))
  needed <- neededByWorkers(steps)
  results <- list()
  for (wave in split(tasks, (seq_along(tasks) - 1) %/% (batch * min(future::nbrOfWorkers(), 1000)))) {
    finished <- runWave(wave, steps, level, needed)
    # A worker saves its own replicates only where it shares this machine's files.
    Map(function(task, result) {
      if (!is.null(task$file) && is.null(readReplicate(task))) saveAtomically(result, task$file)
    }, wave, finished)
    results <- c(results, finished)
    if (progress) cli::cli_progress_update(length(wave))
  }
  results
}

# A scheduler may cancel a job, or a node may fail. What was lost is sent out again, a few times.
runWave <- function(tasks, steps, level, needed, tries = 3) {
  tryCatch(
    future.apply::future_lapply(tasks, runReplicate, steps, level, future.seed = NULL, future.globals = needed$globals,
                                future.packages = needed$packages),
    FutureError = function(error) {
      reason <- sub("(?s)\\s*(The last few lines|\n).*", "", conditionMessage(error), perl = TRUE)
      if (tries == 1) {
        refuse("The workers keep failing (", reason, "). Check their limits of time and memory, and call ",
               "future::plan() again. With a `checkpoint`, the same call then carries on where it stopped.")
      }
      results <- lapply(tasks, readReplicate)
      lost <- vapply(results, is.null, TRUE)
      note("A worker was lost (", reason, "). Running ", counted(sum(lost), "unsaved replicate"), " again.")
      replace(results, lost, runWave(tasks[lost], steps, level, needed, tries - 1))
    }
  )
}

# The global variables and packages that the user's functions reach, however indirectly.
neededByWorkers <- function(steps) {
  holder <- list2env(stats::setNames(steps, paste0(".", names(steps), "Step")), parent = globalenv())
  found <- future::getGlobalsAndPackages(as.call(lapply(c("list", names(holder)), as.name)), holder)
  list(globals = as.list(found$globals)[setdiff(names(found$globals), names(holder))],
       packages = union(found$packages, "DeadOrGoneR"))
}

runReplicate <- function(task, steps, level) {
  warnings <- character()
  result <- withStudySeed(task$seed, tryCatch(
    withCallingHandlers(
      {
        data <- callWithScenario(steps$simulate, task$row)
        truth <- attr(data, "truth") %||% refuse("`simulate` must return data with an attribute `truth`.")
        fit <- withr::with_options(list(cli.progress_show_after = Inf),
                                   callWithScenario(steps$fit, task$row, list(data)))
        estimates <- if (is.null(steps$summarise)) againstTruth(fit, truth, level) else steps$summarise(fit, truth)
        list(estimates = checkEstimates(estimates))
      },
      warning = function(warning) {
        warnings <<- c(warnings, conditionMessage(warning))
        invokeRestart("muffleWarning")
      },
      deadOrGoneNote = function(note) invokeRestart("muffleMessage")
    ),
    error = function(error) list(error = conditionMessage(error))
  ))
  result <- c(task[c("scenario", "replicate", "seed")], list(warnings = warnings), result)
  if (!is.null(task$file) && dir.exists(dirname(task$file))) saveAtomically(result, task$file)
  result
}

# The names of the arguments of `step` that a scenario fills, and the one that takes its whole row.
scenarioArguments <- function(step, columns, filled) {
  formals <- as.list(formals(args(step)))
  formals <- formals[seq_along(formals) > filled | names(formals) == "..."]
  required <- names(formals)[vapply(formals, deparse1, "") == ""]
  whole <- utils::head(setdiff(required, c(columns, "...")), 1)
  list(columns = if ("..." %in% names(formals) && length(whole) == 0) columns else intersect(columns, names(formals)),
       whole = whole)
}

callWithScenario <- function(step, row, first = list()) {
  wanted <- scenarioArguments(step, names(row), length(first))
  values <- lapply(row[wanted$columns], function(value) if (is.list(value)) value[[1]] else value)
  do.call(step, c(first, values, stats::setNames(rep(list(row), length(wanted$whole)), wanted$whole)), quote = TRUE)
}

cautionOnUnusedColumns <- function(design, steps) {
  wanted <- list(scenarioArguments(steps$simulate, names(design), 0), scenarioArguments(steps$fit, names(design), 1))
  if (length(unlist(lapply(wanted, `[[`, "whole"))) > 0) return(invisible())
  unused <- setdiff(names(design), unlist(lapply(wanted, `[[`, "columns")))
  if (anyDuplicated(cbind(1, design[setdiff(names(design), unused)])) && length(unused) > 0) {
    caution("Neither `simulate` nor `fit` has an argument ", listed(ticked(unused), last = "or"),
            ", so some scenarios ",
            "are the same. Check the spelling.")
  }
}

checkEstimates <- function(estimates) {
  columns <- c("parameter", "truth", "estimate", "lower", "upper")
  if (!is.data.frame(estimates) || !all(columns %in% names(estimates)) || nrow(estimates) == 0 ||
        anyDuplicated(estimates$parameter)) {
    refuse("No estimates could be set against the truth. Give `summarise`: a function of the fit and the truth that ",
           "returns a data frame with a row for each parameter, and the columns ", listed(ticked(columns)), ".")
  }
  data.frame(parameter = as.character(estimates$parameter), lapply(estimates[columns[-1]], as.double))
}
