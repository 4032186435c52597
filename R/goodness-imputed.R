# What was not seen of each life, imputed from the fit: sex, origin, age, and the time of a loss within its interval.
# Each is drawn given those before it, so that under a right model the completed lives follow the model too.

hasHiddenLives <- function(fit) UseMethod("hasHiddenLives")

#' @export
hasHiddenLives.default <- function(fit) {
  hasLatentAges(fit) || hasLossIntervals(fit$records, fit$settings) || any(fit$records[["originUnknown"]])
}

# Quantiles that are spread evenly over like records whatever their order.
# Imputations that must be independent take different irrational `step`s.
evenShares <- function(records, step) {
  rank <- order(order(records$group, !is.na(records$sex), records$immigrant, records$fate, records$lastAge,
                      records$firstAge, method = "radix"))
  (rank * step) %% 1
}

hiddenStates <- function(fit) callCore("dispersal.fates", requestAtDraws(withDraws(fit, spacedDraws(fit, 12))))

# Whether each record's animal has a state of the given `chances`. Its last spell knows of the others, and decides.
drawnStates <- function(records, chances, step) {
  animal <- records[["animal"]] %||% seq_len(nrow(records))
  perAnimal(evenShares(records, step) < chances, animal, TRUE, records$lastAge)[animal]
}

withImputedSex <- function(fit) {
  records <- fit$records
  unsexed <- is.na(records$sex)
  if (!any(unsexed)) return(fit)
  records$sex[unsexed] <- ifelse(drawnStates(records, hiddenStates(fit)$female, sqrt(2)), "f", "m")[unsexed]
  replace(fit, "records", list(withoutArrivals(records, unsexed & records$immigrant)))
}

withImputedOrigin <- function(fit) {
  records <- fit$records
  unknown <- records[["originUnknown"]]
  if (!any(unknown)) return(fit)
  records$immigrant <- records$immigrant | (unknown & drawnStates(records, hiddenStates(fit)$immigrant, sqrt(3)))
  records$originUnknown <- FALSE
  replace(fit, "records", list(withoutArrivals(records, unknown & records$immigrant)))
}

# The likelihood did not explain these immigrants' arrivals, and may have no parameters for them.
withoutArrivals <- function(records, chosen) {
  if (any(chosen)) records$arrivedEarlier <- flagOf(records, "arrivedEarlier") | chosen
  records
}

# `spells` run to the end of each loss's interval, which starts at `seenAge`. Cuts each life at its loss.
placeLosses <- function(spells, fit) {
  open <- which(spells$lostWithin > 0 & (spells$lastAge > spells$seenAge | spells$departed))
  if (length(open) == 0) return(spells)
  fit <- withDraws(fit, spacedDraws(fit, 12))
  strata <- distinctRows(lapply(spells[c("sex", "group", "immigrant")], `[`, open))$index
  losses <- do.call(rbind, lapply(split(open, strata), function(rows) {
    loss <- drawnLosses(takeRows(spells, rows), fit)
    cbind(row = rows[loss$spell], age = loss$age)
  }))
  lost <- losses[, "row"]
  spells$lastAge[lost] <- losses[, "age"]
  spells$fate[lost] <- spells$lastFate[lost]
  spells$departed[lost] <- TRUE
  final <- lost[match(spells$record, spells$record[lost])]
  recordsWhere(spells, is.na(final) | seq_along(final) <= final)
}

# For each record among the `spells` of one stratum, the `spell` and `age` of its loss. Its fate chooses among the parts
# of the interval, and the hazards place it within that part.
drawnLosses <- function(spells, fit, parts = 6) {
  sex <- match(spells$sex[1], curveSexes)
  requests <- lossRequests(fit, sex, spells$group[1])
  spell <- rep(seq_len(nrow(spells)), each = parts)
  from <- pmax(spells$seenAge, spells$firstAge, fit$settings$startAge)
  width <- (pmax(spells$lastAge - from, 0) / parts)[spell]
  from <- from[spell] + (seq_len(parts) - 1) * width
  hazardsAt <- meanHazards(spells, if (spells$immigrant[1]) requests$away else requests$home, max(from + width))
  stepsOf <- function(...) Map(`-`, hazardsAt(from + width, spell, ...), hazardsAt(from, spell, ...))
  steps <- stepsOf()
  total <- steps$dying + steps$leaving + 1e-12
  record <- match(spells$record, unique(spells$record))[spell]
  before <- cumsum(total) - total
  labels <- fateChances(spells, fit, sex)
  dying <- if (!hasCauses(fit$settings)) steps$dying * labels$dying[spell] else
    stepsOf(causeLabelChances(takeRows(spells, spell), fit, sex, from + width / 2))$dying
  masses <- exp(before[match(record, record)] - before) * -expm1(-total) *
    (dying + steps$leaving * labels$leaving[spell] + 1e-18) / total
  shares <- evenShares(takeRows(spells, which(!duplicated(spells$record))), sqrt(5))
  reached <- cumsum(masses / as.vector(rowsum(masses, record))[record])
  target <- seq_along(shares) - 1 + pmin(pmax(shares, 1e-6), 1 - 1e-6)
  part <- findInterval(target, reached) + 1
  within <- (target - c(0, reached)[part]) / (reached[part] - c(0, reached)[part])
  totalAt <- function(ages) Reduce(`+`, hazardsAt(ages, spell[part]))
  age <- from[part]
  goal <- totalAt(age) - log1p(within * expm1(-total[part]))
  for (halving in 2^-(1:10)) age <- age + halving * width[part] * (totalAt(age + halving * width[part]) < goal)
  isAtBirth <- hasDeathAtBirth(fit$settings) & age == fit$settings$startAge
  list(spell = spell[part], age = age + (!isAtBirth) * width[part] / 2^11)
}

# The chance of each record's fate if it died, and if it left. Before the minimum age the model says nothing of finding.
fateChances <- function(spells, fit, sex) {
  chance <- function(name) mean(parameterDraws(fit, name, sex, spells$group[1]) %||% 0)
  found <- chance("found") * spells$finding / (1 + chance("found") * (spells$finding - 1))
  labelled <- spells$seenAge >= fit$settings$minDispersalAge | flagOf(spells, "tracked") | hasCauses(fit$settings)
  isMissing <- spells$lastFate == "missing"
  list(dying = (spells$lastFate != "dispersed") * ifelse(labelled & isMissing, 1 - found, 1),
       leaving = ifelse(labelled & spells$lastFate == "dead", 0,
                        ifelse(spells$lastFate == "dispersed", 1, 1 - chance("confirmed"))))
}
