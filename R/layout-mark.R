# MARK's .inp files and E-SURGE's headed files.

# Comments become blanks, so that every record keeps its line number.
withoutComments <- function(lines, strict = TRUE) {
  if (!any(grepl("/*", lines, fixed = TRUE))) return(lines)
  whole <- paste(lines, collapse = "\n")
  comments <- gregexpr("(?s)/\\*.*?\\*/", whole, perl = TRUE, useBytes = TRUE)
  regmatches(whole, comments) <- lapply(regmatches(whole, comments), gsub, pattern = "[^\n]+", replacement = " ",
                                        useBytes = TRUE)
  lines <- strsplit(whole, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  # Work on bytes is far quicker on one long string, but leaves it marked as bytes.
  Encoding(lines) <- "UTF-8"
  open <- grep("/*", lines, fixed = TRUE)
  if (strict && length(open) > 0) refuse("The comment on line ", open[1], " is never closed. End it with */.")
  lines
}

# A character matrix with a row for each record, all of one width.
recordFields <- function(records, lines, width = NULL) {
  fields <- strsplit(trimws(records, whitespace = "[\\h\\v]"), "\\h+", perl = TRUE)
  lines <- lines[lengths(fields) > 0]
  fields <- fields[lengths(fields) > 0]
  if (length(fields) == 0) refuse("There are no capture histories. Check that the file was saved with its data.")
  width <- width %||% which.max(tabulate(lengths(fields)))
  odd <- which(lengths(fields) != width)
  if (length(odd) > 0) {
    refuse("Line ", lines[odd[1]], " has ", counted(length(fields[[odd[1]]]), "field"), " where ", width,
           " are expected: ",
           quoted(paste(fields[[odd[1]]], collapse = " ")), ". Give every record the same fields",
           ", and put any other text inside /* and */.")
  }
  structure(matrix(gsub("^\"|\"$", "", unlist(fields)), ncol = width, byrow = TRUE), lines = lines)
}

fieldNumbers <- function(fields, columns, what) {
  log <- problemLog(structure(list(), lines = attr(fields, "lines")))
  numbers <- lapply(columns, function(column) {
    readNumbers(fields[, column], what, list(chosenMark = "None", likelyMark = "Point"), log)
  })
  reportProblems(log$all())
  numbers
}

parseInp <- function(text, groups, covariates) {
  lines <- withoutComments(text)
  # A title stands above the first history, and has no semicolon to end it.
  above <- seq_len(match(TRUE, grepl(";|^\\s*\"?[0-9A-Z.]*[0-9][0-9A-Z.]*\"?(\\s|$)", lines), 1) - 1)
  if (any(grepl("[[:alnum:]]", lines[above]))) {
    note("The histories start on line ", length(above) + 1, "; what stands above was skipped.")
  }
  records <- strsplit(replace(lines, above, ""), ";", fixed = TRUE)
  fields <- recordFields(unlist(records), rep(seq_along(records), lengths(records)))
  if (is.null(groups) && ncol(fields) > 1 && !any(grepl("[0-9]", fields[, 2]))) {
    # RMark's text files have labels, and no counts, after the history.
    labels <- lapply(seq_len(ncol(fields))[-1], function(column) utils::type.convert(fields[, column], as.is = TRUE))
    names(labels) <- if (length(covariates) == length(labels)) covariates else sprintf("covariate%d", seq_along(labels))
    return(spreadGroups(fields[, 1], list(rep(1, nrow(fields))), NULL, labels, attr(fields, "lines")))
  }
  numbers <- fieldNumbers(fields, seq_len(ncol(fields))[-1], "A field after the history")
  if (length(numbers) == 0) numbers <- list(rep(1, nrow(fields)))
  count <- groupCount(numbers, groups, covariates, text, fields[, 1])
  individual <- numbers[-seq_len(count)]
  names(individual) <- covariates %||% sprintf("covariate%d", seq_along(individual))
  spreadGroups(fields[, 1], numbers[seq_len(count)], groups, individual, attr(fields, "lines"))
}

# In "groups = 1 adults, 2 young" the number is a label. Nor can a stated count leave a history with no animal.
statedGroupCount <- function(text, numbers) {
  pattern <- "(?i)\\bgroups\\s*=\\s*\\K(?!0|1\\b(\\s*[=:]|[^=]*\\b2\\b))[0-9]{1,4}"
  count <- as.integer(regmatches(text, regexpr(pattern, text, perl = TRUE))[1])
  if (is.na(count)) return(NULL)
  losesRows <- count < length(numbers) && any(Reduce(`&`, lapply(numbers[seq_len(count)], `%in%`, 0))) &&
    isWhole(stats::na.omit(numbers[[count + 1]]))
  if (!losesRows) count
}

groupCount <- function(numbers, groups, covariates, text, ch) {
  count <- if (isNumber(groups)) checkCount(groups) else if (!is.null(groups)) NROW(groups) else
    if (!is.null(covariates)) length(numbers) - length(covariates) else
      statedGroupCount(text, numbers) %||% guessGroupCount(numbers, ch)
  if (count < 1 || count > length(numbers) || (!is.null(covariates) && count + length(covariates) != length(numbers))) {
    refuse("Each history is followed by ", counted(length(numbers), "number"), ", which does not fit ",
           counted(max(count, 1), "group"),
           if (!is.null(covariates)) paste(" and", counted(length(covariates), "covariate")),
           ". Check `groups` and `covariates`.")
  }
  count
}

guessGroupCount <- function(numbers, ch) {
  if (length(numbers) == 1) return(1)
  whole <- sum(cumprod(vapply(numbers, function(x) isTRUE(all(x == round(x))), TRUE)))
  leading <- do.call(cbind, numbers[seq_len(max(whole, 1))])
  # With a row for each animal, exactly one group holds it; with summed rows, counts exceed 1.
  sumsToOne <- function(k) all(rowSums(abs(leading[, 1:k, drop = FALSE])) == 1)
  oneEach <- Filter(sumsToOne, seq_len(ncol(leading)))
  summed <- length(oneEach) == 0 && whole == length(numbers)
  count <- if (whole <= 1) 1 else if (summed || whole %in% oneEach) whole else NA
  if (is.na(count)) {
    refuse("Each history is followed by ", length(numbers), " numbers, and nothing shows which are group frequencies. ",
           "Name them with `groups` and `covariates`.")
  }
  (if (summed && !areGroupCounts(numbers, ch)) caution else note)(
    "The numbers after each history were read as ", counted(count, "group"), " and ",
    counted(length(numbers) - count, "covariate"), ". Name or correct them with `groups` and `covariates`",
    if (summed) paste(": if the last is a covariate, say groups =", count - 1), "."
  )
  count
}

# Summed rows have each history once, and one that is common in the other groups is common in each.
areGroupCounts <- function(numbers, ch) {
  counts <- log1p(abs(do.call(cbind, numbers)))
  agreement <- suppressWarnings(diag(stats::cor(counts, rowSums(counts) - counts)))
  !anyDuplicated(paste(ch, rowSums(do.call(cbind, numbers)) < 0)) && length(ch) > 3 &&
    isTRUE(all(atanh(agreement) * sqrt(length(ch) - 3) > 2))
}

# A row for each history and group that has animals.
spreadGroups <- function(ch, frequencies, groups, covariates, lines) {
  counts <- do.call(rbind, frequencies)
  at <- which(counts != 0 | is.na(counts), arr.ind = TRUE)
  labels <- if (is.data.frame(groups)) groups else if (nrow(counts) > 1 || is.character(groups)) {
    data.frame(group = inOrder(if (is.null(groups) || isNumber(groups)) seq_len(nrow(counts)) else groups))
  }
  if (!is.null(labels) && nrow(labels) != nrow(counts)) {
    refuse("The file has ", nrow(counts), " groups. Check `groups`.")
  }
  columns <- c(list(ch = ch[at[, 2]], freq = counts[at]), lapply(labels, `[`, at[, 1]),
               lapply(covariates, `[`, at[, 2]))
  structure(list2DF(columns), lines = lines[at[, 2]])
}

parseHeaded <- function(text, groups) {
  text <- withoutComments(text)
  start <- grep("^\\s*\"?H:", text, ignore.case = TRUE)[1]
  header <- recordFields(text[start], start)[1, ]
  kind <- toupper(sub(":.*", "", header))
  if (!all(kind %in% c("H", "S", "RC", "COV", "$COV"))) {
    refuse("The heading ", quoted(header[!kind %in% c("H", "S", "RC", "COV", "$COV")][1]), " is not one of E-SURGE's. ",
           "Use H:, S:, RC:, COV: and $COV:.")
  }
  fields <- recordFields(text[-seq_len(start)], seq_along(text)[-seq_len(start)], length(header))
  events <- fields[, kind == "H", drop = FALSE]
  if (ncol(events) > 1 && any(nchar(events) != 1)) refuse("Each H: column must hold one character. Recode the events.")
  frequencies <- if (any(kind == "S")) fieldNumbers(fields, which(kind == "S"), "S:") else list(rep(1, nrow(fields)))
  for (censored in fieldNumbers(fields, which(kind == "RC"), "RC:")) {
    frequencies <- lapply(frequencies, function(counts) ifelse(censored != 0, -abs(counts), counts))
  }
  covariates <- lapply(which(endsWith(kind, "COV")), function(column) {
    if (kind[column] == "COV") fieldNumbers(fields, column, header[column])[[1]] else fields[, column]
  })
  names(covariates) <- sub("^[^:]*:", "", header[endsWith(kind, "COV")])
  spreadGroups(do.call(paste0, asplit(events, 2)), frequencies, groups, covariates, attr(fields, "lines"))
}
