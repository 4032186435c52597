# Causes of death under unequal reporting: trophies always, snaring 40% of the time, and other adult deaths 15%. A fifth
# of the animals are tracked. The fit is told the first of those rates, and estimates the others.
source("validation/common.R")

simulate <- function(n) {
  animals <- simulateDispersal(
    n, found = 0.15, foundYoung = 0.05, identified = 0.7, tracked = 0.2, unsexed = 0,
    causes = list(hunted = list(rate = 0.15, sex = "m", ages = c(4, Inf), reported = 1),
                  snared = list(rate = c(f = 0.04, m = 0.06), reported = 0.4))
  )
  cause <- attr(animals, "truth")$cause
  attr(animals, "truth")$unseen <- table(animals$sex[is.na(animals$cause)], cause[is.na(animals$cause)])
  animals
}

fit <- function(data) {
  causes <- list(hunted = causeOfDeath(sex = "m", ages = c(4, Inf), reported = 1),
                 snared = causeOfDeath(reported = priorBeta(1, 1)))
  fitDispersal(data, 1.75, causes = causes, columns = c(tracked = "tracked"), chains = 1, draws = 400, warmup = 150,
               cores = 1)
}

ofDraws <- function(parameter, truth, draws) {
  data.frame(parameter, truth, estimate = mean(draws), lower = stats::quantile(draws, 0.025, names = FALSE),
             upper = stats::quantile(draws, 0.975, names = FALSE))
}

hazards <- function(fit, truth) {
  named <- c("rate[hunted,m]", "rate[snared,f]", "rate[snared,m]", "reported[snared]")
  other <- predict(fit, "causes", ages = 5)
  other <- other[other$cause == "other", ]
  siler <- function(name) truth$parameters[paste0(name, "[", other$sex, "]")]
  rbind(do.call(rbind, Map(ofDraws, named, truth$parameters[named], as.data.frame(as.matrix(fit)[, named]))),
        data.frame(parameter = paste0("hazard at 5[other,", other$sex, "]"),
                   truth = exp(siler("a0") - 5 * siler("a1")) + siler("c") + exp(siler("b0") + 5 * siler("b1")),
                   estimate = other$mean, other[c("lower", "upper")]))
}

yearsLost <- function(fit, truth) {
  lives <- lapply(list(all = NULL, hunted = "hunted", snared = "snared"), function(cause) {
    draws <- lifeExpectancy(fit, draws = TRUE, without = cause)
    split(draws$value, draws$sex)
  })
  do.call(rbind, Map(function(cause, sex) {
    ofDraws(paste0("years lost[", cause, ",", sex, "]"),
            truth$lifeExpectancyWithout[sex, cause] - truth$lifeExpectancy[[sex]],
            lives[[cause]][[sex]] - lives$all[[sex]])
  }, c("hunted", "snared", "snared"), c("m", "f", "m")))
}

# Deaths that were not recorded as of their cause: the missing, and the carcasses that were not identified.
unseenDeaths <- function(fit, truth) {
  # deathsByCause() at a quarter of the draws, which would take longer than the fit.
  deaths <- DeadOrGoneR:::deathsTable(fit, 0.95, 100)
  deaths <- deaths[deaths$cause != "hunted" | deaths$sex == "m", ]
  data.frame(parameter = paste0("unseen deaths[", deaths$cause, ",", deaths$sex, "]"),
             truth = truth$unseen[cbind(as.character(deaths$sex), as.character(deaths$cause))],
             estimate = deaths$mean - deaths$recorded, deaths[c("lower", "upper")] - deaths$recorded)
}

summarise <- function(fit, truth) rbind(hazards(fit, truth), yearsLost(fit, truth), unseenDeaths(fit, truth))

study <- runStudy("causes", data.frame(n = 12000), simulate, fit, 200, summarise)
table <- summary(study)
showTable("The bias and its Monte Carlo error are in percent",
          data.frame(table[c("parameter", "truth")], 100 * table[c("bias", "biasMcse")] / table$truth,
                     coverage = 100 * table$coverage))
showCounts(study)
