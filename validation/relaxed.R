# Life expectancy of a birth cohort of males, with stayers, own arrivals and a known outside risk in truth and fit.
source("validation/common.R")
source("validation/panel.R")

# The truth is restated here, so that the study does not lean on the code that it checks.
male <- panel$lion$siler
lifeAfterLeaving <- Vectorize(function(age) {
  stats::integrate(function(later) (silerSurvival(male, later) / silerSurvival(male, age))^1.5, age, 40)$value
})
over <- function(f, from) stats::integrate(f, from, 25, rel.tol = 1e-8)$value
trueExpectancy <- over(function(age) silerSurvival(male, age) * (1 - 0.6 * stats::pgamma(age - 1.75, 10, 3)), 0) +
  over(function(age) 0.6 * stats::dgamma(age - 1.75, 10, 3) * silerSurvival(male, age) * lifeAfterLeaving(age), 1.75)

simulate <- function(n) simulateDispersal(n, stayers = 0.4, arrivals = c(4, 1.1), outsideRisk = 1.5)
fit <- function(data) {
  fitDispersal(data, 1.75, stayers = TRUE, arrivals = "own", outsideRisk = 1.5, chains = 1, draws = 800, warmup = 250)
}
maleExpectancy <- function(fit, truth) {
  table <- lifeExpectancy(fit, newdata = data.frame(sex = "m"))
  data.frame(parameter = "life expectancy", truth = trueExpectancy, estimate = table$mean, table[c("lower", "upper")])
}

study <- runStudy("relaxed", data.frame(n = c(2000, 6000)), simulate, fit, 500, maleExpectancy)
showTable("Male life expectancy", summary(study)[c("n", "truth", "bias", "biasMcse", "coverage")])
showCounts(study)
