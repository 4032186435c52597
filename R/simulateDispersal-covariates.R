# The covariates of simulated animals: slopes on each part, random effects, and values that change.

covariateTruths <- function(given, settings) {
  slopes <- if (is.list(given$beta)) given$beta else list(hazard = given$beta)
  hasFormula <- all(familyOf(settings$model)$isClosedForm, !is.function(given$female), !is.function(given$male))
  parts <- c("hazard", if (hasFormula) hazardOf(settings)$parameters, "dispersal", "stayers", "found",
             names(given$causes))
  checkArgument(slopes, length(names(slopes)) > 0 && all(names(slopes) %in% parts),
                paste("slopes, or a list of them for", listed(ticked(parts), Inf, "or")), "beta")
  effects <- given$effects
  isTerm <- function(term) {
    is.numeric(term) && setequal(names(term), c("levels", "sd")) && isTRUE(term[["levels"]] >= 1 && term[["sd"]] >= 0)
  }
  checkArgument(effects, is.null(effects) ||
                  (is.list(effects) && length(names(effects)) > 0 && all(vapply(effects, isTerm, TRUE))),
                "a list such as list(pride = c(levels = 40, sd = 0.7))", "effects")
  truths <- list(slopes = Filter(length, lapply(slopes, checkBeta, "beta")),
                 changing = checkBeta(given$changing, "changing"),
                 yearly = checkBeta(given$yearly, "yearly"), levels = vapply(effects, `[[`, 1, "levels"),
                 spreads = vapply(effects, `[[`, 1, "sd"),
                 betaBelow = checkNumber(given$betaBelow, 0, infinite = TRUE, name = "betaBelow"))
  truths$variables <- unique(unlist(lapply(truths$slopes, names), use.names = FALSE))
  all <- c(truths$variables, names(c(truths$changing, truths$yearly, effects)))
  if (anyDuplicated(all)) {
    refuse("Two of `beta`, `effects`, `changing` and `yearly` name ", ticked(all[anyDuplicated(all)]), ". Rename one.")
  }
  truths
}

checkBeta <- function(beta, name) {
  ok <- is.null(beta) || (is.numeric(beta) && all(is.finite(beta)) && !is.null(names(beta)) &&
                            identical(names(beta), make.names(names(beta), unique = TRUE)) &&
                            !any(names(beta) %in% lifeHistoryColumns))
  checkArgument(beta, ok, "numbers named after new columns, such as c(mass = 0.3)", name)
}

# Draws each level's effect, and the values of each of some years.
withDrawnEffects <- function(design, years) {
  design$effects <- Map(function(levels, sd) stats::rnorm(levels, 0, sd), design$levels, design$spreads)
  if (!is.null(design$yearly)) design$years <- normalColumns(years, names(design$yearly))
  design
}

normalColumns <- function(n, names) {
  matrix(stats::rnorm(n * length(names)), n, length(names), dimnames = list(NULL, names))
}

# `entryTime` is in years of the study. An animal has had its own values at entry all its life, and before the
# study the yearly ones were at their mean.
drawCovariates <- function(n, design, entryTime) {
  covariates <- normalColumns(n, design$variables)
  levels <- matrix(as.integer(unlist(lapply(design$levels, sample.int, n, TRUE))), n, length(design$levels))
  list(covariates = I(covariates), levels = I(levels), own = I(normalColumns(n, names(design$changing))),
       entryTime = entryTime)
}

shiftOf <- function(part, lives, design) {
  slopes <- design$slopes[[part]]
  if (is.null(slopes)) 0 else as.vector(lives$covariates[, names(slopes), drop = FALSE] %*% slopes)
}

riskOf <- function(lives, design, time = lives$entryTime) {
  effects <- lapply(seq_along(design$effects), function(k) design$effects[[k]][lives$levels[, k]])
  yearly <- if (!is.null(design$yearly)) {
    c(0, design$years %*% design$yearly)[pmin(pmax(floor(time + 1e-9) + 1, 0), nrow(design$years)) + 1]
  } else {
    0
  }
  lifelong <- if (is.infinite(design$betaBelow)) shiftOf("hazard", lives, design) else 0
  exp(Reduce(`+`, effects, lifelong + yearly + as.vector(lives$own %*% as.double(design$changing))))
}

foundChances <- function(chances, lives, design) {
  if (is.null(design$slopes[["found"]])) chances else
    stats::plogis(stats::qlogis(chances) + shiftOf("found", lives, design))
}

