# Reading one column as numbers, codes or ids. What cannot be read goes to the log and becomes NA.

# Reads the columns of `table` by role. `where` is from locateColumns().
columnReader <- function(table, where, decimalMark = NULL, codes = NULL, isFirstLook = TRUE) {
  has <- function(role) role %in% names(where)
  name <- function(role) if (has(role)) names(table)[where[[role]]] else role
  column <- function(role) {
    values <- table[[where[[role]]]]
    if (!is.atomic(values) && !inherits(values, "POSIXlt") || NCOL(values) > 1) {
      refuse(ticked(name(role)), " must hold one value in each row, and it is a ", class(values)[1], ".")
    }
    values
  }
  ids <- if (has("id")) idsAsGiven(column("id"), attr(table, "lines")) else seq_len(nrow(table))
  if (has("id") && isFirstLook) cautionOnRoundedIds(ids, name("id"))
  log <- problemLog(table, if (has("id")) ids)
  marks <- list(chosenMark = markName(decimalMark), likelyMark = attr(table, "likelyMark") %||% "Point")
  list(
    where = where, has = has, name = name, column = column, ids = ids, log = log, recoded = names(codes),
    unlogged = function() columnReader(table, where, decimalMark, codes, FALSE),
    isChosen = function(role) role %in% names(attr(table, "columns")),
    spare = function() plainSpareColumns(table, where), rivals = function(role) rivalsOf(table, where, role),
    numbers = function(role) readNumbers(column(role), name(role), marks, log),
    bounds = function(role) readBounds(column(role), name(role), marks, log),
    codes = function(role, spellings) readCodes(column(role), name(role), role, spellings, codes[[role]], log)
  )
}

# In a file ids are text, also where the column was not known for one before it was read.
idsAsGiven <- function(ids, lines) {
  if (is.numeric(ids) && !is.null(lines)) return(ifelse(is.na(ids), NA, sprintf("%.15g", ids)))
  if (is.factor(ids)) as.character(ids) else ids
}

# An empty cell is NA, and one that could not be read is NaN, so that each is reported only once.
readNumbers <- function(values, name, marks, log) {
  if (inherits(values, c("Date", "POSIXt"))) {
    refuse(ticked(name), " holds dates where numbers are expected. Check the column's format and name.")
  }
  if (inherits(values, "difftime")) note(ticked(name), " is in ", units(values), ", so all ages must be.")
  if (is.numeric(values) || inherits(values, "difftime")) return(nanAsNa(as.double(values)))
  texts <- validText(values)
  reply <- callCore("table.numbers", c(marks, list(texts = texts)))
  log$add(sort(reply$unreadable), name, "is not a number", "Write a plain number, with no unit or remark.",
          texts[sort(reply$unreadable)])
  log$add(reply$inDoubt, name, "has a mark that may be decimal or may group thousands",
          "Say which with decimalMark = \".\" or \",\".", texts[reply$inDoubt])
  replace(nanAsNa(reply$values), c(reply$unreadable, reply$inDoubt), NaN)
}

# Numbers that may be infinite, as R writes them.
readBounds <- function(values, name, marks, log) {
  if (!is.character(values)) return(readNumbers(values, name, marks, log))
  sign <- c(1, 1, -1)[match(sub("inity$", "", plainCode(values)), c("inf", "+inf", "-inf"))]
  ifelse(is.na(sign), readNumbers(replace(values, !is.na(sign), NA), name, marks, log), sign * Inf)
}

isEmpty <- function(numbers) is.na(numbers) & !is.nan(numbers)

whichEmpty <- function(numbers) if (anyNA(numbers)) which(isEmpty(numbers)) else integer()

# A long column is seldom copied for nothing.
nanAsNa <- function(numbers) if (anyNA(numbers)) replace(numbers, is.nan(numbers), NA) else numbers

plainCode <- function(text) {
  if (!any(grepl("[^A-Za-z0-9]", text, perl = TRUE, useBytes = TRUE))) return(tolower(as.character(text)))
  tolower(trimws(gsub("[\\h_]+", " ", validText(text), perl = TRUE)))
}

# Labels are the user's own, so those that differ only in case, spaces or a full stop are pointed out and not merged.
cautionOnLookalikes <- function(labels, name) {
  if (!is.character(labels) && !is.factor(labels)) return(invisible())
  distinct <- as.character(unique(labels))
  plain <- sub("[.]$", "", plainCode(distinct), perl = TRUE)
  alike <- distinct[plain %in% plain[anyDuplicated(plain, incomparables = NA)]]
  if (length(alike) > 0) {
    caution(ticked(name), " has the values ", listed(quoted(alike)), ", which count as different. If they are the ",
            "same, spell them alike.")
  }
}

blankSpellings <- c("", "na", "n/a", "n.a.", "#n/a", "null", "nan", ".", "-", "--", "?")

yesNoSpellings <- list(
  "TRUE" = c("true", "t", "yes", "y", "1", "1.0", "x", "wahr", "vrai", "verdadero", "ja", "oui", "si", "\u2713"),
  "FALSE" = c("false", "f", "no", "n", "0", "0.0", "falsch", "faux", "falso", "nein", "non", "none")
)

