#' Simulate captures with locations
#'
#' Follows the design of Schaub and Royle (2014), one of whose scenarios is the default. At each occasion but the last,
#' new animals are marked at uniformly random places in the area.
#'
#' @param area A [studyArea()] or an `sf` polygon, or a list with one for each occasion.
#' @param released The number of animals marked at each occasion, in each group.
#' @param occasions The number of occasions, or their times.
#' @param survival,recapture,sigma The rates and the kernel's scale, for a gap of 1. Named values, such as
#'   `c(f = 0.7, m = 0.25)`, make groups.
#' @param sigmaY The scale along y, if it differs.
#' @param kernel,df The distribution of a step along each axis, and the degrees of freedom of the t: one
#'   number, or one for each axis.
#' @param group The name of the column that holds the groups.
#' @param yearly The standard deviations of normal effects for each interval, on the logits of the rates, as in
#'   `c(survival = 0.5, recapture = 0.3)`. A fit finds them with `(1 | time)`.
#' @inheritParams simulateDispersal
#' @return A data frame of captures. Its attribute `truth` is a list: `parameters`, named as a fit's draws are, and
#'   `emigration`, the share of living animals that were outside the area.
#' @examples
#' captures <- simulateSpatialCJS(sigma = c(f = 3, m = 1), seed = 1)
#' head(captures)
#' attr(captures, "truth")
#' @export
simulateSpatialCJS <- function(area = studyArea(c(0, 15), c(0, 15)), released = 100, occasions = 7, survival = 0.7,
                               recapture = 0.8, sigma = sqrt(5), sigmaY = sigma, kernel = c("normal", "t", "laplace"),
                               df = 3, group = "sex", seed = NULL, yearly = NULL) {
  kernel <- checkChoice(kernel)
  times <- if (length(occasions) == 1) seq_len(checkCount(occasions, 2, 1001)) else occasions
  times <- checkOccasions(times, list(occasion = numeric()))
  region <- checkAreas(area, length(times))
  axes <- c("X", "Y")[seq_len(region$areas[[1]]$axes)]
  rates <- list(survival = survival, recapture = recapture, sigmaX = sigma, sigmaY = sigmaY)[seq_len(2 + length(axes))]
  groups <- checkGroupedRates(rates)
  released <- checkCount(released, 1, limits$records %/% length(times))
  df <- vapply(as.list(if (length(df) == 2) df else list(df, df)), checkPositive, 1, "df")
  step <- switch(kernel, normal = function(n, axis) stats::rnorm(n), t = function(n, axis) stats::rt(n, df[axis]),
                 laplace = function(n, axis) stats::rexp(n) - stats::rexp(n))
  checkYearly(yearly)

  study <- withSeed(seed, {
    effects <- lapply(yearly, stats::rnorm, n = length(times) - 1, mean = 0)
    walkAnimals(region, times, released, groups, rates, step, effects)
  })
  captures <- study$captures[order(study$captures$id), c("id", "occasion", tolower(axes), "group")]
  captures$group <- if (length(groups) > 0) groups[captures$group]
  names(captures)[names(captures) == "group"] <- checkArgument(group, isText(group), "a column's name", "group")
  parameters <- unlist(unname(Map(function(values, name) {
    stats::setNames(values, if (is.null(names(values))) name else paste0(name, "[", names(values), "]"))
  }, rates, names(rates))))
  if (kernel == "t") parameters[paste0("df", axes)] <- df[seq_along(axes)]
  for (rate in names(yearly)) {
    term <- if (length(yearly) > 1) paste0(rate, ",time") else "time"
    levels <- if (rate == "survival") times[-length(times)] else times[-1]
    parameters[c(paste0("sd[", term, "]"), paste0("effect[", term, ",", levels, "]"))] <-
      c(yearly[[rate]], effects[[rate]])
  }
  rownames(captures) <- NULL
  structure(captures, truth = list(parameters = parameters, emigration = study$emigration))
}

checkYearly <- function(yearly) {
  ok <- is.numeric(yearly) && isTRUE(all(yearly >= 0 & yearly < 100)) &&
    length(intersect(names(yearly), c("survival", "recapture"))) == length(yearly)
  checkArgument(yearly, is.null(yearly) || ok, "standard deviations named `survival` or `recapture`", "yearly")
}

checkGroupedRates <- function(rates) {
  groups <- unique(unlist(lapply(rates, names)))
  for (name in names(rates)) {
    values <- rates[[name]]
    most <- if (startsWith(name, "sigma")) 1e100 else 1
    ok <- is.numeric(values) && isTRUE(all(values >= 0 & values <= most)) &&
      if (is.null(names(values))) length(values) == 1 else setequal(names(values), groups)
    checkArgument(values, ok, paste0(if (most == 1) "a probability" else "a scale", ", or a named one for each group"),
                  sub("X$", "", name))
  }
  groups
}

walkAnimals <- function(region, times, released, groups, rates, step, effects) {
  rateOf <- function(name, group) {
    values <- rates[[name]] %||% 0
    if (!is.null(effects[[name]]) && t > 1) values <- stats::plogis(stats::qlogis(values) + effects[[name]][t - 1])
    if (is.null(names(values))) values else unname(values[groups[group]])
  }
  group <- rep(seq_len(max(1, length(groups))), each = released)
  animals <- data.frame(id = integer(), x = numeric(), y = numeric(), group = integer())
  captures <- list()
  counts <- c(outside = 0, living = 0)
  for (t in seq_along(times)) {
    gap <- if (t > 1) times[t] - times[t - 1] else 0
    animals <- animals[stats::runif(nrow(animals)) < rateOf("survival", animals$group)^gap, ]
    animals$x <- animals$x + sqrt(gap) * rateOf("sigmaX", animals$group) * step(nrow(animals), 1)
    animals$y <- animals$y + sqrt(gap) * rateOf("sigmaY", animals$group) * step(nrow(animals), 2)
    inside <- isInside(region, animals$x, animals$y, rep(t, nrow(animals)))
    counts <- counts + c(sum(!inside), nrow(animals))
    seen <- animals[inside & stats::runif(nrow(animals)) < rateOf("recapture", animals$group), ]
    marked <- if (t < length(times)) {
      data.frame(id = (t - 1L) * length(group) + seq_along(group), placesInside(region, t, length(group)), group)
    }
    animals <- rbind(animals, marked)
    captures[[t]] <- rbind(seen, marked)
    captures[[t]]$occasion <- rep(times[t], nrow(captures[[t]]))
  }
  list(captures = do.call(rbind, captures), emigration = counts[["outside"]] / counts[["living"]])
}

placesInside <- function(region, occasion, n) {
  area <- region$areas[[region$areaOf[occasion]]]
  places <- data.frame(x = numeric(), y = numeric())
  for (attempt in 1:1000) {
    tries <- max(2 * n, 1000)
    x <- stats::runif(tries, area$xlim[1], area$xlim[2])
    y <- if (area$axes == 2) stats::runif(tries, area$ylim[1], area$ylim[2]) else numeric(tries)
    places <- rbind(places, data.frame(x, y)[isInside(region, x, y, rep(occasion, tries)), ])
    if (nrow(places) >= n) return(places[seq_len(n), ])
  }
  refuse("The area fills almost none of the box around it, so no animal could be placed in it. Check its coordinates.")
}
