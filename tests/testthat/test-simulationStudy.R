skip_if_not_installed("future.apply")
reference <- tinyStudy()

test_that("results do not depend on the plan", {
  withr::defer(future::plan(future::sequential))
  future::plan(future::multisession, workers = 2)
  expect_identical(tinyStudy(batch = 1), reference)
  workers <- parallel::makeCluster(2)
  withr::defer(parallel::stopCluster(workers), priority = "last")
  future::plan(future::cluster, workers = workers)
  expect_identical(tinyStudy(), reference)
  skip_if_not(future::supportsMulticore(), "this R cannot fork")
  future::plan(future::multicore, workers = 2)
  expect_identical(tinyStudy(), reference)
})

test_that("a study that is killed halfway resumes to the same results", {
  skip_if_not_installed("callr")
  folder <- withr::local_tempdir()
  saved <- function() length(list.files(folder, "^replicate-"))
  runner <- callr::r_bg(tinyStudy, list(replicates = 14, checkpoint = folder))
  while (runner$is_alive() && saved() < 8) Sys.sleep(0.01)
  runner$kill()
  expect_lt(saved(), 28)
  writeLines("damaged", file.path(folder, "replicate-1-2.rds"))
  expect_message(resumed <- tinyStudy(14, checkpoint = folder), "Resuming")
  expect_identical(resumed, tinyStudy(14))
  expectRefusal(tinyStudy(14, checkpoint = folder, seed = 2), "another `seed`")
})

test_that("bias, error and coverage are right for a sample mean, and failures are counted", {
  simulate <- function(n) structure(rnorm(n, 3), truth = 3)
  fit <- function(data) if (data[1] > 4.5) stop("no luck") else mean(data[-1]) + 0.1
  summarise <- function(fit, truth) {
    data.frame(parameter = "mean", truth, estimate = fit, lower = fit - 0.4, upper = fit + 0.4)
  }
  expect_warning(study <- simulationStudy(data.frame(n = 26), simulate, fit, 500, summarise, seed = 1, batch = 500),
                 "replicates failed.*no luck")
  table <- summary(study)
  expect_equal(table$replicates + table$failed, 500)
  expectNear(table$failed, 500 * pnorm(-1.5), 20)
  expectNear(c(table$bias, table$rmse, table$coverage), c(0.1, sqrt(0.05), pnorm(1.5) - pnorm(-2.5)),
             3.5 * c(table$biasMcse, table$rmseMcse, table$coverageMcse))
  expectNear(table$biasMcse, 0.2 / sqrt(table$replicates), 0.001)
})

test_that("each model family is set against its truth unaided", {
  expect_true("lifeExpectancy[m]" %in% summary(reference)$parameter)
  spatial <- simulationStudy(data.frame(survival = 0.6, released = 20), simulateSpatialCJS, function(data) {
    fitSpatialCJS(data, studyArea(c(0, 15), c(0, 15)), chains = 1, draws = 50, warmup = 50)
  }, 2, seed = 1)
  expect_equal(summary(spatial)$truth, c(0.6, 0.8, sqrt(5), sqrt(5)))
  deer <- simulationStudy(data.frame(occasions = 6), simulateCauseSpecific, function(data) {
    fitCauseSpecific(data, deerCauses(), fixed = list(recovery = 0.4))
  }, 2, seed = 1)
  expect_equal(summary(deer)$truth[1:2], c(0.15, 0.07))
})

test_that("a study prints and plots", {
  expect_output(print(reference), "2 scenarios of 4 replicates")
  for (measure in c("coverage", "bias", "rmse")) expectDraws(plot(reference, measure, "b1[m]"))
})

test_that("replicates of a lost worker are run again, and workers that keep failing are named", {
  skip_if_not_installed("future.apply")
  whole <- tinyStudy(2)
  losing <- function(times) {
    function(tasks, run, steps, level, ...) {
      if ((times <<- times - 1) < 0) return(lapply(tasks, run, steps, level))
      run(tasks[[1]], steps, level)
      stop(future::FutureError("The job expired."))
    }
  }
  withLosses <- function(times, code) {
    real <- future.apply::future_lapply
    utils::assignInNamespace("future_lapply", losing(times), "future.apply")
    withr::defer(utils::assignInNamespace("future_lapply", real, "future.apply"))
    code
  }
  expect_message(again <- withLosses(1, tinyStudy(2, checkpoint = withr::local_tempdir())), "3 unsaved replicates")
  expect_identical(as.data.frame(again), as.data.frame(whole))
  expectRefusal(withLosses(3, tinyStudy(2)), "keep failing .The job expired.*checkpoint")
})
