# The simulation study of "Dead or gone?", under both likelihoods, and with the model's assumptions broken.
source("validation/common.R")

# The truth is restated here, so that the study does not lean on the code that it checks.
maleHazard <- function(age) exp(-1.2 - 0.7 * age) + 0.16 + exp(-3.5 + 0.23 * age)
maleSurvival <- function(age) {
  exp(-exp(-1.2) * (1 - exp(-0.7 * age)) / 0.7 - 0.16 * age - exp(-3.5) * (exp(0.23 * age) - 1) / 0.23)
}

maleMortality <- function(fit, truth) {
  ages <- c(1, 3, 5, 10)
  male <- data.frame(sex = "m")
  table <- rbind(lifeExpectancy(fit, newdata = male)[c("mean", "lower", "upper")],
                 predict(fit, "mortality", ages, male)[c("mean", "lower", "upper")])
  data.frame(parameter = c("life expectancy", paste("hazard at", ages)), estimate = table$mean, table[-1],
             truth = c(stats::integrate(maleSurvival, 0, 60)$value, maleHazard(ages)))
}

fitMales <- function(data, likelihood, fitted = "none") {
  fitDispersal(data, 1.75, likelihood = likelihood, secondary = fitted, chains = 2, draws = 750, warmup = 300)
}

showStudy <- function(study, keys) {
  table <- summary(study)
  showTable("Coverage of 95% intervals (%)", acrossParameters(table, keys, 100 * table$coverage), 1)
  showTable("Bias (% of the truth)", acrossParameters(table, keys, 100 * table$bias / table$truth), 1)
  showCounts(study)
}

paper <- expand.grid(found = c(0.01, 0.05, 0.1), unsexed = c(0, 0.3), n = c(500, 2000), immigration = 1)
paper <- rbind(paper, data.frame(found = 0.05, unsexed = 0.3, n = 2000, immigration = 0.5))
for (likelihood in c("exact", "published")) {
  writeLines(paste("\n#", likelihood, "likelihood"))
  showStudy(runStudy(paste0("dispersal-", likelihood), cbind(paper, likelihood), simulateDispersal, fitMales, 200,
                     maleMortality), c("n", "unsexed", "found", "immigration"))
}

writeLines("\n# Broken assumptions, exact likelihood, 2,000 births")
broken <- data.frame(
  case = c("hazard 1.5 times as high after leaving", "secondary dispersal, ignored", "secondary dispersal, flagged"),
  outsideRisk = c(1.5, 1, 1), secondary = I(list(NULL, c(6, 0.9), c(6, 0.9))), flagDeathImmigrant = c(0, 0, 0.25),
  fitted = c("none", "none", "flagged"), likelihood = "exact"
)
showStudy(runStudy("dispersal-broken", broken, simulateDispersal, fitMales, 200, maleMortality), "case")

writeLines("\n# A large study, exact likelihood")
large <- data.frame(n = 20000, likelihood = "exact")
showStudy(runStudy("dispersal-large", large, simulateDispersal, fitMales, 1000, maleMortality), "n")
