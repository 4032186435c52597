# Captures with a row for each.

captureEvents <- list(alive = c("1", "captured", "capture", "recaptured", "recapture", "seen", "live", "marked",
                                "released",
                                "new", "recap", "resighted"),
                      dead = c("died", "death", "found dead", "recovered", "recovery"), unseen = "0")

captureRowsLayout <- list(
  name = "a row for each capture",
  read = function(table, where, codes) {
    read <- columnReader(table, where, codes = codes)
    read$log$add(which(is.na(read$ids)), read$name("id"), "is empty", "Give every capture its animal's id.")
    time <- readOccasions(read)
    event <- if (read$has("event")) read$codes("event", captureEvents) else rep("alive", nrow(table))
    read$log$add(blankCodes(event), read$name("event"), "is empty", "Say whether the animal was alive or dead.")
    reportProblems(read$log$all())
    times <- sort(unique(time))
    if (length(times) > 1000) {
      refuse(ticked(read$name("occasion")), " has over 1,000 values. Group the captures into surveys.")
    }
    met <- which(event != "unseen")
    animal <- match(read$ids[met], unique(read$ids[met]))
    checkCells(as.double(max(animal, 1)) * length(times) / 2, "The histories", "Group the captures into fewer surveys.")
    # A byte for each occasion and a null after each history, which readBin() turns into text.
    bytes <- matrix(c(rep(charToRaw("0"), length(times)), as.raw(0)), length(times) + 1, max(animal, 0))
    place <- cbind(match(time[met], times), animal)
    bytes[place] <- charToRaw("1")
    dead <- place[event[met] == "dead", , drop = FALSE]
    # A death is reported on the occasion after it, so one in the season of a capture moves on to the next.
    alsoAlive <- paste(dead[, 1], dead[, 2]) %in% paste(place[, 1], place[, 2])[event[met] == "alive"]
    dead[, 1] <- dead[, 1] + alsoAlive
    bytes[dead[dead[, 1] <= length(times), , drop = FALSE]] <- charToRaw("2")
    histories <- list2DF(c(list(ch = readBin(as.vector(bytes), "character", ncol(bytes)), id = unique(read$ids[met])),
                           surveysColumn(times, ncol(bytes))))
    withAnimalColumns(histories, lapply(spareColumns(table, where), rowsOf, met), animal, "captures")
  }
)

# Where occasions lie within sessions, survival runs between the sessions, which then take the role of the occasion.
locateCaptureColumns <- function(table, aliases, columns) {
  where <- locateColumns(table, aliases, columns, repeatedIds = TRUE)
  if (!"occasion" %in% names(where) || "occasion" %in% names(columns) || !"id" %in% names(where)) return(where)
  at <- setdiff(match(c("session", "primary", "year", "season"), plainName(names(table))), c(NA, where))
  pairs <- function(first, second) length(distinctRows(lapply(table[c(first, second)], function(x) match(x, x)))$first)
  count <- function(column) length(unique(table[[column]]))
  session <- Find(function(column) {
    nested <- pairs(column, where[["occasion"]]) > count(where[["occasion"]]) ||
      (plainName(names(table)[column]) %in% c("session", "primary") && count(where[["occasion"]]) > count(column))
    nested && pairs(column, where[["id"]]) > count(where[["id"]])
  }, at)
  if (is.null(session)) return(where)
  note(ticked(names(table)[where[["occasion"]]]), " counts within each ", ticked(names(table)[session]),
       ", so survival runs between those sessions. To use it all the same, say columns = c(occasion = ",
       quoted(names(table)[where[["occasion"]]]), ").")
  c(replace(where, "occasion", session), secondary = where[["occasion"]])
}

readOccasions <- function(read) {
  labels <- read$column("occasion")
  if (is.character(labels) || is.factor(labels)) {
    distinct <- as.character(unique(labels))
    times <- if (all(grepl("^[[:alpha:]]+[ _.-]?[0-9]+$", distinct))) occasionTimes(distinct)
    if (length(times) > 0 && length(unique(sub("[0-9]+$", "", distinct))) == 1) return(times[match(labels, distinct)])
    if (length(distinct) == 1 && !grepl("[0-9]", distinct)) return(rep(1, length(labels)))
  }
  times <- read$numbers("occasion")
  read$log$add(which(isEmpty(times) | is.infinite(times)), read$name("occasion"), "is missing",
               "Fill it in, or remove that capture.")
  times
}
