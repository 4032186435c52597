# Covariates whose effect rests on a part of life that nobody watched.

# A level of a few animals that were all met late is in the data only because they survived, so its effect leans low.
# How far depends on how many of its animals died unseen, which no record says.
lateLevelsDoubt <- function(fit) {
  terms <- fit$covariates[["random"]]
  if (length(terms) == 0) return(NULL)
  records <- recordsWhere(fit$records, !flagOf(fit$records, "later"))
  entry <- pmax(records$firstAge + if (hasAgeBounds(records, fit$settings)) likelyExcess(records, fit$settings) else 0,
                fit$settings$startAge)
  ages <- seq(fit$settings$startAge, max(entry) + 1e-6, length.out = 30)
  dying <- rowMeans(vapply(profilesOf(withDraws(fit, spacedDraws(fit, 20)), where = "home")$requests,
                           function(request) colMeans(cumulativeHazards(request, ages)$dying), ages))
  survived <- stats::approx(ages, dying, entry)$y
  lean <- vapply(terms, function(term) {
    level <- term$index[records$pattern]
    # The fall in the log chance that some animal of the level survives, for each unit of its effect.
    selection <- tapply(survived, level, function(own) min(own) * (1 - exp(-min(own)))^(length(own) - 1))
    mean(fit$draws[, term$names[1]]^2) * mean(selection)
  }, 1)
  if (!any(lean > 0.02, na.rm = TRUE)) return(NULL)
  paste0("Many levels of the random term ", listed(ticked(names(which(lean > 0.02)))), " hold only a few animals that ",
         "entered late. Such a level is in the data because they survived, so the hazard at an effect of 0 and the ",
         "term's sd come out too low. Set `startAge` to the age at which animals are first met, or leave the term out.")
}

# An animal's own values before its entry weigh its unknown age, and are taken to have been its first ones.
ownPastDoubt <- function(fit) {
  variables <- fit[["changes"]][["unknownPast"]]
  if (length(variables) == 0 || (hazardOf(fit$settings)$isAgeless == 1 && seesAllMoves(fit))) return(NULL)
  if (mean(restsOnOwnPast(fit)) < 0.05) return(NULL)
  paste0("Animals of unknown age", if (!seesAllMoves(fit)) ", and immigrants,", " are taken to have had their first ",
         "values of ", listed(ticked(variables)), " all their life before entry, though those values come and go. ",
         "That can bias the slope. Check it on the natives of known age.")
}

stoppedChangesDoubt <- function(fit) {
  variables <- fit[["changes"]][["stopsAtLoss"]]
  if (length(variables) == 0) return(NULL)
  paste0("Within the interval of a loss, ", listed(ticked(variables)), " seems to change only while the animal lives. ",
         "The fit allows for a loss before such a change, which biases the slope. If an animal was seen alive then, ",
         "move its `lastAge` up to the change and shorten its `departWithin` to match.")
}
