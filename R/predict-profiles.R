# A profile is one kind of animal: a sex, a group and covariate values. Each curve belongs to one.

# `labels` has a row for each profile, and `requests` its lifeRequest().
profilesOf <- function(fit, newdata = NULL, move = "natal", where = "cohort", average = FALSE, without = NULL) {
  factors <- factorsWithout(fit, without)
  average <- checkFlag(average, "average")
  strata <- strataOf(fit)
  labels <- strataLabels(fit, strata)
  pairs <- list(stratum = seq_len(nrow(strata)))
  given <- paths <- NULL
  if (!is.null(newdata <- checkNewdata(newdata, nrow(fit$draws)))) {
    paths <- pathsIn(newdata, fit)
    newdata <- paths$starts %||% newdata
    if (isSexACovariate(fit) && "sex" %in% names(newdata)) labels$sex <- NULL
    pairs <- matchProfiles(labels, newdata)
    given <- givenVariables(fit, newdata, names(labels))
    labels <- cbind(takeRows(labels, pairs$stratum), takeRows(newdata[given], pairs$row))
  }
  strata <- takeRows(strata, pairs$stratum)
  # A row for each segment of each profile's path.
  later <- paths$later[pairs$row]
  profile <- rep(seq_len(nrow(labels)), if (is.null(paths)) 1 else 1 + vapply(later, nrow, 1L))
  segments <- takeRows(labels, profile)
  if (anyDuplicated(profile)) segments[duplicated(profile), names(later[[1]])] <- do.call(rbind, later)
  if (length(unlist(lapply(partsOf(fit), `[[`, "ageEdges"))) > 0) {
    cut <- lapply(unique(profile), function(k) withAgeSegments(fit, takeRows(segments, which(profile == k))))
    profile <- rep(seq_along(cut), vapply(cut, nrow, 1L))
    segments <- do.call(rbind, cut)
  }
  typical <- typicalRows(fit, segments, given, pairs$stratum[profile], partly = average)
  requests <- Map(function(rows, sex, group) {
    averaged <- if (average) {
      own <- ownAnimals(list(fit), sex, group)
      averagedRows(fit, own$patterns[[1]], own$weights, takeRows(segments, rows), given)
    }
    c(lifeRequest(fit, sex, group, where, move, typical(rows), averaged),
      list(steps = pathSteps(fit, takeRows(segments, rows)), causeFactors = factors))
  }, unname(split(seq_along(profile), profile)), strata$sex, strata$group)
  if (length(given) > 0) cautionOnUndetermined(pairs$row[!vapply(requests, isDetermined, TRUE)])
  if (!is.null(paths)) labels <- labels[setdiff(names(labels), c("fromAge", paths$changing))]
  list(labels = besideResults(`rownames<-`(labels, NULL), reservedColumns), requests = requests, sex = strata$sex,
       group = strata$group)
}

# A result's own columns, as when a prediction is passed back in, are neither covariates nor labels.
givenVariables <- function(fit, newdata, labels) {
  ignored <- setdiff(intersect(names(newdata), resultColumns),
                     unlist(lapply(partsOf(fit), function(design) design$recipe$variables)))
  if ("age" %in% ignored) note("`newdata$age` does not set the ages of a prediction: give them as `ages`.")
  cautionOnUnusedTimes(fit, names(newdata))
  setdiff(names(newdata), c(labels, ignored))
}

# A function that gives the animalRows() of some rows of `table`, which are of these `strata`. A design takes the
# table's values if any of its variables is `given`, and otherwise those of a typical animal. With `partly`, the table
# may give only some.
typicalRows <- function(fit, table, given, strata = NULL, partly = FALSE) {
  designs <- lifeDesigns(fit)
  table <- withYearLevels(fit, table)
  own <- if (!is.null(strata)) unsetOwnMeans(fit, given)
  x <- Map(function(design, part) {
    isGiven <- givesCovariates(fit, design, given)
    if (partly && isGiven && !hasStrangers(fit, given)) table <- completedByTypical(table, design)
    offsets <- own[[part]]$offsets[strata, , drop = FALSE] %||% 0
    plain <- centredCovariates(design, table, isGiven) + offsets
    function(age) if (is.null(age)) plain else centredCovariates(design, atAge(table, age), isGiven)
  }, designs, names(designs))
  levels <- lapply(designs, function(design) lapply(design[["random"]], levelsIn, table))
  function(rows) {
    chosen <- lapply(x, function(rowsAt) function(age) rowsOf(rowsAt(age), rows))
    animalRows(fit, chosen, lapply(levels, lapply, `[`, rows))
  }
}

