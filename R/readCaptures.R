#' Read captures with their locations
#'
#' Reads a table with a row for each encounter, in any of the forms that [readLifeHistories()] accepts, or the capture
#' file of the secr package. It needs `id` and `occasion` (or else `primary`, `year` or `session`). Positions are `x`,
#' with `y` in two dimensions; or `longitude` and `latitude`, which the fit projects; or a `trap` that `traps` locates.
#' A capture may have no position. Other columns come along as covariates.
#'
#' Where there are sessions and occasions within them, survival runs between the sessions. They become `occasion`, and
#' the others `secondary`. Rows for carcasses and for animals that were not met are left out.
#'
#' @inheritSection readEncounters Logs with a row for each capture
#' @param path The path of a file, or a data frame.
#' @inheritParams readLifeHistories
#' @param columns Other names for the columns, such as `c(id = "Ring", occasion = "Season")`.
#' @param traps A trap file of the secr package, or a table or its path with `trap`, `x` and `y`. Or several, one
#'   for each session, in order or named by session.
#' @param codes Other codes of `event` and `detected`, and the times of named sessions, such as
#'   `list(occasion = c(spring = 1, autumn = 1.5))`.
#' @return A data frame with `id`, `occasion`, the coordinates and the other columns.
#' @examples
#' path <- tempfile(fileext = ".csv")
#' write.csv2(simulateSpatialCJS(released = 5, seed = 1), path, row.names = FALSE)
#' head(readCaptures(path))
#' @export
readCaptures <- function(path, columns = NULL, decimalMark = NULL, sheet = NULL, encoding = NULL, traps = NULL,
                         quiet = FALSE, codes = NULL, dateFormat = NULL, faulty = c("stop", "drop")) {
  asCaptures(path, columns, decimalMark, located = NA, traps = traps, quiet = checkFlag(quiet), codes = codes,
             dateFormat = dateFormat, faulty = checkChoice(faulty), sheet = sheet, encoding = encoding)
}

# `located`: whether coordinates are needed (TRUE), ignored (FALSE), or read if present (NA).
asCaptures <- function(data, columns = NULL, decimalMark = NULL, located = TRUE, traps = NULL, quiet = NA, codes = NULL,
                       dateFormat = NULL, faulty = "stop", ...) {
  aliases <- c(logAliases(), rolesFor("x", "y", "longitude", "latitude", "trap"))
  columns <- checkColumnMap(columns, aliases)
  checkCodes(codes, c("event", "detected", "occasion"))
  if (!is.null(traps)) traps <- readTrapSets(traps, encoding = if (is.character(traps)) list(...)$encoding)
  known <- allNames(aliases, columns)
  table <- if (isText(data)) secrCaptures(data, traps, known, decimalMark = decimalMark, ...)
  layout <- if (is.null(table)) "a row for each capture" else "secr's format"
  table <- table %||%
    tableFrom(capturesAsTable(data), known, allNames(aliases, columns, c("id", if (!is.null(traps)) "trap")),
              decimalMark = decimalMark, ...)
  table <- withChosenColumns(table, columns)
  where <- positionColumns(table, locateCaptureColumns(table, aliases, columns, codes), located, traps)
  if ("secondary" %in% names(where)) table <- withoutEmptySessions(table, table[[where[["id"]]]])
  if (is.na(located)) cautionOnUnusedArguments(columns, codes, names(where), layout)
  if (all(!is.null(traps), !"trap" %in% names(where), layout != "secr's format")) {
    caution("`traps` was not used, since the table has positions. To use it, say columns = c(x = NA, y = NA).")
  }
  read <- columnReader(table, where, decimalMark, codes)
  log <- readCaptureLog(read, codes, dateFormat)
  ours <- c(list(id = read$ids, occasion = log$time), readPositions(read, traps, log$time, attr(table, "sessions")),
            secondaryColumn(read, log))
  sound <- soundRows(log, read, faulty)
  captures <- liveCaptures(withOtherColumns(ours, table, usedColumns(table, where[names(where) != "trap"], columns)),
                           log, sound$rows)
  if (nrow(captures) == nrow(table)) cautionOnTwoSexes(captures, log$animal) else cautionOnTwoSexes(captures)
  unplaced <- if (length(ours) > 2) sum(is.na(captures[[3]])) else 0
  animals <- if (nrow(captures) == nrow(table)) sum(log$animal == seq_along(log$animal)) else
    length(unique(captures$id))
  counts <- paste0(counted(animals, "animal"), " on ",
                   counted(length(unique(captures$occasion)), "occasion"),
                   if (unplaced > 0) paste(";", counted(unplaced, "capture has", "captures have"), "no position"))
  noteReading(layout, table, where, counts, quiet, unplaced == 0)
  structure(captures, problems = sound$problems)
}

