# From a table of tracked animals to records with a cause of death.

knownFates <- function(data, startAge, causes) {
  aliases <- c(historyAliases[c("id", "firstAge", "lastAge")], list(cause = "causeOfDeath"))
  table <- tableFrom(data, allNames(aliases, NULL), c(allNames(aliases, NULL, "id"), "cause"))
  where <- locateColumns(table, aliases)
  requireColumns(table, where, c("lastAge", "cause"))
  cautionOnNearMisses(table, where, list(firstAge = "first|entr"))
  read <- columnReader(table, where)
  ages <- readAges(read, FALSE)
  cause <- trimws(validText(read$column("cause")))
  cause[plainCode(cause) %in% setdiff(blankSpellings, "?")] <- NA
  known <- causes %||% cause[!plainCode(cause) %in% c("alive", "censored", "none", "0", "?")]
  strange <- which(!is.na(cause) & !cause %in% known)
  read$log$add(strange, read$name("cause"), "is not a cause in `hazards`",
               "Name it there, or write NA if the animal was alive when last seen.", cause[strange])
  records <- withOtherColumns(list(id = read$ids, firstAge = ages$first, lastAge = ages$last, cause = cause), table,
                              where)
  records <- mendRoundedAges(records, timeScaleOf(records$lastAge, startAge), read)
  checkAgeOrder(records, read)
  reportProblems(read$log$all())
  cautionOnLookalikes(cause, read$name("cause"))
  young <- records$lastAge < startAge
  if (any(young)) note("Left out ", counted(sum(young), "record"), " last seen before `startAge`.")
  records[!young, , drop = FALSE]
}
