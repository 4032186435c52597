# Names and codes that several readers and models share.

sexes <- c("f", "m")
# A table with no sex has one curve, for "all".
curveSexes <- c(sexes, "all")
sexLabels <- c(f = "Females", m = "Males", all = "All animals")
fateNames <- c("dead", "alive", "missing", "dispersed")
lifeHistoryColumns <- c("id", "sex", "firstAge", "lastAge", "fate", "immigrant", "likelyDispersed")
