# Errors, warnings and notes. They are pasted, never interpolated, because they quote users' text.

messageText <- function(...) {
  useDecimalPoint()
  paste0(...)
}

refuse <- function(...) stop(errorCondition(messageText(...), class = "deadOrGoneError"))

caution <- function(..., class = NULL) {
  warning(warningCondition(messageText(...), class = c(class, "deadOrGoneWarning")))
}

note <- function(...) {
  text <- messageText(..., "\n")
  message(structure(list(message = text, call = NULL), class = c("deadOrGoneNote", "message", "condition")))
}

quoted <- function(x) {
  text <- encodeString(as.character(x))
  ifelse(is.na(x), "NA", paste0("\"", ifelse(nchar(text) > 70, paste0(substr(text, 1, 67), "..."), text), "\""))
}

ticked <- function(x) paste0("`", x, "`")

number <- function(x) format(x, big.mark = ",", decimal.mark = ".", scientific = FALSE, trim = TRUE)

counted <- function(n, one, many = paste0(one, "s")) paste(number(n), if (n == 1) one else many)

listed <- function(x, most = 5, last = "and") {
  if (length(x) > most) x <- c(x[seq_len(most)], paste(number(length(x) - most), "more"))
  if (length(x) < 2) return(paste(x, collapse = ""))
  paste(paste(x[-length(x)], collapse = ", "), last, x[length(x)])
}

described <- function(x) {
  if (is.null(x)) return("NULL")
  if (!is.atomic(x) || length(x) != 1) return(paste0("a ", class(x)[1], " of length ", length(x)))
  if (is.character(x)) quoted(x) else format(x)
}

requirePackage <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    refuse(purpose, " needs the ", package, " package. Run install.packages(\"", package, "\").")
  }
}
