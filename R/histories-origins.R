# Where animals came from: immigrants, and those that were already there when the study began.

originRoles <- c("arrivedEarlier", "originUnknown")

originSpellings <- list(
  "TRUE" = c("immigrant", "immigrants", "immigrated", "immigration", "imm", "immig", "migrant", "incomer", "non-natal"),
  "FALSE" = c("natal", "native", "resident", "local", "philopatric", "born", "born here")
)

# BaSTA's T is an entry by truncation.
readImmigrants <- function(read, rows) {
  if (read$has("immigrant") || !read$has("entryType")) return(readYesNo(read, "immigrant", rows))
  read$codes("entryType", list("TRUE" = c("i", "immigrant", "immigration"),
                               "FALSE" = c("b", "c", "o", "t", "birth", "born"))) %in% "TRUE"
}

# Those of the two columns that the table has.
readOrigins <- function(read, rows) {
  lapply(stats::setNames(nm = Filter(read$has, originRoles)), function(role) readYesNo(read, role, rows))
}

# `movedIn` marks the immigrants whose entry was moved from their arrival to the start of the study.
withEarlierArrivals <- function(origins, movedIn, outside) {
  if (any(movedIn)) movedIn[outside] <- FALSE
  if (!any(movedIn)) return(origins)
  note("The arrival of ", counted(sum(movedIn), "immigrant"), " lies before `studyStart`. Each enters then, with ",
       "`arrivedEarlier` set.")
  replace(origins, "arrivedEarlier", list(movedIn | (origins$arrivedEarlier %||% FALSE)))
}

# `rows` are the places of these animals in the table.
checkOrigins <- function(origins, immigrant, read, rows = seq_along(immigrant)) {
  known <- immigrant | (origins$arrivedEarlier %||% FALSE)
  read$log$add(rows[which(origins$originUnknown & known)], read$name("originUnknown"), "is set for a known immigrant",
               "Set it only where `immigrant` and `arrivedEarlier` are not.")
}
