# From life histories with mothers to the births that count, and the females' follow-up.

motherAliases <- c("mother", "motherId", "dam", "damId", "mum", "mom")

motherColumn <- function(table, mother) {
  names <- if (mother == "mother") motherAliases else mother
  firstKnown(match(mother, names(table)), stats::na.omit(match(plainName(names), plainName(names(table))))[1])
}

pedigreeFertility <- function(data, options) {
  source <- pedigreeTable(data, options)
  table <- source$table
  grouping <- groupRecords(table[source$by])
  lives <- datedLives(table, rep_len(grouping$index, nrow(table)), options$startAge)
  young <- youngOfLives(lives, table[[source$mother]], options$startAge)
  lives$weight <- femaleWeights(lives, young)
  young <- withinFollowUp(young, lives)
  checkGroupsBreed(tabulate(young$group[young$isCounted], nrow(grouping$groups)), grouping$groups)
  counted <- young[young$isCounted, ]
  checkMothersAge(min(counted$to), options$startAge)
  isStray <- hasStrayMother(counted, daysInUnit[["years"]] / daysInAge(table))
  curves <- lapply(seq_len(nrow(grouping$groups)), function(group) {
    rangeOf <- function(births) {
      rangeOfPedigree(births[births$group == group, ], lives[lives$group == group, ], options$startAge)
    }
    c(rangeOf(counted), adultAge = rangeOf(counted[!isStray, ])$onset)
  })
  natives <- youngOfStudy(young, curves)
  for (group in seq_along(curves)) curves[[group]]$youngBySex <- youngBySex(natives[natives$group == group, ])
  orphans <- unknownMothers(natives, length(curves))
  study <- followedFemales(table, lives, curves, grouping$groups, options)
  sizes <- pmax(round(as.vector(rowsum(counted$weight, counted$litter))), 1)
  shares <- knownShares(orphans$known, natives, study, table, lives, sum(sizes^2) / sum(sizes))
  study$pieces$exposure <- study$pieces$exposure * shares$known
  study$pieces$events <- birthsInPieces(counted, study$pieces)
  study$pieces$unit <- match(study$pieces$animal, sort(unique(study$pieces$animal)))
  c(study, list(source = "pedigree", settings = list(startAge = options$startAge, unit = unitOfAges(table, "years")),
                groups = grouping$groups, curves = curves, litters = tabulate(sizes) / length(sizes),
                dispersion = sum(sizes^2) / sum(sizes), samplesDispersion = FALSE, orphans = orphans$count,
                oldest = max(lives$lastAge), orphanClasses = shares[["within"]],
                doubts = c(orphans$doubt, shares[["doubts"]], lateYoungDoubt(natives, options$startAge),
                           unclearYoungDoubt(counted, options$startAge), strayMotherDoubt(counted[isStray, ], lives))))
}

youngBySex <- function(young) {
  c(f = sum(young$weight[young$sex %in% "f"]), m = sum(young$weight[young$sex %in% "m"]),
    unsexed = sum(young$weight[is.na(young$sex)]))
}

# Eight young of even sexes are all daughters once in 256 times.
hasOnlyDaughters <- function(curve) {
  young <- curve[["youngBySex"]]
  !is.null(young) && young[["f"]] >= 8 && young[["m"]] + young[["unsexed"]] == 0
}

pedigreeTable <- function(data, options) {
  column <- motherColumn(data, options$mother)
  if (is.na(column)) {
    refuse("The data have no column ", ticked(options$mother), " of mothers' ids. Name it as `mother`, or give counts ",
           "with `age`, `females` and `offspring`. ", columnsFound(data))
  }
  settings <- dispersalSettings(replace(defaultArguments(), "startAge", options$startAge))
  source <- animalsOf(data, settings, list(by = options$by, columns = options$columns, codes = NULL, reader = "as",
                                           recapture = ~ 1))
  if (!is.null(source[["survey"]])) {
    refuse("Sighting histories do not say when a female was watched. Give life histories, or counts by age.")
  }
  if (identical(source$table$sex[1], "all")) refuse("The data have no `sex`, which tells whose years count. Add it.")
  c(source, list(mother = names(data)[column]))
}

