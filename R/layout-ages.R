# Life histories with ages: the package's own layout, and the survival package's.

agesLayout <- list(
  name = "ages",
  roles = function(table) rolesFor("firstAge", "lastAge", "fate", boundRoles),
  fits = function(table, where) "lastAge" %in% names(where),
  read = function(table, read, origins, options) {
    requireColumns(table, read$where, c("lastAge", "fate"))
    refuseStudyDates(options)
    ages <- readAges(read, origins$immigrant)
    if (length(cautionOnNearMisses(table, read$where, list(firstAge = "first|entr|arriv"))) == 0) {
      cautionOnUnusedEntry(table, read$where, "firstAge", numeric(nrow(table)), ages$last,
                           function(values) if (is.numeric(values)) values)
    }
    c(ages, list(fate = readFates(read),
                 extra = c(lossColumn(readDepartWithin(read)), readAgeBounds(read, nrow(table)))))
  }
)

survivalLayout <- list(
  name = "times and events, as in the survival package",
  roles = function(table) c(survivalRoles(table), rolesFor("fate", boundRoles)),
  fits = function(table, where) "lastAge" %in% names(where) && !looksLikeDates(table[[where[["lastAge"]]]]),
  read = agesLayout$read
)

survivalRoles <- function(table) {
  list(firstAge = c("start", "tstart", "entry", "enter", "time1", if ("time2" %in% plainName(names(table))) "time"),
       lastAge = c("stop", "tstop", "time2", "exit", "end", "time"))
}

# A `Surv` object, alone or as a column, becomes the plain columns that it stands for.
withoutSurv <- function(data) {
  if (inherits(data, "Surv")) {
    data <- structure(list(data), names = "surv", class = "data.frame", row.names = seq_len(nrow(data)))
  }
  at <- if (is.data.frame(data)) Position(function(column) inherits(column, "Surv"), data) else NA
  if (is.na(at)) return(data)
  surv <- data[[at]]
  columns <- as.data.frame(unclass(surv)[, , drop = FALSE])
  if (attr(surv, "type") %in% c("left", "interval")) {
    columns <- lossIntervalsOf(columns, attr(surv, "type"))
  } else {
    names(columns) <- c(if (ncol(columns) == 3) "start", "stop", "event")
  }
  if (!is.null(attr(surv, "states"))) columns$event <- c(firstState(surv), attr(surv, "states"))[columns$event + 1]
  cbind(columns, data[setdiff(names(data)[-at], names(columns))])
}

# Surv() takes a factor's first level for censoring, and by default that is merely the first in the alphabet.
firstState <- function(surv) {
  level <- attr(surv, "inputAttributes")$event$levels[1]
  if (is.null(level) || grepl(likeCensoring, plainCode(level)) || !nzchar(level)) return("censored")
  if (any(plainCode(attr(surv, "states")) %in% c(livingWords, "cens", "censor"))) {
    note("The first level of the `Surv` factor, ", quoted(level), ", was not taken for censoring, since another is.")
    return(level)
  }
  caution("As in the survival package, the first level of the `Surv` factor, ", quoted(level), ", counts as alive. If ",
          "it is a death, make \"censored\" the first level.")
  "censored"
}

# The status of an interval is 0 for alive, 1 for a death at the time, 2 for one before it, and 3 for one between two.
lossIntervalsOf <- function(surv, type) {
  status <- if (type == "left") 2 - surv$status else surv$status
  data.frame(stop = ifelse(status == 2, 0, surv[[1]]), event = pmin(status, 1),
             departWithin = ifelse(status == 2, surv[[1]], ifelse(status == 3, surv[[2]] - surv[[1]], NA)))
}

refuseStudyDates <- function(options) {
  given <- intersect(c("studyStart", "studyEnd", "missingAfter"),
                     names(Filter(function(x) !is.null(x) && !identical(x, 0), options)))
  if (length(given) > 0) refuse(ticked(given[1]), " needs a table of dates, and this one has ages. Leave it out.")
  refuseUnused(options["dateFormat"], "needs a table of dates, and this one has ages")
  if (options$unit != "years") {
    caution("`unit` is for ages that are made from dates. This table has ages, which keep their own unit.")
  }
}

readAges <- function(read, immigrant) {
  units <- sub("^[^([]*[([]?([[:alpha:]]?).*", "\\1",
               tolower(validText(c(read$name("firstAge"), read$name("lastAge")))))
  if (all(nzchar(units)) && units[1] != units[2]) {
    refuse(ticked(read$name("firstAge")), " and ", ticked(read$name("lastAge")), " are in different units. Use one.")
  }
  last <- read$numbers("lastAge")
  read$log$add(whichEmpty(last), read$name("lastAge"), "is empty", "Give the age at the last detection.")
  first <- if (read$has("firstAge")) read$numbers("firstAge") else rep(0, length(last))
  empty <- if (anyNA(first)) isEmpty(first) else !read$has("firstAge")
  logEmptyEntries(empty, read, "firstAge", immigrant, "birth")
  asAges <- function(values) if (is.numeric(values)) values
  compareRivals(read, "firstAge", first, asAges)
  compareRivals(read, "lastAge", last, asAges)
  list(first = if (any(empty)) replace(first, empty, 0) else first, last = last)
}
