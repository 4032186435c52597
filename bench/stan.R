# fitDispersal() against Stan with a dense metric, on the Serengeti lions from age 1.
source("bench/common.R")
source("bench/peers/dispersal.R")

lions <- serengetiLions()
fitLions <- function(seed) fitDispersal(lions, 1.5, startAge = 1, cores = 1, seed = seed)
first <- medianEfficiency(fitLions, 1)
ours <- medianEfficiency(fitLions, 15)

data <- stanDispersalData(lions, 1.5, 1, timed(fitLions(1))$value$settings$timeScale)
model <- rstan::stan_model("bench/peers/dispersal.stan", boost_lib = "/usr/include")
set.seed(1)
stan <- timed(rstan::sampling(
  model, data, chains = 2, warmup = 500, iter = 1500, cores = 1, init = stanDispersalInit(data), seed = 1, refresh = 0,
  control = list(metric = "dense_e", stepsize = 0.02, max_treedepth = 8)
))
draws <- as.array(stan$value)
peer <- efficiency(draws[, , dimnames(draws)[[3]] != "lp__"], stan$cpu)

samplers <- c("Stan", "ours, median of 15 seeds", "ours, first call of a session")
showTable("Smallest bulk ESS per CPU second, on one core",
          againstFirst(cbind(sampler = samplers, rbind(peer, ours, first)), "essPerSecond"))