# A row for each record. `born` is its birth in units of age, and `until` the age after which its young would reach
# `startAge` too late to be seen. `slack` allows for dates that are rounded to the day.
datedLives <- function(table, group, startAge) {
  births <- birthDays(table, "mother", "")
  unit <- daysInAge(table)
  lives <- data.frame(table[c("id", "sex", "firstAge", "lastAge", "fate", "immigrant")], group,
                      animal = table[[".animal"]] %||% seq_len(nrow(table)), born = births$days / unit,
                      within = lossIntervals(table, list(censusInterval = 0)), slack = 1.5 / unit,
                      below = boundsOf(table, "ageBelow"), above = boundsOf(table, "ageAbove"))
  lives$isOutsider <- table$immigrant | flagOf(table, "arrivedEarlier") | flagOf(table, "originUnknown")
  lives$record <- seq_len(nrow(lives))
  lives$fromBirth <- flagOf(table, "fromBirth")
  if (births$isYearOnly && is.null(table[["ageAbove"]])) lives[c("below", "above")] <- daysInUnit[["years"]] / 2 / unit
  lives$isAged <- lives$below + lives$above <= max(0.4 * max(lives$lastAge), 1.01 * daysInUnit[["years"]] / unit)
  lives$opens <- stats::ave(lives$born + lives$firstAge, group, FUN = min)
  closes <- stats::ave(lives$born + lives$lastAge + lives$within, group, FUN = max)
  ending <- stats::ave(ifelse(lives$fate == "alive", lives$born + lives$lastAge, -Inf), group, FUN = max)
  lives$closes <- ifelse(ending >= closes - max(lives$within), ending, closes) - startAge
  lives$until <- pmin(lives$lastAge + lives$within, lives$closes - lives$born)
  lives
}

# A row for each animal. `mother` is her number, and `age` hers at the birth. The `weight` is the chance that the animal
# was born in time and reached `startAge`.
youngOfLives <- function(lives, mothers, startAge) {
  rows <- seq_len(nrow(lives))
  first <- stats::na.omit(perAnimal(rows, lives$animal, TRUE, -lives$firstAge))
  young <- lives[first, ]
  young[c("lastAge", "fate", "within")] <-
    lives[stats::na.omit(perAnimal(rows, lives$animal, TRUE, lives$lastAge)), c("lastAge", "fate", "within")]
  named <- motherRows(mothers, lives)
  row <- perAnimal(named, lives$animal, !is.na(named))[young$animal]
  young[c("mother", "age")] <- list(lives$animal[row], young$born - lives$born[row])
  young$group <- firstKnown(lives$group[row], young$group)
  checkMothers(young, lives[row, ])
  young$isBornInStudy <- young$isAged & young$born + young$below / 2 >= young$opens - young$slack
  young$reached <- chanceOfReaching(young, startAge)
  width <- young$below + young$above
  inTime <- ifelse(width > 0, (young$closes - young$born + young$above) / width, young$born <= young$closes + 1e-9)
  young$weight <- young$reached * ifelse(young$isAged & startAge > 0, pmin(pmax(inTime, 0), 1), young$isAged)
  middle <- young$born + (young$below - young$above) / 2
  day <- round(ifelse(young$isAged, middle, 0) / young$slack / ifelse(width > 0 & young$isAged, 10, 1))
  young$litter <- distinctRows(list(firstKnown(young$mother, 0), day))$index
  young
}

# The row of each record's mother. Two groups may use one id, and a column of numbers has lost its leading zeros.
motherRows <- function(mothers, lives) {
  ids <- if (is.numeric(mothers)) suppressWarnings(as.double(as.character(lives$id))) else as.character(lives$id)
  mothers <- if (is.numeric(mothers)) as.double(mothers) else trimws(as.character(mothers))
  rows <- firstKnown(match(paste(lives$group, mothers), paste(lives$group, ids)), match(mothers, ids))
  rows[is.na(mothers)] <- NA
  absent <- which(is.na(rows) & !is.na(mothers))
  absent <- absent[!grepl(paste0(likeNoId, "|^(unknown|0|na|n/a|nd|u|x|[.]|)$"), tolower(mothers[absent]))]
  if (length(absent) > 0) {
    refuse("The mother ", listed(quoted(unique(mothers[absent]))), " (of ", listed(quoted(unique(lives$id[absent]))),
           ") is not an `id` of the data. Correct it, or leave it empty if she was never followed.")
  }
  rows
}