# `spellings` lists the accepted spellings of each meaning. The result's attribute marks the rows that were refused.
readCodes <- function(values, name, role, spellings, extra, log) {
  # A few rows show all the codes of most columns, which saves a pass over the rest.
  distinct <- unique(values[judgedRows(length(values), 200)])
  index <- match(values, distinct)
  if (anyNA(index)) {
    rare <- which(is.na(index))
    distinct <- unique(c(distinct, values[rare]))
    index[rare] <- match(values[rare], distinct)
  }
  meanings <- c(rep(names(spellings), lengths(spellings)), names(spellings), rep("NA", length(blankSpellings)))
  names(meanings) <- c(unlist(spellings), tolower(names(spellings)), blankSpellings)
  meanings <- c(codeMap(extra, role, names(spellings)), meanings)
  meaning <- unname(meanings[match(plainCode(distinct), names(meanings))])
  meaning[is.na(distinct)] <- meanings[["na"]]
  refused <- if (anyNA(meaning)) which(is.na(meaning)[index])
  if (length(refused) > 0) {
    log$add(refused, name, "has an unknown code", codesRemedy(values[refused], name, role, names(spellings), extra),
            as.character(values[refused]))
  }
  meaning[meaning %in% "NA"] <- NA
  if (length(refused) > 0) return(structure(meaning[index], refused = refused))
  if (identical(meaning, distinct)) as.vector(values) else meaning[index]
}

# Lists every unknown code with its count, and an argument to paste in which only the meanings need checking.
codesRemedy <- function(unknown, name, role, meanings, given) {
  counts <- utils::head(sort(table(as.character(unknown)), decreasing = TRUE), 60)
  cautious <- intersect(c("ignore", "missing", "NA", "FALSE", meanings), meanings)[1]
  areFates <- all(c("dead", "alive") %in% meanings) && !"unseen" %in% meanings
  likely <- (if (areFates) flagMeanings(names(counts), name)) %||% likelyMeanings(names(counts), meanings, cautious)
  proposed <- c(codeMap(given, role, meanings), stats::setNames(likely, names(counts)))
  paste0("The unknown codes are ", listed(paste0(quoted(names(counts)), " (", number(as.vector(counts)), ")"), Inf),
         ". Say whether each means ", listed(writtenCodes(meanings), Inf, "or"), ", starting from ",
         codesArgument(role, proposed), ".")
}

meaningHints <- c(alive = "ship|transf|sold|loan|export|remov", died = "died|dead|death|kill", dead = "died|dead|kill",
                  lastSeen = "^l(ast)?.?seen", firstSeen = "^f(irst)?.?seen", immigrated = "^imm",
                  emigrated = "^em(ig|$)")

# Only ever proposed to the user, never applied.
likelyMeanings <- function(codes, meanings, otherwise) {
  likely <- rep(otherwise, length(codes))
  for (meaning in intersect(names(meaningHints), meanings)) {
    likely[grepl(meaningHints[[meaning]], codes, ignore.case = TRUE)] <- meaning
  }
  likely
}

# For the two kinds of flag in which 1 is not a death, or else NULL.
flagMeanings <- function(codes, name) {
  plain <- plainCode(codes)
  isYesNo <- length(plain) > 0 && all(plain %in% unlist(yesNoSpellings))
  if (isNamedForLife(name) && isYesNo) return(ifelse(plain %in% yesNoSpellings[["TRUE"]], "alive", "dead"))
  if (setequal(plain, c("1", "2"))) ifelse(plain == "1", "alive", "dead")
}

writtenCodes <- function(meanings) ifelse(meanings %in% c("NA", "TRUE", "FALSE"), meanings, quoted(meanings))

codesArgument <- function(role, meanings) {
  paste0("codes = list(", role, " = c(",
         paste(encodeString(names(meanings), quote = "\""), "=", writtenCodes(meanings), collapse = ", "), "))")
}

# The user's codes as c(code = meaning). list(meaning = codes) is taken too.
codeMap <- function(extra, role, meanings) {
  if (length(extra) == 0) return(character())
  given <- rep(names(extra) %||% NA, lengths(extra))
  values <- as.character(unlist(extra, use.names = FALSE))
  values[is.na(values)] <- "NA"
  if (!anyNA(given) && all(values %in% c(meanings, "NA"))) return(stats::setNames(values, plainCode(given)))
  if (all(given %in% meanings)) return(stats::setNames(given, plainCode(values)))
  refuse("`codes` for ", ticked(role), " must map each code to ", listed(quoted(meanings), Inf, "or"), ".")
}

checkCodes <- function(codes, roles) {
  ok <- is.null(codes) || (is.list(codes) && length(names(codes)) > 0 && all(names(codes) %in% roles))
  checkArgument(codes, ok, paste0("a list with an element for ", listed(ticked(roles), Inf, "or"), ", such as list(",
                                  roles[1], " = c(code = \"meaning\"))"), "codes")
}

# Yes or no. A blank means no, as it does in most field sheets.
readYesNo <- function(read, role, rows) {
  if (!read$has(role)) return(rep(FALSE, rows))
  values <- read$column(role)
  if (is.logical(values) && !anyNA(values) && !role %in% read$recoded) return(as.vector(values))
  answers <- read$codes(role, if (role == "immigrant") Map(c, yesNoSpellings, originSpellings) else yesNoSpellings)
  read$log$add(blankCodes(answers), read$name(role), "is empty", "It was read as no.", blocks = FALSE)
  answers %in% "TRUE"
}

blankCodes <- function(codes) if (anyNA(codes)) setdiff(which(is.na(codes)), attr(codes, "refused"))
