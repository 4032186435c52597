# From a table of females and their offspring by age to pieces of exposure.

countAliases <- list(age = c("ageClass", "motherAge"), females = c("nParents", "nFemales", "mothers", "parents"),
                     offspring = c("nOffspring", "young", "births"))

# A class's fertility is the mean of the curve at these fractions of it.
classNodes <- (1:4 - 0.5) / 4

holdsCounts <- function(table, options) {
  named <- names(unlist(options$columns))
  isDated <- length(locateColumns(table, rolesFor("birthDate"))) > 0 &&
    !is.na(motherColumn(table, options$mother))
  any(names(countAliases) %in% named) || (!isDated && length(locateColumns(table, countAliases[-1])) > 0)
}

countedFertility <- function(table, options) {
  if (!is.null(options$episodes)) refuse("`episodes` needs life histories. With counts, add the covariate as a column.")
  aliases <- c(countAliases, rolesFor("id"))
  where <- locateColumns(table, aliases, checkColumnMap(options$columns, aliases))
  counts <- readCounts(table, where)
  plan <- fertilityPlan(options$formula, checkBy(options$by %||% character(), table), names(table))
  if (!is.null(plan$season) || any(plan$clocks != "Age")) {
    refuse("`covariates` goes by date, which counts do not have. Add a column for the year or season, and use it.")
  }
  checkComplete(table[plan$strata], "by", NULL)
  grouping <- groupRecords(table[plan$strata])
  counts$group <- rep_len(grouping$index, nrow(counts))
  checkGroupsBreed(as.vector(rowsum(counts$offspring, counts$group)), grouping$groups)
  checkMothersAge(min(counts$age[counts$offspring > 0]), options$startAge)
  curves <- unname(lapply(split(counts, counts$group), rangeOfCounts))
  limit <- function(name) vapply(curves, `[[`, 1, name)[counts$group]
  kept <- which(counts$females > 0 & counts$age >= limit("onset") & counts$age < limit("last") - counts$width / 2)
  # The deviance of large counts measures their spread, and that of a few young does not.
  samplesDispersion <- length(kept) < 200 && mean(counts$offspring[kept]) >= 5
  row <- rep(kept, each = length(classNodes))
  variables <- takeRows(table[intersect(c(plan$strata, setdiff(plan$variables, "Age")), names(table))], row)
  cell <- if (samplesDispersion) row else distinctRows(c(list(counts$age[row]), flatColumns(variables)))$index
  pieces <- data.frame(unit = match(row, kept), group = counts$group[row], cell,
                       age = counts$age[row] + counts$width[row] * classNodes,
                       exposure = (counts$females * counts$width)[row] / length(classNodes),
                       events = counts$offspring[row] / length(classNodes))
  if ("Age" %in% plan$clocks) variables$Age <- pieces$age
  stray <- Filter(function(curve) curve$adultAge > curve$onset, curves)
  list(source = "counts", settings = list(startAge = options$startAge, unit = unitOfAges(table, NULL)),
       groups = grouping$groups, curves = curves, pieces = pieces, table = variables, plan = plan, dispersion = 1,
       samplesDispersion = samplesDispersion, litters = 1, females = counts[["id"]][kept],
       oldest = max((counts$age + counts$width)[counts$females > 0]),
       doubts = sprintf(paste("A few young have mothers of age %s, and there are no more until age %s. Check them.",
                              "They count towards fertility, but do not set the age of adults."),
                        vapply(stray, `[[`, 1, "onset"), vapply(stray, `[[`, 1, "adultAge")))
}

readCounts <- function(table, where) {
  requireColumns(table, where, c("age", "offspring"))
  read <- columnReader(table, where)
  roles <- Filter(read$has, names(countAliases))
  counts <- list2DF(sapply(roles, function(role) as.vector(read$numbers(role)), simplify = FALSE))
  if (!anyDuplicated(counts$age) && !read$has("id")) requireColumns(table, where, "females")
  for (role in roles) {
    read$log$add(whichEmpty(counts[[role]]), read$name(role), "is empty", "Fill it in, or leave the row out.")
    read$log$add(which(counts[[role]] < 0 | is.infinite(counts[[role]])), read$name(role), "is negative or infinite",
                 "Correct it.")
  }
  if (!read$has("females")) counts$females <- 1
  read$log$add(which(counts$females == 0 & counts$offspring > 0), read$name("offspring"),
               "is above 0 where there is no female", "Correct one of them.")
  reportProblems(read$log$all())
  if (read$has("id") && anyDuplicated(read$ids)) counts$id <- match(read$ids, read$ids)
  counts$width <- classWidths(counts)
  if (length(unique(counts$age)) > 200) {
    step <- diff(range(counts$age)) / 200
    counts$age <- min(counts$age) + round((counts$age - min(counts$age)) / step) * step
  }
  counts
}

# How long each row's class lasts. Among classes that are mostly equal, a wider gap is a class with no row.
classWidths <- function(counts) {
  ages <- sort(unique(signif(counts$age, 10)))
  gaps <- signif(diff(ages), 6)
  isByFemale <- all(counts$females <= 1) && (length(ages) > 100 || mean(gaps == min(gaps, Inf)) < 0.7)
  widths <- if (!is.null(counts[["id"]])) {
    ordered <- counts[order(counts$id, counts$age), ]
    steps <- diff(ordered$age)[diff(ordered$id) == 0]
    firstKnown(stats::quantile(steps[steps > 0], 0.25, names = FALSE), 1)
  } else if (length(gaps) == 0 || isByFemale) {
    1
  } else if (mean(gaps == min(gaps)) >= 0.7 && all(abs(gaps / min(gaps) - round(gaps / min(gaps))) < 1e-4)) {
    min(gaps)
  } else {
    c(gaps, gaps[length(gaps)])[match(signif(counts$age, 10), ages)]
  }
  if (any(abs(widths - 1) > 0.05)) {
    note("Each female counts as watched for her whole class of age, which lasts ",
         listed(format(sort(unique(signif(widths, 3))), trim = TRUE), last = "or"), ".")
  }
  rep_len(widths, nrow(counts))
}

rangeOfCounts <- function(counts) {
  bred <- counts$offspring > 0
  ends <- counts$age + counts$width
  exposureAfter <- function(age) sum(counts$females * pmax(ends - pmax(counts$age, age), 0))
  c(curveRange(min(counts$age[bred]), max(ends[bred]), max(ends[counts$females > 0]), exposureAfter,
               sum(counts$offspring) / 3), adultAge = adultAgeOfCounts(counts))
}

# The first age of breeding, but for under 1% of the young that come well before it, with barren classes in between.
adultAgeOfCounts <- function(counts) {
  bred <- counts[counts$offspring > 0, ]
  bred <- bred[order(bred$age), ]
  ends <- bred$age + bred$width
  few <- which(cumsum(bred$offspring) <= 0.01 * sum(bred$offspring))
  isStray <- vapply(few, function(row) {
    following <- bred$age[row + 1]
    ends[row] < 0.75 * following && any(counts$females > 0 & counts$age >= ends[row] & counts$age < following)
  }, TRUE)
  bred$age[max(few[isStray], 0) + 1]
}

spreadBirthsSentence <- paste(
  "Each row's births are spread over its class of age. If they all come at its start, as on the birthdays of annual",
  "breeders, growth is understated: take half a class off each `age`, and drop a row of age 0."
)

unitOfAges <- function(table, otherwise) if (is.null(table[["ageUnit"]])) otherwise else as.character(table$ageUnit[1])
