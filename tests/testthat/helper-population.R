# A fit whose every draw has these constant hazards.
exactHazards <- function(female, male = female, draws = 1000) {
  fit <- steadyFit()
  fit$draws <- fit$draws[rep(1, draws), , drop = FALSE]
  atParameters(fit, c("b0[f]" = female, "b0[m]" = male))
}

steadyFit <- once(function() {
  withr::with_seed(1, constantFit(exponentialLives(rep(0.2, 400), sex = bothSexes(400)), draws = 100))
})

pedigreeCauses <- function() {
  list(hunted = causeOfDeath(sex = "m", ages = c(4, Inf), reported = 1), snared = causeOfDeath(reported = 0.4))
}

pedigreeFit <- once(function() {
  silently(fitDispersal(simulatedPedigree, 1.75, causes = pedigreeCauses(), columns = c(tracked = "collared"),
                        chains = 2, draws = 200, warmup = 200, seed = 1))
})

shortFertility <- function(data, ...) fitFertility(data, ..., chains = 2, draws = 250, warmup = 200, seed = 1)

pedigreeFertilityFit <- once(function() shortFertility(simulatedPedigree))

pedigreePopulation <- once(function() populationModel(pedigreeFit(), pedigreeFertilityFit()))

# Ten immigrants that are watched from age 1 to 11, and bear two young at each of these ages. The young die at once.
regularPedigree <- function(ages = c(3.2, 4.7, 6.1, 7.6, 9.3)) {
  dateAt <- function(years) as.Date("2000-01-01") + round(365.25 * years)
  born <- 0.37 * (1:10)
  births <- rep(as.vector(outer(born, ages, `+`)), 2)
  rbind(data.frame(id = paste0("F", 1:10), sex = "f", mother = NA, birthDate = dateAt(born),
                   entryDate = dateAt(born + 1), departDate = dateAt(born + 11), fate = "alive", immigrant = TRUE),
        data.frame(id = paste0("Y", seq_along(births)), sex = "m", mother = paste0("F", 1:10),
                   birthDate = dateAt(births), entryDate = dateAt(births), departDate = dateAt(births + 0.5),
                   fate = "dead", immigrant = FALSE))
}

# The regular pedigree, with this many of its 100 young as daughters that die at once.
withDaughters <- function(daughters) {
  sheet <- regularPedigree()
  sheet$sex[10 + seq_len(daughters)] <- "f"
  sheet
}
