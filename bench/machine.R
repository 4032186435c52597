# Cores, vector widths, the cost of a fit's methods, and how soon Ctrl-C is heeded.
source("bench/common.R")

# One core and two take turns, so that a drift in the machine's speed falls on both.
oneAgainstTwo <- function(repeats, ...) {
  seconds <- mapply(function(cores, seed) timed(fitDispersal(..., cores = cores, seed = seed))$wall,
                    1:2, rep(seq_len(repeats), each = 2))
  medians <- apply(matrix(seconds, 2), 1, stats::median)
  data.frame(oneCore = medians[1], twoCores = medians[2], speedUp = medians[1] / medians[2])
}
slopes <- c(mass = 0.3, rank = -0.2, rain = 0.1, density = 0.2, noise = 0)
measured <- simulateDispersal(20000, beta = slopes, seed = 1)
inPrides <- simulateDispersal(8000, beta = slopes[1], effects = list(pride = c(levels = 40, sd = 0.5)), seed = 1)
unequal <- rbind(cbind(simulateDispersal(20000, seed = 1), site = "large"),
                 cbind(simulateDispersal(30, seed = 2), site = "small"))
showTable("Long runs, in seconds", cbind(
  run = c("four chains of 10,000 draws", "four chains for each of two unequal groups",
          "one chain of 10,000: 20,000 births, five covariates", "one chain: 8,000 births, a covariate and prides"),
  rbind(oneAgainstTwo(5, simulatedLions, 1.75, draws = 10000),
        oneAgainstTwo(3, unequal, 1.75, by = "site", draws = 10000),
        oneAgainstTwo(3, measured, 1.75, covariates = stats::reformulate(names(slopes)), chains = 1, draws = 10000),
        oneAgainstTwo(3, inPrides, 1.75, covariates = ~ mass + (1 | pride), chains = 1))
))

path <- tempfile(fileext = ".rds")
saveRDS(suppressWarnings(fitDispersal(simulatedLions, 1.75, "population", draws = 25, seed = 1)), path)
builds <- rev(.Call(DeadOrGoneR:::hostRunnableBuilds))
table <- do.call(rbind, lapply(builds, function(build) {
  callr::r(function(path) {
    fit <- function() DeadOrGoneR::fitDispersal(DeadOrGoneR::simulatedLions, 1.75, draws = 3000, cores = 1, seed = 1)
    data.frame(seconds = stats::median(replicate(3, system.time(fit())[["elapsed"]])),
               totals = I(list(rowSums(DeadOrGoneR::log_lik(readRDS(path))))))
  }, list(path), env = c(callr::rcmd_safe_env(), DEADORGONER_BUILD = build))
}))
showTable("Each build: 4 chains of 3,000 draws, and the log likelihood's largest relative gap at 100 draws", data.frame(
  builds, seconds = table$seconds, speedUp = table$seconds[1] / table$seconds,
  gap = vapply(table$totals, function(totals) max(abs(totals / table$totals[[1]] - 1)), 1)
))

secondsToStop <- function(call) {
  session <- callr::r_session$new()
  on.exit(session$close())
  session$run(function() library(DeadOrGoneR))
  session$call(function(call) tryCatch(eval(call), interrupt = function(condition) "stopped"), list(call))
  Sys.sleep(3)
  seconds <- timed(session$interrupt() && session$poll_process(60000) == "ready")$wall
  stopifnot(identical(session$read()$result, "stopped"))
  seconds
}
calls <- alist(
  dispersal = fitDispersal(simulateDispersal(1e5, beta = c(mass = 0.3)), 1.75, covariates = ~ mass, draws = 1e5),
  spatial = fitSpatialCJS(simulateSpatialCJS(released = 10000), studyArea(c(0, 15), c(0, 15)), "t"),
  causeSpecific = fitCauseSpecific(simulateCauseSpecific(), method = "bayes", chains = 16, draws = 1e6)
)
showTable("From Ctrl-C to the prompt", data.frame(fit = names(calls), seconds = vapply(calls, secondsToStop, 1)))

lions <- serengetiLions()
fitLions <- function(...) fitDispersal(lions, 1.5, startAge = 1, seed = 1)
fit <- timed(fitLions())$value
steps <- list(fitDispersal = fitLions, print = function(fit) utils::capture.output(print(fit)), summary = summary,
              predict = predict, lifeExpectancy = lifeExpectancy, fates = fates, checkFit = checkFit,
              sensitivity = sensitivity)
seconds <- vapply(steps, function(step) medianSeconds(function(k) step(fit)), 1)
showTable("The Serengeti lions from age 1, all cores",
          againstFirst(data.frame(call = names(steps), seconds), "seconds"))
