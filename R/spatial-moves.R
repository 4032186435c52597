# Captures as the model takes them: one for each animal and occasion, inside the area.

checkOccasions <- function(occasions, captures) {
  if (is.null(occasions)) {
    if (any(captures$occasion != round(captures$occasion)) || diff(range(captures$occasion)) > 1000) {
      refuse("The values of `occasion` are not whole numbers within a span of 1,000. List every survey in `occasions`.")
    }
    occasions <- seq(min(captures$occasion), max(captures$occasion))
    empty <- setdiff(occasions, captures$occasion)
    if (length(empty) > 0) {
      note("Nothing was caught on occasion ", listed(empty), ", which counts as a survey all the same. If there was ",
           "none, list the surveys in `occasions`.")
    }
  }
  ok <- is.numeric(occasions) && length(occasions) <= 1001 && all(is.finite(occasions)) && all(diff(occasions) > 0)
  checkArgument(occasions, ok, "the times of at most 1,001 surveys, in increasing order", "occasions")
  strays <- which(is.na(occasionNumber(captures$occasion, occasions)))
  if (length(strays) > 0) {
    refuse("`occasions` lacks ", listed(unique(captures$occasion[strays])), ", when ",
           listed(quoted(unique(captures$id[strays]))), " were caught. List the time of every survey.")
  }
  as.double(occasions)
}

occasionNumber <- function(times, occasions) match(signif(times, 12), signif(occasions, 12))

checkInside <- function(captures, region, occasions) {
  captures <- located(captures)
  outside <- which(!isInside(region, captures$x, captures$y, captures$number, edges = TRUE))
  if (length(outside) == 0) return(invisible())
  places <- paste0(signif(captures$x[outside], 7),
                   if (region$areas[[1]]$axes == 2) paste0(", ", signif(captures$y[outside], 7)))
  refuse(counted(length(outside), "capture lies", "captures lie"), " outside the area: ",
         listed(paste0("id ", quoted(captures$id[outside]), " on occasion ", occasions[captures$number[outside]],
                       " at (",
                       places, ")")),
         ". Correct the coordinates, or widen `area` to everywhere that animals could be seen.")
}

# One row for each animal and occasion, sorted. `region` is NULL for the ordinary model.
averageCaptures <- function(captures, region) {
  visit <- distinctRows(captures[c("animal", "number")])
  single <- captures[visit$first, c("animal", "number", "x", "y")]
  counts <- tabulate(visit$index)
  if (all(counts == 1)) return(single)
  note(counted(sum(counts[counts > 1]), "capture"), " shared an animal and an occasion, and became ",
       number(sum(counts > 1)), if (!is.null(region)) ", each at its captures' average position", ".")
  if (is.null(region)) return(single)
  means <- rowsum(as.matrix(captures[c("x", "y")]), visit$index, na.rm = TRUE) /
    sumsBy(!is.na(captures$x), visit$index, length(counts))
  inside <- is.na(means[, 1])
  inside[!inside] <- isInside(region, means[!inside, 1], means[!inside, 2], single$number[!inside], edges = TRUE)
  if (!all(inside)) {
    note("For ", number(sum(!inside)), " of them the average lies outside the area, so the nearest capture was used.")
    away <- rowSums((as.matrix(captures[c("x", "y")]) - means[visit$index, ])^2)
    nearest <- order(visit$index, signif(away, 9), captures$x, captures$y)
    single[c("x", "y")] <- captures[nearest[!duplicated(visit$index[nearest])], c("x", "y")]
  }
  single[inside, c("x", "y")] <- means[inside, ]
  single
}

located <- function(captures) if (anyNA(captures$x)) captures[!is.na(captures$x), ] else captures

# A row for each move between an animal's successive known positions.
movesOf <- function(captures) {
  captures <- located(captures)
  to <- which(diff(captures$animal) == 0) + 1
  data.frame(animal = captures$animal[to], from = captures$number[to - 1], to = captures$number[to],
             x = captures$x[to - 1], y = captures$y[to - 1], dx = captures$x[to] - captures$x[to - 1],
             dy = captures$y[to] - captures$y[to - 1])
}

# Exact repeats have unbounded density as a scale shrinks, so with them coordinates count as rounded.
choosePrecision <- function(precision, moves, coordinates) {
  if (!is.null(precision)) return(checkNumber(precision, 0))
  still <- as.matrix(moves[c("dx", "dy")[seq_along(coordinates)]]) == 0
  repeats <- sum(rowSums(still) == ncol(still))
  if (repeats == 0 && max(colMeans(still)) < 0.05) return(0)
  precision <- min(vapply(coordinates, roundingOf, 1))
  if (!is.finite(precision)) {
    refuse("Every capture is on the same spot, so movement cannot be estimated. Use kernel = \"none\".")
  }
  note(counted(if (repeats > 0) repeats else sum(rowSums(still) > 0), "recapture"), " repeated ",
       if (repeats > 0) "the last position" else "a coordinate", " exactly, so coordinates are taken as rounded to ",
       format(precision), ". Set `precision` if they are known more or less finely.")
  precision
}

# The spacing of the grid that the values lie on, or failing that their last decimal place.
roundingOf <- function(values) {
  gaps <- diff(sort(unique(values)))
  if (length(gaps) == 0) return(Inf)
  candidates <- c(signif(min(gaps), 6), 10^(floor(log10(min(gaps))) - 0:3))
  onGrid <- vapply(candidates, function(step) all(abs(gaps / step - round(gaps / step)) < 1e-3), TRUE)
  candidates[c(which(onGrid), 1)[1]]
}
