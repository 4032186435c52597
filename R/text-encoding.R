# read.csv() gives a file's bytes with no declared encoding, which R refuses to sort, and may be unable to print.

# Text that is valid UTF-8 is taken for that. Any other is in the session's encoding if it can be, or else Western.
declaredText <- function(text) {
  if (length(text) > 1000 && isSoundUtf8(text)) return(enc2utf8(text))
  foreign <- which(grepl("[^\\x01-\\x7f]", text, perl = TRUE, useBytes = TRUE))
  if (length(foreign) == 0) return(text)
  distinct <- unique(text[foreign])
  declared <- iconv(distinct, "UTF-8", "UTF-8")
  declared[!validUTF8(distinct) | Encoding(distinct) == "latin1"] <- NA
  for (encoding in c("", "CP1252", "latin1")) {
    open <- is.na(declared) & (nzchar(encoding) | Encoding(distinct) == "unknown")
    declared[open] <- iconv(distinct[open], encoding, "UTF-8")
  }
  replace(text, foreign, declared[match(text[foreign], distinct)])
}

# Far quicker than a search for accents in a long column.
isSoundUtf8 <- function(text) {
  l10n_info()[["UTF-8"]] && all(validUTF8(text)) && !"bytes" %in% Encoding(text[judgedRows(length(text), 50)])
}

# Outside UTF-8, R prints a letter that it lacks as <U+00E9>, and turns it into that in the names of a vector.
withLettersRestored <- function(text) {
  for (k in grep("<U+", text, fixed = TRUE)) {
    at <- gregexpr("<U[+][0-9A-F]{4,8}>", text[k])
    regmatches(text[k], at) <- list(intToUtf8(strtoi(gsub("[<U+>]", "", regmatches(text[k], at)[[1]]), 16), TRUE))
  }
  text
}

# As declaredText(), for the values of a vector, a factor, or a table or list of them.
withDeclaredText <- function(x) {
  if (is.character(x)) return(declaredText(x))
  if (is.factor(x)) {
    declared <- declaredText(levels(x))
    if (anyDuplicated(declared)) levels(x) <- declared else attr(x, "levels") <- declared
  } else if (is.data.frame(x) || identical(class(x), "list")) {
    x <- `oldClass<-`(replace(unclass(x), seq_along(x), lapply(x, withDeclaredText)), oldClass(x))
    # Valid names stay as they are, since they must match those in formulas.
    invalid <- which(!validEnc(names(x) %||% character()))
    if (length(invalid) > 0) names(x)[invalid] <- declaredText(names(x)[invalid])
  }
  x
}
