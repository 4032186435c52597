# Words of death. They are evidence that an ending is a death, and a sign that an unused column matters.

deathWords <- paste0(
  "dead|died|dies|death|deaths|deceased|mort|mortality|carcass|carcase|corpse|cadaver|remains|(road)?kill(ed)?|shot|",
  "euthani[sz]ed|euthanasia|culled|harvested|(de)?predated|drowned|necrops(y|ied)|tot|muerto"
)

causeWords <- paste0(
  deathWords, "|hunt(ed|er|ers|ing)?|harvest|cull|poach(ed|er|ers|ing)?|(de)?predat(ion|or|ors)|shooting|gunshot|",
  "starv(ed|ation)|malnutrition|disease|illness|infection|mange|rabies|poison(ed|ing)?|snar(e|ed|ing)|drowning|",
  "road|roadkill|traffic|vehicle|car|train|collision|electrocut(ed|ion)|accident|avalanche|infanticide|senescence|old|",
  "natural|human|anthropogenic|wolf|wolves|bear|lynx|cougar|puma|coyote|fox|lion|leopard|hyena|tiger|bobcat|",
  "wolverine|eagle|owl|hawk|raptor"
)

# Every word must be known, since "battery died" is no death.
namesACause <- function(texts) {
  fillers <- "by|of|to|a|an|the|found|hit|cause|caused|causes|legal|illegal|unknown|other|age"
  words <- strsplit(plainCode(texts), "[^a-z]+")
  vapply(words, function(own) {
    isCause <- grepl(paste0("^(", causeWords, ")$"), own)
    any(isCause) && all(isCause | grepl(paste0("^(", fillers, "|)$"), own))
  }, TRUE)
}

isNamedForDeath <- function(name) {
  grepl("^(is|found|known|animal|(date|day|year|yr)(of|found)?)?(dead|died|death|mort|carcass|killed|recovered)",
        plainName(name))
}

isNamedForCauses <- function(name) {
  grepl("^(cause|cod|killedby)$|(cause|reason|manner).*(death|mort)|(death|mort).*(cause|reason|type|agent)",
        plainName(name))
}

isNamedForLife <- function(name) grepl("^(is|still|right)?(cens|alive|surviv|living)", plainName(name))

# A column about a relative, or about prey, says nothing of the animal itself.
isAboutOthers <- function(name) {
  grepl("mother|mum|mom|^dam|father|dad|sire|parent|maternal|paternal|offspring|sibling|partner|^mate|prey|litter",
        plainName(name))
}

# Which rows of an unused column tell of a death.
tellsOfDeath <- function(values, name) {
  isText <- is.character(values) || is.factor(values)
  if (!isText && !isNamedForDeath(name)) return(FALSE)
  if (inherits(values, c("Date", "POSIXt"))) return(!is.na(values))
  distinct <- unique(values)
  # Words of death are among the first values of a long column, if they are common enough to matter.
  some <- utils::head(distinct, 2000)
  plain <- plainCode(some)
  isCause <- isNamedForCauses(name) & !plain %in% c(NA, blankSpellings, yesNoSpellings[["FALSE"]]) &
    !grepl(paste0(likeCensoring, "|^un[kd]"), plain)
  tells <- (isCause | grepl(paste0("\\b(", deathWords, ")\\b"), plain)) &
    !grepl("\\b(not|no|presumed|assumed|probably|possibly|likely|battery|collar|tag|mother|calf|cub|pup)\\b", plain)
  if (isNamedForDeath(name)) {
    isFlag <- all(plain %in% c(NA, blankSpellings, unlist(yesNoSpellings)))
    tells <- tells | (if (isFlag) plain %in% yesNoSpellings[["TRUE"]] else
                        grepl("(1[6-9]|2[01])[0-9]{2}([^0-9.]|$)", plain) & looksLikeDates(some))
    # An occasion or an age, which only the dead have.
    if (is.numeric(some) && anyNA(some)) tells <- tells | (some > 0) %in% TRUE
  }
  if (any(tells)) values %in% some[tells] else FALSE
}

# `isLive` marks the rows that were read as a living animal. `remedy` gives the advice for a column's name and values.
# Returns the names that it warned of.
cautionOnDeathWords <- function(read, isLive, remedy, explained = NULL) {
  spare <- read$spare()
  # A reader's own result has the causes under two names.
  if (any(vapply(spare[names(spare) != "cause"], identical, TRUE, spare[["cause"]]))) spare$cause <- NULL
  Filter(function(name) {
    rows <- if (!isAboutOthers(name)) which(tellsOfDeath(spare[[name]], name))
    rows <- rows[isLive(rows)]
    if (length(rows) == 0) return(FALSE)
    caution(ticked(name), " tells of a death (", someValues(spare[[name]][rows]), ") for id ",
            listed(quoted(unique(read$ids[rows])), 3), ", but it was not used, and ",
            if (length(rows) == 1) "that row does" else "those rows do", " not count as dead. ",
            remedy(name, spare[[name]]))
    TRUE
  }, setdiff(names(spare), explained))
}

# For a table of lives, where any of an animal's spells may hold its death.
cautionOnUnusedDeaths <- function(read, isDead, role, explained = NULL) {
  if (read$isChosen(role) || length(read$spare()) == 0) return(invisible())
  if (role == "fate") cautionOnUnusedSurvivors(read)
  # Ages that a reader made from dates stop at `studyEnd`, and keep the causes of later deaths.
  spare <- names(read$spare())
  if (read$has("lastAge") && "birthDate" %in% spare) explained <- c(explained, spare[isNamedForCauses(spare)])
  cautionOnDeathWords(read, function(rows) {
    if (length(rows) == 0) logical() else !isDead[rows] & !read$ids[rows] %in% read$ids[isDead & !is.na(read$ids)]
  }, function(name, values) fateRemedy(name, values, role, read), explained)
}

fateRemedy <- function(name, values, role, read) {
  if (isNamedForCauses(name) && role == "fate") {
    return(paste0("Record each death and its time. If they did not die, say columns = c(fate = ",
                  if (read$has("fate")) quoted(read$name("fate")) else "NA", ")."))
  }
  paste0("Correct them, or say which column holds the fate, as in columns = c(",
         if (role == "fate" && !read$has("lastAge") && looksLikeDates(values)) "deathDate" else role, " = ",
         quoted(name), ").")
}

# A second column of fates that has an animal alive where the first has it dead.
cautionOnUnusedSurvivors <- function(read) {
  spare <- read$spare()
  flags <- plainName(names(spare)) %in% c("alive", "censored")
  for (k in which((flags | names(spare) %in% names(read$rivals("fate"))) & read$has("fate"))) {
    distinct <- unique(spare[[k]])
    living <- distinct[plainCode(distinct) %in% c(livingWords, if (flags[k]) yesNoSpellings[["TRUE"]])]
    differing <- which(spare[[k]] %in% living & readFates(read$unlogged(), TRUE) %in% "dead")
    if (length(differing) > 0) cautionOnRival(read, "fate", names(spare)[k], differing)
  }
}
