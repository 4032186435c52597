# Names and codes that several readers and models share.

sexes <- c("f", "m")
sexLabels <- c(f = "Females", m = "Males")
fateNames <- c("dead", "alive", "missing", "dispersed")
lifeHistoryColumns <- c("id", "sex", "firstAge", "lastAge", "fate", "immigrant", "likelyDispersed")

idAliases <- c("animalId", "individualId", "individual", "animal")
