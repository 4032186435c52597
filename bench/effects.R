# Random effects against Stan, and how time grows with the number of episodes.
source("bench/common.R")
source("bench/peers/dispersal.R")

growth <- do.call(rbind, lapply(c(2500, 25000, 250000), function(n) {
  animals <- simulateDispersal(n, changing = c(rank = -0.3), seed = 1)
  episodes <- attr(animals, "episodes")$own
  run <- timed(fitDispersal(animals, 1.75, covariates = ~ rank, episodes = episodes, seed = 1))
  data.frame(episodes = nrow(episodes), seconds = run$cpu)
}))
showTable("A rank that changes every year, CPU seconds", againstFirst(growth, "seconds"))

animals <- simulateDispersal(2000, unsexed = 0, effects = list(pride = c(levels = 200, sd = 0.7)), seed = 1)
fitPrides <- function(seed) fitDispersal(animals, 1.75, covariates = ~ (1 | pride), cores = 1, seed = seed)
ours <- medianEfficiency(fitPrides, 3)
fit <- timed(fitPrides(1))$value

data <- stanEffectsData(animals, 1.75, fit$settings$timeScale)
model <- rstan::stan_model("bench/peers/effects.stan", boost_lib = "/usr/include")
start <- function() {
  c(stanDispersalInit(list(secondary = 0))()[1:5], list(shape = 8, rate = 2.5, spread = 0.5, z = numeric(data$L)))
}
set.seed(1)
stan <- timed(rstan::sampling(model, data, chains = 1, warmup = 500, iter = 1500, init = start, seed = 1, refresh = 0))
draws <- as.array(stan$value)
peer <- efficiency(draws[, , dimnames(draws)[[3]] != "lp__", drop = FALSE], stan$cpu)
spreads <- c(mean(draws[, , "spread"]), mean(as.matrix(fit)[, "sd[pride]"]))
showTable("200 levels: smallest bulk ESS per CPU second, on one core",
          againstFirst(cbind(sampler = c("Stan", "ours, median of 3 seeds"), sd = spreads, rbind(peer, ours)),
                       "essPerSecond"))
