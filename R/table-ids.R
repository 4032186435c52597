# Ids that would join different animals, or split one.

# Enough ids to show a fault that is common enough to matter.
mostJudgedIds <- 10000

# A spreadsheet shows a long tag number with six digits, and saves it so.
cautionOnRoundedIds <- function(ids, name) {
  some <- if (length(ids) > mostJudgedIds) ids[judgedRows(length(ids), 4000)] else ids
  rounded <- if (is.character(some)) unique(some[grepl("+", some, fixed = TRUE, useBytes = TRUE)])
  if (length(rounded) > 0) rounded <- grep("^[0-9]([.,][0-9]+)?[Ee][+]1[1-9]$", rounded, value = TRUE)
  if (length(rounded) == 0) {
    some <- unique(some[judgedRows(length(some), 50)])
    digits <- if (is.numeric(some)) sprintf("%.0f", some) else as.character(some)
    padded <- digits[which(endsWith(digits, "000000"))]
    if (length(padded) > length(digits) / 2) {
      rounded <- sprintf("%.5E", as.double(grep("^[0-9]{12,}$", padded, value = TRUE)))
    }
  }
  if (length(rounded) == 0) return(invisible())
  caution(ticked(name), " has the ids ", listed(quoted(rounded), 3), ", which a spreadsheet seems to have rounded, so ",
          "that different animals count as one. Go back to the full numbers, and keep that column as text.")
}

likeNoId <- "^(un-?[a-z]{3,}(ed|own|able)|unk|unid|no[nt]?[ -][a-z ]+|no(ring|tag|band|id)|none|new|[?-]+)$"

# In a log nothing but the id holds an animal's rows together. `animal` is from animalNumbers().
cautionOnLogIds <- function(read, animal) {
  if (!is.character(read$ids)) return(invisible())
  first <- utils::head(which(animal == seq_along(animal)), mostJudgedIds)
  ids <- read$ids[first]
  cautionOnLookalikes(ids, read$name("id"))
  words <- which(!grepl("[0-9]", ids, perl = TRUE) & !is.na(ids))
  if (length(words) == 0) return(invisible())
  isLoneWord <- length(words) == 1 && length(ids) > 30
  shared <- words[(isLoneWord | grepl(likeNoId, plainCode(ids[words]))) & tabulate(animal)[first[words]] > 1]
  if (length(shared) == 0) return(invisible())
  caution("All rows whose ", ticked(read$name("id")), " is ", listed(quoted(ids[shared]), last = "or"), " count as ",
          "one animal. If that stands for any animal without a mark, remove those rows.")
}
