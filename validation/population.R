# Growth from pedigrees, and the change that a scenario predicts, against a world that knows nothing of the package.
source("validation/common.R")
for (part in c("world", "protocol", "pedigree")) source(file.path("validation", "field", paste0(part, ".R")))

# Nobody leaves, which keeps each fit short. Growth rests on the females alone.
world <- breedingWorld
short <- list(chains = 1, draws = 400, warmup = 200, cores = 1)
design <- data.frame(sheet = c("exact dates", "seen at 3 months", "whole years"), firstSeen = c(0, 0.25, 0),
                     dates = c("exact", "exact", "year"))

pedigreeOf <- function(firstSeen, dates) {
  watched <- pedigreeSheet(livePedigree(world, 200), world, list(births = dates, losses = dates), 0.15, firstSeen)
  lives <- asLifeHistories(watched$sheet, studyEnd = watched$end, quiet = TRUE)
  structure(lives, truth = list(parameters = c(lambda = exp(trueGrowth(world)))))
}

growthOf <- function(data, firstSeen) {
  fit <- do.call(fitDispersal, c(list(data, Inf, startAge = firstSeen), short))
  fertility <- do.call(fitFertility, c(list(data, startAge = firstSeen), short))
  populationModel(fit, fertility, probFemale = femaleShare(world, firstSeen))
}

study <- runStudy("population", design, function(firstSeen, dates, ...) pedigreeOf(firstSeen, dates),
                  function(data, firstSeen, ...) growthOf(data, firstSeen), 200, function(fit, truth) {
                    lambda <- summary(fit)[1, ]
                    data.frame(parameter = "lambda", truth = truth$parameters, estimate = lambda$mean,
                               lower = lambda$lower, upper = lambda$upper)
                  })
showTable("Growth from about 2,400 births in 12 years, with litters, a standing start and 15% unknown mothers",
          summary(study), 4)
showCounts(study)

# One large study is fitted. Then the world itself runs for 20 years under each scenario, from the same ages.
set.seed(20160)
hunted <- replace(world, "killers", list(list(hunted = list(sexes = c("f", "m"), from = 4, rate = 0.08))))
watched <- pedigreeSheet(livePedigree(hunted, 1000), hunted, list(found = 1))
sheet <- cbind(watched$sheet, cause = ifelse(watched$sheet$fate == "dead", watched$lives$cause, NA))
fit <- suppressMessages(fitDispersal(sheet, Inf, causes = list(hunted = causeOfDeath(ages = c(4, Inf))), draws = 250))
model <- populationModel(fit, suppressMessages(fitFertility(sheet, draws = 250)))

killer <- function(from, rate) list(hunted = list(sexes = c("f", "m"), from = from, rate = rate))
changes <- list(today = list(), sixYears = list(killers = killer(6, 0.08)), doubled = list(killers = killer(4, 0.16)),
                lean = list(fertility = function(age) 0.8 * world$fertility(age)))
scenarios <- list(today = list(), sixYears = scaleHazard("hunted", 0, ages = c(0, 6)),
                  doubled = offtake(hazard = 0.08, ages = c(4, Inf)), lean = scaleFertility(0.8))
worlds <- lapply(changes, function(change) replace(hunted, c(names(change), "closes"), c(change, hunted$opens + 20)))
lived <- vapply(worlds, function(changed) {
  replicate(8, {
    lives <- livePedigree(changed, 8000, replace(hunted, "closes", changed$closes))
    sum(lives$died > changed$closes) / sum(lives$born < changed$opens)
  })
}, numeric(8))
livedRatio <- colMeans(lived) / mean(lived[, 1])
relative <- apply(lived, 2, stats::var) / colMeans(lived)^2 / nrow(lived)
projected <- as.data.frame(projectPopulation(model, 1e5, 20, scenarios))
ends <- matrix(projected$total[projected$year == 20], ncol = length(scenarios))
ratios <- apply(ends / ends[, 1], 2, stats::quantile, c(0.5, 0.025, 0.975))
lambdas <- exp(vapply(worlds, trueGrowth, 1))
compared <- compareScenarios(model, scenarios)
compared <- compared[compared$measure == "lambda", c("scenario", "difference", "differenceLower", "differenceUpper")]
showTable("Each scenario's change in lambda, and its total after 20 years over today's",
          cbind(compared, trueDifference = lambdas - lambdas[1], ratio = ratios[1, ], lower = ratios[2, ],
                upper = ratios[3, ], livedRatio, se = livedRatio * sqrt(relative + relative[1]))[-1, ], 4)
