captureAliases <- list(id = idAliases, occasion = c("primary", "year", "session"), x = "easting", y = "northing")

#' Read captures with their locations
#'
#' Reads a table with a row for each encounter, in any of the forms that [readLifeHistories()] accepts. It needs `id`,
#' `occasion` (or else `primary`, `year` or `session`) and `x`, and in two dimensions `y`. Other columns come along as
#' covariates.
#'
#' @inheritParams readLifeHistories
#' @param columns Other names for the columns, such as `c(id = "Ring", occasion = "Season")`.
#' @return A data frame with `id`, `occasion`, `x`, `y` and the other columns.
#' @examples
#' path <- tempfile(fileext = ".csv")
#' write.csv2(simulateSpatialCJS(released = 5, seed = 1), path, row.names = FALSE)
#' head(readCaptures(path))
#' @export
readCaptures <- function(path, columns = NULL, decimalMark = NULL, sheet = NULL, encoding = NULL) {
  checkArgument(path, isText(path), "the path of one file", "path")
  asCaptures(path, columns, decimalMark, sheet = sheet, encoding = encoding, located = NA)
}

# `located`: whether coordinates are needed (TRUE), ignored (FALSE), or read if present (NA).
asCaptures <- function(data, columns = NULL, decimalMark = NULL, located = TRUE, ...) {
  if (is.matrix(data)) data <- list(Y = data)
  if (is.list(data) && !is.data.frame(data)) data <- capturesFromArrays(data)
  columns <- checkColumnMap(columns, captureAliases)
  table <- tableFrom(data, allNames(captureAliases, columns), allNames(captureAliases, columns, "id"),
                     decimalMark = decimalMark, ...)
  where <- locateColumns(table, captureAliases, columns)
  if (!isFALSE(located)) checkProjected(table, where)
  requireColumns(table, where, c("id", "occasion", if (isTRUE(located)) "x"))
  read <- columnReader(table, where, decimalMark)
  read$log$add(which(is.na(read$ids)), read$name("id"), "is empty", "Give every capture its animal's id.")
  roles <- intersect(c("occasion", if (!isFALSE(located)) c("x", "y")), names(where))
  values <- lapply(stats::setNames(nm = roles), function(role) {
    numbers <- read$numbers(role)
    # A file may hold captures without places for the ordinary model, so the fit is what refuses them.
    gaps <- if (role == "occasion" || !is.na(located)) which(isEmpty(numbers) | is.infinite(numbers))
    read$log$add(gaps, read$name(role), "is missing", "Fill it in, or remove that capture.")
    numbers
  })
  reportProblems(read$log$all())
  withOtherColumns(c(list(id = read$ids), values), table, where)
}

checkProjected <- function(table, where) {
  if (isInDegrees(names(table)[if ("x" %in% names(where)) where else TRUE])) refuseDegrees("The table")
  if ("x" %in% names(where) && !"y" %in% names(where) && any(grepl("^y|north|^lat", plainName(names(table)[-where])))) {
    note("There is no `y` column, so the model has one dimension. If one of the others is y, map it with `columns`.")
  }
}

# The paper's matrix Y (animals by occasions) and array G (animals by occasions by axes).
capturesFromArrays <- function(arrays) {
  seen <- arrays[["Y"]]
  places <- arrays[["G"]]
  if (!is.matrix(seen) || !all(seen %in% c(0, 1, NA))) {
    refuse("`captures` must be a data frame, or list(Y = , G = ) with Y a matrix of 0 and 1, animals by occasions.")
  }
  at <- which(seen == 1, arr.ind = TRUE)
  at <- unname(at[order(at[, 1]), , drop = FALSE])
  table <- data.frame(id = (rownames(seen) %||% seq_len(nrow(seen)))[at[, 1]], occasion = at[, 2])
  if (!is.null(places)) {
    if (!is.numeric(places) || !identical(dim(places)[1:2], dim(seen)) || length(places) > 2 * length(seen)) {
      refuse("`G` must be an array of animals by occasions by 1 or 2 coordinates, to match `Y`.")
    }
    places <- array(places, c(dim(seen), length(places) / length(seen)))
    for (axis in seq_len(dim(places)[3])) table[[c("x", "y")[axis]]] <- places[cbind(at, axis)]
  }
  for (name in setdiff(names(arrays), c("Y", "G"))) {
    checkArgument(arrays[[name]], length(arrays[[name]]) == nrow(seen), "a value for each row of `Y`", name)
    table[[name]] <- arrays[[name]][at[, 1]]
  }
  table
}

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
  means <- rowsum(as.matrix(captures[c("x", "y")]), visit$index) / counts
  inside <- isInside(region, means[, 1], means[, 2], single$number, edges = TRUE)
  if (!all(inside)) {
    note("For ", number(sum(!inside)), " of them the average lies outside the area, so the nearest capture was used.")
    away <- rowSums((as.matrix(captures[c("x", "y")]) - means[visit$index, ])^2)
    nearest <- order(visit$index, signif(away, 9), captures$x, captures$y)
    single[c("x", "y")] <- captures[nearest[!duplicated(visit$index[nearest])], c("x", "y")]
  }
  single[inside, c("x", "y")] <- means[inside, ]
  single
}

# A row for each move between an animal's successive captures.
movesOf <- function(captures) {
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
