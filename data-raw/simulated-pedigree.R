# Writes data/simulatedPedigree.rda. Run from the repository root.
for (part in c("world", "protocol", "pedigree")) source(file.path("validation", "field", paste0(part, ".R")))
set.seed(2016)

world <- utils::modifyList(breedingWorld, list(
  closes = 2021, leavers = "m", neighbours = 0.8,
  f = c(young = 0.45, fall = 1.2, constant = 0.03, old = 0.012, rise = 0.28),
  m = c(young = 0.55, fall = 1.2, constant = 0.05, old = 0.015, rise = 0.28),
  fertility = function(age) 0.9 * (age >= 2.5) * exp(-((age - 7) / 5)^2),
  killers = list(hunted = list(sexes = "m", from = 4, rate = 0.15),
                 snared = list(sexes = c("f", "m"), from = 0, rate = 0.03))
))
reported <- c(hunted = 1, snared = 0.4, natural = 0.15)
watched <- pedigreeSheet(livePedigree(world, 100), world, unknown = 0.1)
sheet <- watched$sheet
lives <- watched$lives
n <- nrow(sheet)

sheet$collared <- stats::runif(n) < 0.2
hasLeft <- lives$left < lives$died
isConfirmed <- sheet$collared | stats::runif(n) < ifelse(hasLeft, 0.1, reported[lives$cause])
sheet$fate <- ifelse(sheet$fate == "alive", "alive",
                     ifelse(!isConfirmed, "missing", ifelse(hasLeft, "dispersed", "dead")))
sheet$cause <- ifelse(sheet$fate == "dead" & stats::runif(n) < 0.85, lives$cause, NA)
sheet$entryDate <- ifelse(is.na(sheet$entryDate), sheet$birthDate, sheet$entryDate)

sheet <- sheet[order(sheet$entryDate, sheet$birthDate), ]
ids <- sprintf("sim%04d", seq_len(n))
sheet[c("id", "mother")] <- list(ids, ids[match(sheet$mother, sheet$id)])
dates <- c("birthDate", "entryDate", "departDate")
sheet[dates] <- lapply(sheet[dates], as.Date)
simulatedPedigree <- data.frame(
  sheet[c("id", "sex", "mother", dates, "fate", "cause", "collared", "immigrant", "arrivedEarlier")], row.names = NULL
)
lifeOf <- function(sex) sum(pedigreeSurvival(world, sex, seq(0.0005, 40, 0.001))) / 1000
attr(simulatedPedigree, "truth") <- list(
  lambda = exp(trueGrowth(world)), lifeExpectancy = c(f = lifeOf("f"), m = lifeOf("m")),
  rates = vapply(world$killers, `[[`, 1, "rate"), reported = reported, identified = 0.85,
  fertility = data.frame(age = 0:16, fertility = world$fertility(0:16))
)
save(simulatedPedigree, file = "data/simulatedPedigree.rda", compress = "xz")
