# read.csv() gives a file's bytes with no declared encoding, which R refuses to sort, and may be unable to print.

# Text that is valid UTF-8 is taken for that. Any other is in the session's encoding if it can be, or else Western.
declaredText <- function(text) {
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

# The same for the values of a vector, a factor, or a table or list of them.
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
