# Cuts the females' follow-up into pieces in which age is in one cell, and no covariate changes.

# The cells of age in which a curve is fitted and summed. They are narrow near the onset.
cellEdges <- function(curve) curve$onset + (curve$last - curve$onset) * (0:48 / 48)^1.5

# The `pieces`, the `table` of their covariates, the formula's `plan`, and its `calendar` if it has one.
followedFemales <- function(everyone, lives, curves, groups, options) {
  limit <- function(name) vapply(curves, `[[`, 1, name)[lives$group]
  from <- pmax(lives$firstAge, limit("onset"))
  until <- pmin(lives$until, limit("last"))
  kept <- which(lives$weight > 0 & until > from)
  table <- takeRows(everyone, kept)
  lives <- lives[kept, ]
  study <- list(groups = groups,
                records = data.frame(id = lives$id, sex = "f", firstAge = from[kept], lastAge = until[kept],
                                     fate = "alive", immigrant = FALSE),
                settings = list(startAge = 0, censusInterval = 0, timeScale = max(until[kept]), ageBounds = FALSE,
                                minDispersalAge = Inf, dispersingSex = "m"))
  spells <- episodeSpells(options$episodes, table, everyone, list(options$formula), study)
  plan <- fertilityPlan(options$formula, names(groups), c(names(table), spells$variables))
  spells <- withSpellEnds(spells %||% wholeSpells(table, intersect(c(plan$strata, plan$variables), names(table)), NULL,
                                                 study))
  record <- spells$record
  pieces <- data.frame(spell = seq_along(record), record, from = watchedStarts(spells), to = spells$end)
  pieces <- atAges(atLosses(pieces[pieces$to > pieces$from, ], lives), lives, curves, plan, spells$table)
  uses <- c(Year = "Year" %in% plan$clocks, year = "year" %in% plan$clocks, season = !is.null(plan$season))
  calendar <- if (any(uses)) {
    calendarOf(replace(study, "records", list(lives)), table,
               list(span = replace(spells$span, "within", list(lives$within)), table = spells$table), list(plan), uses)
  }
  if (any(uses)) pieces <- cutPieces(pieces, calendar$steps$start, calendar$origin[pieces$record], calendar$unit)
  pieces <- pieces[order(lives$animal[pieces$record], pieces$from), ]
  pieces[c("animal", "group")] <- lives[pieces$record, c("animal", "group")]
  pieces$exposure <- (pieces$to - pieces$from) * pieces$presence * lives$weight[pieces$record]
  list(pieces = pieces, table = covariatesOfPieces(pieces, spells$table, plan, calendar), plan = plan,
       calendar = calendar, goesByDate = any(uses) || !is.null(options$episodes))
}

covariatesOfPieces <- function(pieces, table, plan, calendar) {
  table <- takeRows(table[intersect(c(plan$strata, plan$variables), names(table))], pieces$spell)
  if ("Age" %in% plan$clocks) table$Age <- pieces$age
  for (name in c(setdiff(plan$clocks, "Age"), if (!is.null(plan$season)) ".season")) {
    table[[name]] <- calendar$steps[[name]][pieces$step]
  }
  if ("year" %in% plan$clocks) table$year <- factor(table$year)
  table
}

# Cuts each piece where origin + unit * age passes one of the `breaks`. Its `step` is the last that it has passed.
cutPieces <- function(pieces, breaks, origin = 0, unit = 1) {
  origin <- rep_len(origin, nrow(pieces))
  hair <- 1e-7 * (pieces$to - pieces$from)
  first <- pmax(findInterval(origin + unit * (pieces$from + hair), breaks), 1)
  counts <- pmax(findInterval(origin + unit * (pieces$to - hair), breaks) - first, 0) + 1
  checkCells(8 * sum(counts), "The females' follow-up", "Take season() out of `covariates`, or fit fewer females.")
  source <- rep(seq_along(counts), counts)
  pieces <- takeRows(pieces, source)
  pieces$step <- sequence(counts, first)
  cuts <- ((breaks[pieces$step] - origin[source]) / unit)[duplicated(source)]
  pieces$from[duplicated(source)] <- pieces$to[duplicated(source, fromLast = TRUE)] <- cuts
  pieces
}

# A female is there for half of the interval in which she was lost.
atLosses <- function(pieces, lives) {
  pieces <- cutPieces(pieces, c(-Inf, 0), -lives$lastAge[pieces$record])
  replace(pieces, "presence", list(1 / pieces$step))
}

# Each piece has the `age` of its cell's middle. Cells also end where the formula jumps.
atAges <- function(pieces, lives, curves, plan, table) {
  do.call(rbind, lapply(seq_along(curves), function(group) {
    range <- c(curves[[group]]$onset, curves[[group]]$last)
    jumps <- if ("Age" %in% plan$clocks) {
      courseOfPlans(list(plan), "Age", seq(range[1], range[2], length.out = 2000), table)$jumps
    }
    edges <- sort(unique(c(cellEdges(curves[[group]]), jumps)))
    own <- cutPieces(pieces[lives$group[pieces$record] == group, ], edges[-length(edges)])
    replace(own, "age", list((edges[own$step] + edges[own$step + 1]) / 2))
  }))
}

# The young in each piece. A birth whose date is rough is spread evenly over the ages at which the mother was followed.
birthsInPieces <- function(births, pieces) {
  points <- ifelse(births$to > births$from, 24, 1)
  birth <- rep(seq_along(points), points)
  age <- births$from[birth] + (births$to - births$from)[birth] * (sequence(points) - 0.5) / points[birth]
  reach <- 10 * max(pieces$to)
  place <- births$mother[birth] * reach + age
  piece <- pmax(findInterval(place + 1e-9 * reach, pieces$animal * reach + pieces$from), 1)
  gapTo <- function(piece) {
    abs(place - pieces$animal[piece] * reach - pmin(pmax(age, pieces$from[piece]), pieces$to[piece]))
  }
  following <- pmin(piece + 1, nrow(pieces))
  piece <- ifelse(gapTo(following) < gapTo(piece) - 1e-9 * reach, following, piece)
  share <- 1e-9 + (gapTo(piece) <= births$slack[birth])
  weight <- births$weight[birth] * share / rowsum(share, birth)[birth]
  as.vector(rowsum(c(weight, numeric(nrow(pieces))), c(piece, seq_len(nrow(pieces)))))
}
