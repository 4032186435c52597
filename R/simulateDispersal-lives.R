# Simulated lives: births, moves and deaths, and who is in the study area during the study.

# Each animal's sex, covariates, and ages at natal dispersal and death.
births <- function(n, design, entryTime = numeric(n)) {
  sex <- as.character(ifelse(stats::runif(n) < design$probFemale, "f", "m"))
  lives <- data.frame(sex, drawCovariates(n, design, entryTime))
  cumulative <- stats::rexp(n) / riskOf(lives, design)
  lives$leaves <- design$settings$minDispersalAge +
    drawWaits(n, design$natal, design$settings$minDispersalAge) * exp(shiftOf("dispersal", lives, design))
  lives$leaves[!sex %in% dispersingSexes(design$settings)] <- Inf
  if (design$stayers > 0) {
    lives$leaves[stats::runif(n) < stats::plogis(stats::qlogis(design$stayers) + shiftOf("stayers", lives, design))] <-
      Inf
  }
  away <- which(is.finite(lives$leaves))
  if (design$outsideRisk != 1) {
    atLeaving <- throughHazard("cumulative", lives[away, ], design, lives$leaves[away])
    cumulative[away] <- withOutsideRisk(cumulative[away], atLeaving, design)
  }
  withKillers(cbind(lives, dies = throughHazard("ages", lives, design, cumulative)), design)
}

# The same animals, arriving at ages of their own and living on from there.
withOwnArrivals <- function(lives, design) {
  youngest <- design$settings$minDispersalAge
  lives$leaves <- youngest + drawWaits(nrow(lives), design$arrival, youngest, happens = TRUE)
  risk <- design$outsideRisk * riskOf(lives, design)
  for (sex in unique(lives$sex)) {
    own <- lives$sex == sex
    target <- throughHazard("cumulative", lives[own, ], design, lives$leaves[own]) + stats::rexp(sum(own)) / risk[own]
    lives$dies[own] <- pmax(throughHazard("ages", lives[own, ], design, target), lives$leaves[own])
  }
  withKillers(lives, design, lives$leaves)
}

nativeLives <- function(design, n) data.frame(births(n, design, rep(-1, n)), firstAge = 0, immigrant = FALSE)

immigrantLives <- function(design, n = design$n) {
  n <- round(n * design$immigration)
  lives <- births(n, design, if (is.null(design$yearly)) numeric(n) else stats::runif(n, 0, design$studyLength))
  lives <- lives[lives$leaves < lives$dies, ]
  if (!is.null(design$arrival)) lives <- withOwnArrivals(lives, design)
  lives$firstAge <- lives$leaves
  lives$immigrant <- rep(TRUE, nrow(lives))
  lives$leaves <- rep(Inf, nrow(lives))
  if (!is.null(design$secondary)) {
    # The age at leaving again, given that it comes after the arrival.
    alpha <- design$settings$minDispersalAge
    gamma <- design$secondary$gamma
    beyond <- stats::pgamma(lives$firstAge - alpha, gamma[1], gamma[2], lower.tail = FALSE, log.p = TRUE)
    lives$leaves <- alpha + stats::qgamma(beyond - stats::rexp(nrow(lives)), gamma[1], gamma[2], lower.tail = FALSE,
                                          log.p = TRUE)
  }
  lives
}

watchDuringStudy <- function(lives, design) {
  studyLength <- design$studyLength
  lives$censored <- Inf
  if (is.infinite(studyLength)) return(lives)
  ageAtStart <- growingTimes(nrow(lives), -studyLength, design$before, -design$growthRate)
  # Immigrants arrive at any time in the study, whatever their age, as they would from a steady population.
  arrival <- if (is.null(design$yearly)) stats::runif(nrow(lives), 0, studyLength) else lives$entryTime
  lives$censored <- studyLength + ifelse(lives$immigrant, lives$firstAge - arrival, ageAtStart)
  lives$firstAge <- ifelse(lives$immigrant, lives$firstAge, pmax(ageAtStart, 0))
  lives[pmin(lives$dies, lives$leaves) > lives$firstAge | lives$firstAge == 0, ]
}

# Adds the immigrants that arrived before the study and are still there. All who are there at its start are
# `standing`.
withEarlierImmigrants <- function(lives, design) {
  rate <- design$growthRate
  span <- function(from, to) if (rate == 0) to - from else (exp(rate * to) - exp(rate * from)) / rate
  earlier <- immigrantLives(replace(design, "yearly", list(NULL)),
                            design$n * span(-design$before, 0) / span(0, design$studyLength))
  earlier$firstAge <- earlier$firstAge - growingTimes(nrow(earlier), -design$before, 0, rate)
  earlier$censored <- design$studyLength + earlier$firstAge
  earlier <- earlier[pmin(earlier$dies, earlier$leaves) > earlier$firstAge, ]
  rbind(cbind(lives, standing = !lives$immigrant & lives$firstAge > 0),
        cbind(earlier, standing = rep(TRUE, nrow(earlier))))
}
