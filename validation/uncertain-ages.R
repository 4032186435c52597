# Life expectancy and ages() where ages are unknown, animals are missed, or both; and the cost of a wrong growth rate.
source("validation/common.R")

simulate <- function(data, growthRate) {
  switch(
    data,
    "half unknown" = simulateDispersal(4000, studyLength = 6, unknownAge = 1, growthRate = growthRate),
    "recapture 0.5" = simulateSightings(3000, unknownAge = 0),
    both = simulateSightings(4000, markedAtBirth = 0.3, unknownAge = 1, growthRate = growthRate),
    "all unknown" = simulateSightings(4000, markedAtBirth = 0, unknownAge = 1, growthRate = growthRate)
  )
}

# The fit always assumes a steady population.
fit <- function(data) fitDispersal(data, 1.75, chains = 1, draws = 500, warmup = 200)

measure <- function(fit, truth) {
  lives <- lifeExpectancy(fit)
  estimated <- ages(fit)
  covered <- function(age) {
    limits <- estimated[paste0(age, c("Lower", "Upper"))]
    inside <- truth$ages[[age]] >= limits[[1]] - 1e-9 & truth$ages[[age]] <= limits[[2]] + 1e-9
    mean(inside[limits[[1]] < limits[[2]]])
  }
  shares <- c("unknown ages" = mean(is.infinite(fit$records$ageAbove)), "entry covered" = covered("firstAge"),
              "departure covered" = covered("lastAge"), "fails a check" = !all(checkFit(fit)$passed))
  rbind(data.frame(parameter = lives$sex, truth = truth$lifeExpectancy[lives$sex], estimate = lives$mean,
                   lives[c("lower", "upper")]),
        data.frame(parameter = names(shares), truth = 0, estimate = replace(shares, is.nan(shares), 1), lower = 0,
                   upper = 1))
}

show <- function(study) {
  table <- summary(study)
  isLife <- table$parameter %in% c("f", "m")
  keys <- c("data", "growthRate")
  showTable("Life expectancy: bias, % (its Monte Carlo error), and coverage, %", acrossParameters(
    table[isLife, ], keys, sprintf("%+.1f (%.1f), %.1f", 100 * table$bias / table$truth,
                                   100 * table$biasMcse / table$truth, 100 * table$coverage)[isLife]
  ))
  showTable("Shares, %", acrossParameters(table[!isLife, ], keys, 100 * table$bias[!isLife]), 1)
  showCounts(study)
}

right <- data.frame(data = c("recapture 0.5", "both", "half unknown"), growthRate = 0)
show(runStudy("uncertain-ages", right, simulate, fit, 200, measure))
wrong <- rbind(expand.grid(data = c("both", "half unknown"), growthRate = c(-0.05, 0.05), stringsAsFactors = FALSE),
               data.frame(data = "all unknown", growthRate = c(-0.05, 0, 0.05)))
show(runStudy("wrong-growth", wrong, simulate, fit, 25, measure))
