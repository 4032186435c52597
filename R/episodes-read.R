# Tables of covariates that change with time. Each row's values hold from its start until the next row's.

episodeClocks <- c("fromAge", "fromDate", "year")

# For each table: its `values`, the `keys` that say whose they are, and each row's `start` and `end` on its `clock`.
readEpisodes <- function(episodes, animals, used) {
  tables <- if (is.data.frame(episodes) || is.character(episodes)) list(episodes) else episodes
  checkArgument(episodes, is.list(tables) && length(tables) > 0, "a data frame, the path of a file, or a list of them",
                "episodes")
  labels <- if (length(tables) == 1) "episodes" else sprintf("episodes[[%d]]", seq_along(tables))
  tables <- unname(Map(readEpisodeTable, tables, labels, list(animals), list(used)))
  variables <- unlist(lapply(tables, function(table) setdiff(names(table$values), "year")))
  if (anyDuplicated(variables)) {
    refuse(ticked(variables[anyDuplicated(variables)]), " is in two tables of `episodes`. Keep it in one.")
  }
  tables
}

readEpisodeTable <- function(source, label, animals, used) {
  aliases <- c(rolesFor("id"),
               sapply(c(episodeClocks, "toAge", "toDate"), function(role) character(), simplify = FALSE))
  table <- tableFrom(source, allNames(aliases, NULL), allNames(aliases, NULL, "id"))
  where <- locateColumns(table, aliases[-1])
  where <- c(where, id = match(TRUE, plainName(names(table)) %in% plainName(allNames(aliases, NULL, "id"))))
  where <- where[!is.na(where)]
  clock <- intersect(episodeClocks, names(where))[1]
  if (is.na(clock) || nrow(table) == 0) {
    refuse(ticked(label), " needs rows, and a column `fromAge`, `fromDate` or `year` that says when each starts. ",
           columnsFound(table))
  }
  read <- columnReader(table, where)
  # A column that the animals have too says which of them a row is for.
  shared <- intersect(names(spareColumns(table, where)), setdiff(names(animals), lifeHistoryColumns[-2]))
  keys <- if (read$has("id")) list2DF(list(id = read$ids)) else table[shared]
  if ("sex" %in% names(keys)) keys$sex <- readSex(columnReader(table, c(sex = match("sex", names(table)))), nrow(table))
  values <- table[intersect(setdiff(names(table), c(names(keys), if (read$has("id")) read$name("id"))), used)]
  checkEpisodeColumns(values, intersect(names(values), names(animals)), label)
  episodes <- c(list(label = label, clock = clock, keys = keys, values = values, read = read),
                episodeTimes(read, clock))
  logEpisodeFaults(episodes, animals)
  reportEpisodes(episodes)
  episodes
}

checkEpisodeColumns <- function(values, twice, label) {
  if (ncol(values) == 0) {
    refuse("The formula uses no column of ", ticked(label), " that the data lack. Add one, as in covariates = ~ rank; ",
           "and if the data have a column of that name, remove it.")
  }
  if (length(twice) > 0) refuse(ticked(twice[1]), " is in both ", ticked(label), " and the data. Rename or remove one.")
}

# Dates are in days. An end that is not given is NA.
episodeTimes <- function(read, clock) {
  if (clock == "year") return(list(start = read$numbers("year"), end = NA_real_))
  roles <- Filter(read$has, c(clock, sub("from", "to", clock)))
  times <- if (clock == "fromAge") lapply(roles, read$bounds) else lapply(readDates(read, roles, NULL), function(days) {
    # A whole year or month starts on its first day.
    as.vector(days) - (attr(days, "width") %||% 0) / 2
  })
  list(start = times[[1]], end = if (length(times) == 2) times[[2]] else NA_real_)
}

logEpisodeFaults <- function(episodes, animals) {
  read <- episodes$read
  read$log$add(whichEmpty(episodes$start), read$name(episodes$clock), "is empty", "Say when the row starts.")
  read$log$add(which(episodes$end < episodes$start), read$name(episodes$clock), "comes after the row's end",
               "Correct one of them.")
  for (name in names(episodes$values)) {
    read$log$add(which(!stats::complete.cases(episodes$values[name]) | episodes$values[[name]] %in% c(Inf, -Inf)), name,
                 "is missing",
                 "Fill it in, or remove the row if the one before still holds.")
  }
  if (!read$has("id")) return(invisible())
  read$log$add(which(!as.character(read$ids) %in% as.character(animals$id)), read$name("id"),
               "is not an animal of the data", "Correct the id, or remove those rows.")
}

reportEpisodes <- function(episodes) {
  tryCatch(reportProblems(episodes$read$log$all()),
           deadOrGoneError = function(error) refuse("In ", ticked(episodes$label), ": ", conditionMessage(error)))
}