checkMothers <- function(young, mothers) {
  refuseMothers <- function(wrong, what) {
    if (length(wrong) == 0) return(invisible())
    refuse("The mother ", listed(quoted(unique(mothers$id[wrong]))), " (of ", listed(quoted(young$id[wrong])), ") ",
           what, ". Correct it, or leave the mother empty.")
  }
  refuseMothers(which(mothers$sex == "m"), "is male")
  refuseMothers(which(young$animal == young$mother | young$age + young$below + mothers$above <= 0),
                "is no older than her young")
}

# A loss that is known only within an interval is taken as anywhere in it. Young whose follow-up stopped before the
# start age are taken to fare as the others did.
chanceOfReaching <- function(young, startAge) {
  if (startAge == 0) return(rep(1, nrow(young)))
  least <- pmax(young$lastAge - young$below, 0)
  most <- young$lastAge + young$within + young$above
  reached <- ifelse(most > least, pmin(pmax((most - startAge) / (most - least), 0), 1), most >= startAge - 1e-9)
  reached[!young$isAged | (young$firstAge >= startAge - young$slack & !young$fromBirth)] <- 1
  isOpen <- young$fate == "alive" & reached < 1
  replace(reached, isOpen, if (any(!isOpen & young$isBornInStudy)) mean(reached[!isOpen & young$isBornInStudy]) else 1)
}

# How far each record counts as a female of known age. An unsexed one that never bred counts as half.
femaleWeights <- function(lives, young) {
  weight <- ifelse(is.na(lives$sex), ifelse(lives$animal %in% young$mother, 1, 0.5), lives$sex == "f")
  unaged <- unique(lives$id[weight == 1 & !lives$isAged])
  if (length(unaged) > 0) {
    note("Left out ", counted(length(unaged), "female"), " of unknown age (", listed(quoted(unaged), 3),
         "), with their young.")
  }
  weight * lives$isAged
}

# Gives each birth the mother's ages `from` and `to` between which it fell, and says whether it `isCounted`.
withinFollowUp <- function(young, lives) {
  ofMother <- function(values, key) perAnimal(values, lives$animal, TRUE, key)[young$mother]
  entry <- ofMother(lives$firstAge, -lives$firstAge)
  exit <- ofMother(lives$until, lives$until)
  isUsable <- young$weight > 0 & ofMother(lives$weight, lives$weight) > 0
  isBefore <- young$age + young$below < entry + ifelse(young$below > 0, young$slack, -young$slack)
  isAfter <- young$age - young$above > exit + young$slack
  young$from <- pmin(pmax(young$age - young$above, entry), exit)
  young$to <- pmax(pmin(young$age + young$below, exit), young$from)
  ends <- lives$animal * 1e3 * max(lives$lastAge) + cbind(lives$firstAge - lives$slack, lives$until + lives$slack)
  placeOf <- function(age) young$mother * 1e3 * max(lives$lastAge) + age
  isInGap <- findInterval(placeOf(young$to), sort(ends[, 1])) == findInterval(placeOf(young$from), sort(ends[, 2]))
  young$isCounted <- (isUsable & !isBefore & !isAfter & !isInGap & exit > entry) %in% TRUE
  outside <- which(isUsable & !young$isCounted)
  reportOutsideFollowUp(young[outside, ], isAfter[outside])
  young
}

reportOutsideFollowUp <- function(young, isAfter) {
  if (any(isAfter)) {
    caution("Left out ", counted(sum(isAfter), "birth"), " after the mother's follow-up ended: ",
            listed(quoted(young$id[isAfter])), ". A birth shows that she was alive, so check her last date.")
  }
  if (any(!isAfter)) {
    note("Left out ", counted(sum(!isAfter), "birth"), " from when the mother was not being followed: ",
         listed(quoted(young$id[!isAfter])), ".")
  }
}

# The curve reaches past the extreme mothers by about the gap between them and the next.
rangeOfPedigree <- function(births, lives, startAge) {
  births <- births[!duplicated(births$litter), ]
  lives <- lives[lives$weight > 0 & lives$until > lives$firstAge, ]
  few <- min(nrow(births), 6)
  gap <- function(ages) if (few > 1) abs(ages[few] - ages[1]) / (few - 1) else 0
  least <- 0.01 * max(lives$until)
  exposureAfter <- function(age) sum(pmax(lives$until - pmax(lives$firstAge, age), 0))
  curveRange(max(min(births$from) - max(gap(sort(births$from)), least / 10), startAge),
             min(max(births$to) + max(3 * gap(sort(births$to, TRUE)), least), max(lives$until)), max(lives$until),
             exposureAfter, nrow(births))
}
