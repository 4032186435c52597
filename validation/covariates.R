# Coverage of a slope on each part, of covariates that change, and of a random effect's sd.
source("validation/common.R")

hazards <- list(female = c(-2.5, 0.2), male = c(-2, 0.2), shape = "simple", found = 0.2, unsexed = 0)
cases <- list(
  b1 = list(truth = list(beta = list(b1 = c(x = 0.3))), covariates = list(b1 = ~ x)),
  dispersal = list(truth = list(beta = list(dispersal = c(x = 0.3))), covariates = list(hazard = ~ x, dispersal = ~ x)),
  rank = list(truth = list(changing = c(rank = -0.3)), covariates = ~ rank),
  rainfall = list(truth = list(yearly = c(rain = 0.3), studyLength = 15), covariates = ~ rain),
  pride = list(truth = list(effects = list(pride = c(levels = 40, sd = 0.7))), covariates = ~ (1 | pride))
)

simulate <- function(case) structure(do.call(simulateDispersal, c(800, hazards, cases[[case]]$truth)), case = case)

fit <- function(data) {
  fitDispersal(data, 1.75, shape = "simple", covariates = cases[[attr(data, "case")]]$covariates,
               episodes = attr(data, "episodes"), chains = 1, draws = 600, warmup = 150)
}

# A covariate that acts only on leaving has a true slope of 0 on the hazard.
measure <- function(fit, truth) {
  table <- summary(fit)
  table <- table[grepl("^(beta|sd)", table$parameter), ]
  data.frame(parameter = table$parameter, truth = c(truth$parameters, "beta[x]" = 0)[table$parameter],
             estimate = table$mean, table[c("lower", "upper")])
}

study <- runStudy("covariates", data.frame(case = names(cases)), simulate, fit, 200, measure)
showTable("Slopes and the sd", summary(study)[c("case", "parameter", "truth", "bias", "biasMcse", "coverage")])
showCounts(study)
