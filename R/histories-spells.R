# Rows and animals. Several rows may be spells of one animal, and one row may stand for several.

# The rows of animals that have several, in order of age, each with the `previous` one of its animal.
spellsOf <- function(records, by = character()) {
  if (!anyDuplicated(records$id, incomparables = NA)) return(NULL)
  animal <- distinctRows(lapply(records[c("id", by)], function(column) match(column, column)))$index
  animal[is.na(records$id)] <- -seq_len(sum(is.na(records$id)))
  ordered <- order(animal, records$firstAge, records$lastAge)
  later <- which(diff(animal[ordered]) == 0) + 1
  if (length(later) > 0) {
    list(animal = match(animal, unique(animal)), row = ordered[later], previous = ordered[later - 1])
  }
}

overlaps <- function(records, spells) {
  (records$firstAge[spells$row] < records$lastAge[spells$previous] * (1 - 1e-9) |
     records$lastAge[spells$row] == records$firstAge[spells$previous]) %in% TRUE
}

# Returns the spells.
checkSpells <- function(records, by, read) {
  if (!read$has("id")) return(NULL)
  read$log$add(which(is.na(records$id)), read$name("id"), "is empty", "The record is kept, with no id.", blocks = FALSE)
  spells <- spellsOf(records, by)
  add <- function(faulty, problem, remedy) {
    read$log$add(sort(unique(c(spells$row[which(faulty)], spells$previous[which(faulty)]))), read$name("id"), problem,
                 remedy)
  }
  overlapping <- overlaps(records, spells)
  add(overlapping, "is repeated, at ages that overlap",
      "Keep one row for each spell of an animal, or give different animals different ids.")
  add(!overlapping & records$fate[spells$previous] == "dead", "is repeated after the animal's death",
      "Correct the fate, or give different animals different ids.")
  add(!overlapping & records$sex[spells$previous] != records$sex[spells$row], "is repeated with another sex",
      "Correct the sex, or give different animals different ids.")
  spells
}

# Adds each record's `animal`, and gives all its spells the sex that any of them has.
withAnimals <- function(table, spells) {
  if (!is.null(spells)) {
    table$.animal <- spells$animal
    table$sex <- perAnimal(table$sex, spells$animal, !is.na(table$sex))[spells$animal]
  }
  repeatedByFreq(table)
}

repeatedByFreq <- function(table) {
  freq <- table[["freq"]]
  if (is.null(freq) || all(freq == 1)) return(table)
  if (sum(freq) > limits$records) {
    refuse("`freq` adds up to ", number(sum(freq)), " animals, and the limit is ", number(limits$records), ".")
  }
  table <- takeRows(table, rep.int(seq_along(freq), freq))
  if (!is.null(table$.animal)) table$.animal <- distinctRows(list(table$.animal, sequence(freq)))$index
  table
}

readFreq <- function(read) {
  if (!read$has("freq")) return(NULL)
  freq <- read$numbers("freq")
  read$log$add(which(isEmpty(freq) | freq < 0 | freq != round(freq) | is.infinite(freq)), read$name("freq"),
               "is not a whole number of animals",
               "Give a count, or say columns = c(freq = NA) if it is something else.")
  cautionOnLargeCounts(freq, read)
  list(freq = freq)
}

# Sums the columns of an animal's spells, so that loo() leaves out whole animals.
byAnimal <- function(pointwise, animal) {
  if (is.null(animal)) return(pointwise)
  structure(t(rowsum(t(pointwise), animal, reorder = FALSE)),
            dimnames = list(NULL, colnames(pointwise)[!duplicated(animal)]))
}

countAnimals <- function(records) if (is.null(records[["animal"]])) nrow(records) else length(unique(records$animal))
