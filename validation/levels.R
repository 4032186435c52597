# Whether random effects converge at the default settings, from 20 to 2,000 levels and for an sd of 0 or 0.7.
source("validation/common.R")

cases <- expand.grid(sd = c(0, 0.7), levels = c(20, 200, 2000))
rows <- Map(function(levels, sd) {
  animals <- simulateDispersal(max(1000, 2 * levels), effects = list(pride = c(levels = levels, sd = sd)), seed = 1)
  seconds <- system.time(fit <- fitDispersal(animals, 1.75, covariates = ~ (1 | pride), seed = 1))[["elapsed"]]
  all <- posterior::summarise_draws(posterior::as_draws_array(fit), "rhat", "ess_bulk")
  data.frame(records = nrow(animals), coef(fit)["sd[pride]", c("mean", "lower", "upper")],
             worstRhat = max(all$rhat), leastEss = min(all$ess_bulk), divergent = sum(fit$sampler$divergences), seconds)
}, cases$levels, cases$sd)
showTable("The sd, and diagnostics over all parameters and effects", cbind(cases, do.call(rbind, rows)))