# The spatial model knows live captures only, and takes every animal to be released again.
liveCaptures <- function(captures, log, rows) {
  if (length(rows) == nrow(captures) && all(log$event == "alive") && !any(log$removed)) return(captures)
  events <- log$event[rows]
  if (!any(events == "alive")) refuse("No row of the log is a live capture. Check `codes` and `columns`.")
  if (any(events != "alive")) {
    note("Left out the rows that are no live capture: ", countsOf(events, c("unseen", "dead")), ".")
  }
  if (any(log$removed[rows])) {
    caution("A minus sign marks a death at capture for ", listed(quoted(captures$id[rows][log$removed[rows]])),
            ". That capture was kept, and fitSpatialCJS() counts the animal as released, so survival includes such ",
            "deaths.")
  }
  takeRows(captures, rows[events == "alive"])
}

capturesAsTable <- function(data) {
  if (is.matrix(data) && !"id" %in% plainName(colnames(data))) data <- list(Y = data)
  if (is.list(data) && !is.data.frame(data)) return(capturesFromArrays(data))
  if (!inherits(data, "sf")) return(data)
  places <- sf::st_coordinates(data)[, 1:2, drop = FALSE]
  colnames(places) <- if (isTRUE(sf::st_is_longlat(data))) c("longitude", "latitude") else c("x", "y")
  cbind(sf::st_drop_geometry(data)[setdiff(names(data), c(attr(data, "sf_column"), "x", "y", colnames(places)))],
        places)
}

# Keeps the roles of one way of giving positions.
positionColumns <- function(table, where, located, traps) {
  ways <- list(c("x", "y"), c("longitude", "latitude"), "trap")
  possible <- c("x" %in% names(where), all(ways[[2]] %in% names(where)) & is.null(traps), !is.null(traps))
  chosen <- match(TRUE, possible & !isFALSE(located), 0)
  where <- where[!names(where) %in% unlist(ways[seq_along(ways) != chosen])]
  requireColumns(table, where, c("id", "occasion", if (chosen == 3) "trap", if (isTRUE(located) && chosen == 0) "x"),
                 if (isTRUE(located)) " Positions can also come from `traps`.")
  if (all(chosen == 1, !"y" %in% names(where), any(grepl("^y|north|^lat", plainName(names(table)[-where]))))) {
    note("There is no `y` column, so the model has one dimension. If one of the others is y, map it with `columns`.")
  }
  # Degrees stay degrees under any role.
  if (chosen == 1 && isInDegrees(names(table)[where])) names(where)[match(c("x", "y"), names(where))] <- ways[[2]]
  where
}

secondaryColumn <- function(read, log) {
  if (!read$has("secondary")) return(NULL)
  list(secondary = if (any(log$removed)) abs(read$column("secondary")) else read$column("secondary"))
}

readPositions <- function(read, traps, time, sessions) {
  if (read$has("trap")) return(placesOfTraps(read, traps, time, sessions))
  places <- lapply(stats::setNames(nm = Filter(read$has, c("x", "y", "longitude", "latitude"))), read$numbers)
  for (role in names(Filter(function(place) !is.finite(sum(place)), places))) {
    partial <- isEmpty(places[[role]]) & !Reduce(`&`, lapply(places, isEmpty))
    read$log$add(which(partial | is.infinite(places[[role]])), read$name(role), "is missing",
                 "Fill it in, or leave both coordinates empty for a capture with no position.")
  }
  if (read$has("longitude")) checkDegrees(places$longitude, places$latitude, "The table")
  cautionOnFarPlaces(places, read)
  places
}

# Zeros for no position, or a lost digit. A distant site is no fault, since its animals are never met near the rest.
cautionOnFarPlaces <- function(places, read) {
  some <- lapply(places, function(place) stats::na.omit(place[judgedRows(length(place), 200)]))
  if (length(places) == 0 || min(lengths(some)) < 8) return(invisible())
  middles <- lapply(some, stats::median)
  reach <- 200 * max(unlist(Map(function(place, middle) stats::median(abs(place - middle)), some, middles)))
  isFar <- function(place, middle) abs(place - middle) > reach
  if (!isTRUE(reach > 0 && reach < Inf)) return(invisible())
  if (!any(unlist(Map(isFar, lapply(places, range, na.rm = TRUE), middles)))) return(invisible())
  far <- Reduce(`|`, Map(isFar, places, middles))
  rows <- which(far & (Reduce(`&`, lapply(places, `==`, 0)) | read$ids %in% read$ids[which(!far)]))
  if (length(rows) == 0) return(invisible())
  positions <- do.call(paste, c(lapply(unname(places), function(place) sprintf("%.10g", place[rows])), sep = ", "))
  caution("The position of ", listed(paste0("id ", quoted(read$ids[rows]), " (", positions, ")"), 3), " is very far ",
          "from the rest. Correct it, or leave both coordinates empty for a capture with no position.")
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
