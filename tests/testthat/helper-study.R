# A small study. Its functions stand alone, so that any worker can run them.
tinyStudy <- function(replicates = 4, ..., seed = 1) {
  fit <- function(data) DeadOrGoneR::fitDispersal(data, 1.75, chains = 1, draws = 100, warmup = 100)
  environment(fit) <- globalenv()
  DeadOrGoneR::simulationStudy(data.frame(n = c(100, 200)), DeadOrGoneR::simulateDispersal, fit, replicates, ...,
                               seed = seed)
}