# Lives each life again from an age at which it was present, under the calendar and covariates that change. `born` is in
# years of the study. Gives the `lives`, and their `own` values from each age on.
liveThroughChanges <- function(lives, design, from, born, step = 1) {
  if (is.null(design$changing) && !isDated(design)) return(list(lives = lives))
  calendar <- design[["calendar"]]
  state <- replace(lives, c("row", "age", "born", "redraw"), list(seq_len(nrow(lives)), from, born, from + step))
  state$left <- stats::rexp(nrow(lives)) / ifelse(lives$immigrant, design$outsideRisk, 1)
  if (!is.null(design[["times"]])) state$redraw <- (floor((born + from) / step + 1e-9) + 1) * step - born
  own <- list(data.frame(row = state$row, fromAge = from, unclass(state$own)))
  while (nrow(state) > 0) {
    time <- state$born + state$age
    until <- nextChange(state, design, step)
    risk <- riskOf(state, design, time / step) * (calendar$worst %||% 1)
    start <- throughHazard("cumulative", state, design, state$age)
    spent <- risk * (throughHazard("cumulative", state, design, until) - start)
    dies <- spent >= state$left
    lives$dies[state$row] <- Inf
    lives$dies[state$row[dies]] <- pmax(throughHazard("ages", state[dies, ], design, (start + state$left / risk)[dies]),
                                        state$age[dies])
    state[c("age", "left")] <- list(until, state$left - spent)
    if (!is.null(calendar)) {
      spared <- which(dies)[isSpared(calendar, (state$born + lives$dies[state$row])[dies])]
      state$age[spared] <- lives$dies[state$row[spared]]
      state$left[spared] <- stats::rexp(length(spared)) / ifelse(state$immigrant[spared], design$outsideRisk, 1)
      lives$dies[state$row[spared]] <- Inf
      dies[spared] <- FALSE
    }
    state <- state[!dies & state$age < pmin(state$leaves, state$censored, 1e4), ]
    due <- which(state$age >= state$redraw - 1e-9)
    state$own[due, ] <- normalColumns(length(due), names(design$changing))
    state$redraw[due] <- state$redraw[due] + step
    own[[length(own) + 1]] <- data.frame(row = state$row, fromAge = state$age, unclass(state$own))[due, ]
  }
  own <- do.call(rbind, own)
  lives$dies <- pmin(lives$dies, lives$killed)
  list(lives = cbind(lives, birthTime = born), own = takeRows(own, order(own$row, own$fromAge)))
}

# The age up to which each animal's covariates hold.
nextChange <- function(state, design, step) {
  nextYear <- (floor((state$born + state$age) / step + 1e-9) + 1) * step - state$born
  pmin(if (is.null(design$changing)) Inf else state$redraw, if (is.null(design$yearly)) Inf else nextYear,
       if (is.null(design[["calendar"]])) Inf else pmax(state$censored, state$age))
}

withSimulatedCovariates <- function(records, lives, design) {
  for (name in design$variables) records[[name]] <- as.vector(lives$covariates[, name])
  for (k in seq_along(design$levels)) records[[names(design$levels)[k]]] <- as.vector(lives$levels[, k])
  records
}

# `moved` is how far each record's stated ages lie above its true ones.
withSimulatedEpisodes <- function(records, lived, design, moved) {
  own <- lived[["own"]]
  if (isDated(design)) records$birthDate <- 2001 + lived$lives$birthTime - moved
  episodes <- list(
    own = if (!is.null(design$changing)) data.frame(id = records$id[own$row], fromAge = own$fromAge + moved[own$row],
                                                    own[names(design$changing)]),
    yearly = if (!is.null(design$yearly)) data.frame(year = 2000 + seq_len(nrow(design$years)), design$years)
  )
  structure(records, episodes = if (any(lengths(episodes) > 0)) Filter(length, episodes))
}

trueSlopes <- function(design) {
  slopes <- design$slopes
  if (is.finite(design$betaBelow) && !is.null(slopes[["hazard"]])) {
    names(slopes$hazard) <- paste0(names(slopes$hazard), ":I(Age < ", design$betaBelow, ")TRUE")
  }
  slopes$hazard <- c(slopes[["hazard"]], design$changing, design$yearly)
  named <- Map(function(values, part) {
    stats::setNames(values, paste0("beta[", if (part != "hazard") paste0(part, ","), names(values), "]"))
  }, slopes, names(slopes))
  effects <- Map(function(values, term) stats::setNames(values, paste0("effect[", term, ",", seq_along(values), "]")),
                 design$effects, names(design$effects))
  c(unlist(unname(named)), stats::setNames(design$spreads, sprintf("sd[%s]", names(design$spreads))),
    unlist(unname(effects)))
}
