# Prints those of the named packages that this R lacks, or has in an older version than DESCRIPTION asks for.
fields <- read.dcf("DESCRIPTION", c("Depends", "Imports", "Suggests"))
entries <- trimws(unlist(strsplit(fields[!is.na(fields)], ",")))
entries <- entries[grepl(">=", entries, fixed = TRUE)]
least <- stats::setNames(gsub(".*>=|[ )]", "", entries), sub("[ (].*", "", entries))

if (getRversion() < least[["R"]]) stop("DeadOrGoneR needs R ", least[["R"]], " or later.", call. = FALSE)
isUsable <- function(name) {
  nzchar(system.file(package = name)) && (is.na(least[name]) || utils::packageVersion(name) >= least[[name]])
}
cat(Filter(Negate(isUsable), commandArgs(TRUE)))
