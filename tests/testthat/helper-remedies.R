# The text of the error that `code` gives, or else of its warnings.
complaintOf <- function(code) tryCatch(told(code)$warned, deadOrGoneError = conditionMessage)

# The first value that `text` proposes for each of the `arguments`, as a user would paste it.
proposedIn <- function(text, arguments) {
  lapply(stats::setNames(nm = arguments), function(name) {
    pattern <- paste0("\\b", name,
                      " = \\K(\\w+(\\((?:\"[^\"]*\"|[^()\"]|(?2))*\\))|\"[^\"]*\"|[0-9]+([.][0-9]+)?|TRUE|FALSE)")
    found <- regmatches(text, regexpr(pattern, text, perl = TRUE))
    if (length(found) == 0) stop("No `", name, "` is proposed in: ", text)
    eval(str2lang(found), baseenv())
  })
}

# Reads, expects a complaint that matches `pattern`, and reads again with the remedy pasted in, which must end it.
remedied <- function(reader, data, pattern, arguments, ...) {
  complaint <- complaintOf(reader(data, ...))
  testthat::expect_match(complaint, pattern)
  unwarned(do.call(reader, c(list(data), utils::modifyList(list(...), proposedIn(complaint, arguments)))))
}

unwarned <- function(code) {
  testthat::expect_no_warning(value <- suppressMessages(code))
  value
}