# The sexes and groups that have curves.
strataOf <- function(fit) {
  if (is.null(fit$settings[["share"]])) return(unique(fit$parameters[fit$parameters$sex > 0, c("sex", "group")]))
  strata <- expand.grid(sex = seq_along(curveSexes), group = seq_len(nrow(fit$groups)))
  present <- distinctRows(list(fit$records$group, match(fit$records$sex, curveSexes, 0)))$first
  has <- function(sex) {
    paste(sex, strata$group) %in% paste(match(fit$records$sex[present], curveSexes), fit$records$group[present])
  }
  strata[has(strata$sex) | (strata$sex < 3 & has(NA)), ]
}

# Competing risks have one curve for all, and take sex like any other covariate.
isSexACovariate <- function(fit) isSexless(fit) && "sex" %in% covariateNames(fit)

stratumVariables <- function(fit) c(if (!isSexACovariate(fit)) "sex", names(fit$groups))

strataLabels <- function(fit, strata) {
  data.frame(sex = curveSexes[strata$sex], fit$groups[strata$group, , drop = FALSE], check.names = FALSE)
}

# Rows of `newdata` with `fromAge` make one path if they differ only in what the episodes hold. Gives the row with which
# each path `starts`, and its `later` rows.
pathsIn <- function(newdata, fit) {
  if (is.null(fit[["changes"]]) || is.null(newdata[["fromAge"]])) return(NULL)
  checkArgument(newdata$fromAge, is.numeric(newdata$fromAge) && all(is.finite(newdata$fromAge)), "finite ages",
                "newdata$fromAge")
  changing <- intersect(fit$changes$variables, names(newdata))
  path <- matchRows(newdata, newdata[setdiff(names(newdata), c("fromAge", changing))])
  rows <- lapply(split(seq_along(path), path), function(own) {
    own <- own[order(newdata$fromAge[own])]
    started <- sum(newdata$fromAge[own] <= fit$settings$startAge)
    if (started == 0 || anyDuplicated(newdata$fromAge[own])) {
      refuse("A path in `newdata` needs one row for each `fromAge`, and the first at or before age ",
             format(fit$settings$startAge), "; rows ",
             listed(sort(own)), " have ", listed(newdata$fromAge[sort(own)]),
             ". Tell several paths apart with a column `path`.")
    }
    own[started:length(own)]
  })
  list(starts = takeRows(newdata, vapply(rows, `[`, 1L, 1)), changing = changing,
       later = lapply(rows, function(own) takeRows(newdata[c("fromAge", changing)], own[-1])))
}

# Each row of `newdata` stands for every sex and group that it does not rule out.
matchProfiles <- function(labels, newdata) {
  shared <- intersect(names(labels), names(newdata))
  strata <- lapply(seq_len(nrow(newdata)), function(row) {
    agrees <- lapply(shared, function(name) as.character(labels[[name]]) == as.character(newdata[[name]][row]))
    found <- which(Reduce(`&`, agrees, rep(TRUE, nrow(labels))))
    if (length(found) == 0) {
      refuse("Row ", row, " of `newdata` matches no fitted ", listed(ticked(shared)), ". The fit has ",
             listed(quoted(unique(groupLabels(labels[shared]))), 10), ".")
    }
    found
  })
  list(stratum = unlist(strata), row = rep(seq_along(strata), lengths(strata)))
}

stratumNames <- function(fit, profiles) {
  groups <- groupLabels(fit$groups)[profiles$group]
  paste0(tolower(sexLabels[profiles$labels$sex]), ifelse(nzchar(groups), paste0(" in ", quoted(groups)), ""))
}
