# Simulated deaths beside those of the main hazard, at birth and of named causes, and how they are reported.

causeTruths <- function(given) {
  causes <- given$causes
  ok <- is.null(causes) || (is.list(causes) && length(names(causes)) > 0 && !"other" %in% names(causes) &&
                              all(nzchar(names(causes))) && !anyDuplicated(names(causes)))
  checkArgument(causes, ok, "a list with a name for each cause besides `other`, such as list(snared = 0.05)", "causes")
  list(causes = Map(checkTrueCause, causes, sprintf("causes$%s", names(causes))),
       deathAtBirth = chancesBySex(given$deathAtBirth, "deathAtBirth"),
       foundYoung = if (!is.null(given$foundYoung)) chancesBySex(given$foundYoung, "foundYoung"),
       identified = checkNumber(given$identified, 0, 1, name = "identified"),
       tracked = checkNumber(given$tracked, 0, 1, name = "tracked"))
}

# A cause's `tables` for the sexes that it kills, its `rates` where those are constant, and its chance to be `reported`.
checkTrueCause <- function(cause, name) {
  if (!is.list(cause)) cause <- list(rate = cause)
  checkArgument(cause, "rate" %in% names(cause) && all(names(cause) %in% c("rate", "sex", "ages", "reported")),
                "a rate, or a list of its `rate` and any of `sex`, `ages` and `reported`", name)
  part <- function(field) paste0(name, "$", field)
  killed <- cause[["sex"]] %||% sexes
  killed <- if (identical(killed, "both")) sexes else killed
  checkArgument(killed, is.character(killed) && all(killed %in% sexes), "\"f\", \"m\" or \"both\"", part("sex"))
  ages <- cause[["ages"]] %||% c(0, Inf)
  checkArgument(ages, is.numeric(ages) && length(ages) == 2 && ages[1] >= 0 && ages[1] < ages[2],
                "two rising ages, such as c(4, Inf)", part("ages"))
  rates <- stats::setNames(bySex(cause$rate), sexes)[killed]
  list(tables = lapply(rates, function(rate) {
    if (!is.function(rate)) checkNumber(rate, 0, name = part("rate"))
    tabulatedHazard(if (is.function(rate)) rate else function(age) rep(rate, length(age)), part("rate"), ages)
  }), rates = unlist(lapply(Filter(is.numeric, rates), unname)),
  reported = if (!is.null(cause[["reported"]])) checkNumber(cause$reported, 0, 1, name = part("reported")))
}

# Each named cause strikes at an age of its own, after `from`. The first is the `killer`, at the age `killed`.
withKillers <- function(lives, design, from = NULL) {
  lives$killed <- rep(Inf, nrow(lives))
  lives$killer <- rep("other", nrow(lives))
  for (name in names(design$causes)) {
    for (sex in names(design$causes[[name]]$tables)) {
      table <- design$causes[[name]]$tables[[sex]]
      own <- which(lives$sex == sex)
      reached <- stats::rexp(length(own)) / exp(shiftOf(name, lives[own, ], design))
      if (!is.null(from)) reached <- reached + design$outsideRisk * tableCumulative(table, from[own])
      atHome <- if (is.null(from)) tableCumulative(table, lives$leaves[own]) else 0
      ages <- tableAges(table, withOutsideRisk(reached, atHome, design))
      first <- ages < lives$killed[own]
      lives$killed[own[first]] <- ages[first]
      lives$killer[own[first]] <- name
    }
  }
  if (is.null(from) && any(design$deathAtBirth > 0)) {
    atBirth <- stats::runif(nrow(lives)) < design$deathAtBirth[lives$sex]
    lives$killed[atBirth] <- 0
    lives$killer[atBirth] <- "other"
  }
  replace(lives, "dies", list(pmin(lives$dies, lives$killed)))
}

# The cumulative hazard at home by the age at which an animal has met this much, if it met `atHome` before it left.
withOutsideRisk <- function(reached, atHome, design) {
  pmin(reached, atHome) + pmax(reached - atHome, 0) / design$outsideRisk
}

# Each animal's `cause` of death, whether it is `tracked`, and the chance that its ending is `confirmed`. `found` is
# that of a death with no chance of its own.
endingsOf <- function(lives, design, left, found) {
  youngest <- design$settings$minDispersalAge
  if (!is.null(design[["foundYoung"]]) && is.finite(youngest)) {
    found <- ifelse(lives$dies <= youngest, design$foundYoung[lives$sex], found)
  }
  cause <- ifelse(lives$killed == lives$dies, lives$killer, "other")
  reported <- c(numeric(), unlist(lapply(design$causes, `[[`, "reported")))[cause]
  chance <- ifelse(left, design$confirmed, ifelse(is.na(reported), foundChances(found, lives, design), reported))
  tracked <- if (design$tracked > 0) stats::runif(nrow(lives)) < design$tracked else FALSE
  list(cause = cause, tracked = tracked, confirmed = pmax(chance, tracked))
}

withSimulatedCauses <- function(records, endings, design) {
  if (length(design$causes) > 0) {
    isNamed <- records$fate == "dead" & stats::runif(nrow(records)) <= design$identified
    records$cause <- replace(endings$cause, !isNamed, NA)
  }
  if (design$tracked > 0) records$tracked <- endings$tracked
  records
}

trueCauses <- function(design) {
  values <- Map(function(cause, name) {
    rates <- as.double(cause$rates)
    c(stats::setNames(rates, sprintf("rate[%s,%s]", name, names(cause$rates))),
      if (!is.null(cause$reported)) stats::setNames(cause$reported, sprintf("reported[%s]", name)))
  }, design$causes, names(design$causes))
  c(unlist(unname(values)), identified = if (length(values) > 0) design$identified)
}
