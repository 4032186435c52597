# What a fit says when the data cannot answer, or look as if a setting were wrong.

adviseOnStudy <- function(study) {
  adviseOnAges(study)
  noteOnStartAge(study$records, study$settings)
  adviseOnFlags(study$records, study$settings)
  adviseOnUnits(study$records, study$settings)
  for (text in unseparatedWarning(study)) caution(text)
}

adviseOnAges <- function(study) UseMethod("adviseOnAges")

#' @export
adviseOnAges.default <- function(study) {
  exact <- study$records
  if (hasAgeBounds(exact, study$settings)) exact <- recordsWhere(exact, !hasUncertainAge(exact))
  adviseOnHeap(exact, study$settings)
  adviseOnRounding(exact, study$settings)
}

adviseOnHeap <- function(records, settings) {
  atStart <- records$lastAge == settings$startAge
  heap <- sum(atStart & records$fate != "alive" & lossIntervals(records, settings) == 0)
  if (heap >= max(10, 0.02 * nrow(records)) && !hasDeathAtBirth(settings)) {
    note(number(sum(atStart)), " of ", number(nrow(records)), " animals were last seen exactly at the start age, ",
         format(settings$startAge), ", and ", number(heap), " of them died or went missing then. Such a heap captures ",
         "the hazard of the youngest, which then says little about older juveniles. Consider ",
         if (settings$likelihood == "exact") paste0(updateCall("deathAtBirth = TRUE"), ", or "), "a later `startAge`.")
  }
}

adviseOnRounding <- function(records, settings) {
  whole <- function(ages) length(ages) >= 20 && all(ages == round(ages))
  if (settings$timeScale > 50) return(invisible())
  arrivals <- records$immigrant & !flagOf(records, "resumes") & !flagOf(records, "arrivedEarlier")
  if (!hasLossIntervals(records, settings) && whole(records$lastAge[records$fate != "alive"])) {
    note("Every departure is at a whole age. If animals were checked once in each unit of age, use ",
         updateCall("censusInterval = 1"), ".")
  }
  if (is.finite(settings$minDispersalAge) && whole(records$firstAge[arrivals])) {
    note("Immigrants' whole-number `firstAge` is taken as the exact age at arrival. If it is the first census after ",
         "arrival, dispersal will seem later than it is.")
  }
}

adviseOnFlags <- function(records, settings) {
  flagged <- records$likelyDispersed & records$fate == "missing"
  if (settings$expert != "ignore" && !any(flagged & !records$immigrant)) {
    caution("`expert` is ", quoted(settings$expert), ", but no missing native has `likelyDispersed` set. Fill in that ",
            "column, or use ", updateCall("expert = \"ignore\""), ".")
  }
  if (settings$secondary %in% c("censor", "flagged") && !any(flagged & records$immigrant)) {
    note("No missing immigrant has `likelyDispersed` set, so secondary = ", quoted(settings$secondary),
         " changes nothing.")
  }
}

adviseOnUnreadFlags <- function(records, settings) {
  if (nrow(records) == 0 || (settings$expert == "ignore" && !settings$secondary %in% c("censor", "flagged"))) return()
  reasons <- cbind(
    "not missing" = records$fate != "missing",
    "female, and females do not leave" = records$sex %in% "f" & !"f" %in% dispersingSexes(settings),
    "male, and males do not leave" = records$sex %in% "m" & !"m" %in% dispersingSexes(settings),
    "an immigrant, whose flag only secondary = \"flagged\" or \"censor\" reads" =
      records$immigrant & !settings$secondary %in% c("censor", "flagged"),
    "a native, whose flag expert = \"ignore\" does not read" = !records$immigrant & settings$expert == "ignore",
    "last seen too young to leave" = records$lastAge <= settings$minDispersalAge,
    "unable to leave under the published likelihood" = TRUE
  )
  ids <- split(records$id, factor(colnames(reasons), colnames(reasons))[max.col(reasons, "first")], drop = TRUE)
  note("The model cannot use the flag `likelyDispersed` of ", counted(nrow(records), "animal"), ": ",
       paste0(number(lengths(ids)), " (", vapply(ids, function(id) listed(quoted(id), 3), ""), "), each ", names(ids),
              collapse = "; "), ".")
}

adviseOnUnits <- function(records, settings) {
  if (is.finite(settings$minDispersalAge) && settings$minDispersalAge >= max(oldestAges(records, "lastAge"))) {
    caution("No animal reached `minDispersalAge` = ", format(settings$minDispersalAge), ", so none could leave. ",
            "Check that it is in the data's unit of age.")
  }
  if (settings$priorPreset == "published" && (settings$timeScale < 2 || settings$timeScale > 100)) {
    caution("The published priors and likelihood assume a long-lived animal aged in years, and here 95% of ages are ",
            "below ", format(signif(settings$timeScale, 3)), ". Use years, or the exact likelihood with weak priors.")
  }
}

# Names each sex and group whose missing animals could as well have died as left.
unseparatedWarning <- function(study) {
  records <- study$records
  settings <- study$settings
  old <- oldestAges(records, "lastAge") + lossIntervals(records, settings) > settings$minDispersalAge
  informative <- (old & records$fate %in% c("dead", "dispersed")) |
    (records$immigrant & !hasUnknownAge(records) &
       oldestAges(records, "firstAge") > max(settings$minDispersalAge, settings$startAge))
  if (settings$expert %in% c("known", "possible")) informative <- informative | (old & records$likelyDispersed)
  unseparated <- unlist(lapply(dispersingSexes(settings), function(sex) {
    own <- records$sex %in% sex
    groups <- setdiff(records$group[own & old & records$fate == "missing"], records$group[own & informative])
    trimws(paste(sexLabels[[sex]], groupLabels(study$groups)))[sort(groups)]
  }))
  if (length(unseparated) == 0) return(NULL)
  paste0("Nothing separates death from leaving for ", listed(tolower(unseparated)),
         ": there are no immigrants of known age and no ",
         "confirmed fates past `minDispersalAge`. The split rests on the priors and the curves' shapes alone. Add ",
         "such records, or read the results as a guess.")
}

dispersingSexes <- function(settings) if (settings$dispersingSex == "both") sexes else settings$dispersingSex

adviseOnFit <- function(fit, unexplainedLeavings, unreadFlags) {
  adviseOnAssumptions(fit)
  adviseOnUnreadFlags(takeRows(fit$records, sort(unreadFlags)), fit$settings)
  if (length(unexplainedLeavings) > 0) {
    note("The model does not let ", counted(length(unexplainedLeavings), "animal"), " with fate \"dispersed\" leave (",
         listed(quoted(fit$records$id[sort(unexplainedLeavings)])), "), so each counts as alive when last seen. ",
         "Check `dispersingSex`, `minDispersalAge` and `secondary`.")
  }
  parameters <- fit$parameters
  present <- c(parameters$name, withIndex(parameters$name, c("", curveSexes)[parameters$sex + 1]),
               sub("\\[.*", "", parameters$name))
  unused <- setdiff(names(fit$settings$priors), present)
  if (length(unused) > 0) caution("This model has no ", listed(ticked(unused)), ", so that prior was not used.")
}

noteOnStartAge <- function(records, settings) {
  unknown <- sum(hasUnknownAge(records))
  if (unknown > 0 && settings$startAge > 0) {
    note("Animals of unknown age (", number(unknown), ") count as having reached `startAge` = ",
         format(settings$startAge), " when first seen.")
  }
}
