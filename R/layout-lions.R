# The lion file of Barthold et al., datSH.txt.

lionAliases <- list(firstAge = "xti", lastAge = "xli", dead = character(), cens = character(), immigrant = "im",
                    likelyDispersed = "outMigr", unsex = character(), population = "loc", potEm = character())

lionLayout <- list(
  name = "the lion file of Barthold et al.",
  roles = function(table) lionAliases,
  fits = function(table, where) {
    all(c("xli", "xti", "dead", "cens") %in% plainName(names(table))) &&
      !"fate" %in% c(plainName(names(table)), names(where))
  },
  read = function(table, read, origins, options) {
    requireColumns(table, read$where, "lastAge")
    refuseStudyDates(options)
    c(readAges(read, origins$immigrant), list(
      fate = readLionFates(read, nrow(table)),
      extra = c(if (read$has("population")) list(population = as.character(read$column("population"))),
                lossColumn(readDepartWithin(read)))
    ))
  }
)

readLionFates <- function(read, rows) {
  answers <- lapply(c(dead = "dead", cens = "cens"), function(role) {
    answer <- read$codes(role, yesNoSpellings)
    read$log$add(blankCodes(answer), read$name(role), "is empty", "Fill in 0 or 1.")
    answer %in% "TRUE"
  })
  read$log$add(which(answers$dead & answers$cens), read$name("cens"), "is set for a dead animal",
               "Set only one of `dead` and `cens`.")
  fateNames[3 - ifelse(answers$dead, 2, answers$cens)]
}
