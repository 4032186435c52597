clean <- data.frame(
  id = c("007", "Zo\u00e9", "1e3", "d 4"), sex = c("f", "m", NA, "m"), firstAge = c(0, 3.5, 0, 1.25),
  lastAge = c(11.75, 8, 0.5, 2.5), fate = c("dead", "missing", "missing", "alive"),
  immigrant = c(FALSE, TRUE, FALSE, FALSE), likelyDispersed = c(FALSE, TRUE, FALSE, FALSE), mass = c(120.5, NA, 3, 1500)
)

linesOf <- function(table, sep = ",", dec = ".", quote = TRUE, na = "NA") {
  cells <- lapply(table, function(column) {
    text <- if (is.numeric(column)) chartr(".,", strrep(dec, 2), column) else as.character(column)
    if (quote && is.character(column)) text <- paste0("\"", gsub("\"", "\"\"", text), "\"")
    replace(text, is.na(column), na)
  })
  c(paste(names(table), collapse = sep), do.call(paste, c(unname(cells), sep = sep)))
}

expectClean <- function(path, ...) expect_identical(quietly(readLifeHistories(path, ...)), clean)

test_that("every separator, decimal mark, encoding and line end gives the clean table", {
  encodings <- list(list("UTF-8", raw()), list("UTF-8", as.raw(c(239, 187, 191))), list("UTF-16LE", raw()),
                    list("UTF-16LE", as.raw(c(255, 254))), list("UTF-16BE", as.raw(c(254, 255))), list("CP1252", raw()))
  for (dialect in list(c(",", "."), c(";", ","), c(";", "."), c("\t", "."), c("\t", ","), c(" ", "."), c("   ", ","))) {
    for (encoding in encodings) {
      for (lineEnd in c("\n", "\r\n", "\r")) {
        expectClean(fileOf(linesOf(clean, dialect[1], dialect[2]), ".txt", encoding[[1]], lineEnd, encoding[[2]]))
      }
    }
  }
})

test_that("titles, empty rows and columns, letter case and other spellings are understood", {
  expectClean(fileOf(c(
    "Lion study, 2020,,,,,,,,", "", ", ID ,SEX,First age,last_age,,Fate,Immigrant,Likely.Dispersed,mass",
    ",007, Female ,0,11.75,,DEAD,no,N,120.5", ",,,,,,,,,", ",Zo\u00e9,M,3.5,8,,Missing,Yes,1,n/a",
    ",1e3,?,0,.5,,missing,FALSE,0,3", ",d 4,male,1.25,2.50,,censored,n,false,1500", ""
  )))
})

test_that("R's own ways of writing a table are read back", {
  skip_if_not(l10n_info()$`UTF-8`, "R writes escapes in this locale")
  for (write in list(write.csv, write.csv2, write.table)) {
    path <- tempfile()
    write(clean, path)
    expect_identical(quietly(readLifeHistories(path))[names(clean)], clean)
  }
})

test_that("a workbook gives what its text gives", {
  skip_if_not_installed("readxl")
  expected <- readLifeHistories(system.file("extdata", "field-dates.csv", package = "DeadOrGoneR"))
  expect_identical(quietly(readLifeHistories(test_path("fixtures", "field-dates.xlsx"), sheet = "Lions")), expected)
  expectRefusal(readLifeHistories(fileOf("PK\003\004 broken", ".xlsx")), "could not be read as an Excel workbook")
})

test_that("another code page is read when it is named", {
  path <- fileOf(c("id,sex,lastAge,fate", "\u0160\u0159,f,1,dead"), encoding = "CP1250")
  expect_identical(readLifeHistories(path, encoding = "windows-1250")$id, "\u0160\u0159")
})

test_that("what could be misread is refused, with its line", {
  header <- "id,sex,lastAge,fate"
  expectRefusal(readLifeHistories(fileOf(c(header, "a,f,1,dead", "b,f,2,5,dead"))), "Line 3 has 5 fields")
  expectRefusal(readLifeHistories(fileOf(c(header, "a,f,3 years,dead"))), "not a number: id \"a\" \\(line 2")
  expectRefusal(readLifeHistories(fileOf(c(header, "a,f,1,D"))), "unknown code.*\"D\"")
  expectRefusal(readLifeHistories(fileOf(c(header, "a,f,1,"))), "`fate` is empty")
  expectRefusal(readLifeHistories(fileOf(c(header, "\"a,f,1,dead", "b,f,2,dead"))), "[Ll]ine 2")
  thousands <- fileOf(c(header, "a,f,\"1,234\",dead", "b,f,730,dead"))
  expectRefusal(readLifeHistories(thousands), "decimalMark")
  expect_equal(readLifeHistories(thousands, decimalMark = ".")$lastAge, c(1234, 730))
  expect_equal(readLifeHistories(thousands, decimalMark = ",")$lastAge, c(1.234, 730))
  expectRefusal(readLifeHistories(fileOf(c("id,sex,age,fate", "a,f,1,dead"))), "no column for `lastAge`")
  expectRefusal(readLifeHistories(tempfile()), "There is no file")
})

test_that("overlong fields and lines are refused", {
  row <- function(id) c("id,sex,lastAge,fate", paste0(id, ",f,1,dead"))
  expectRefusal(readLifeHistories(fileOf(row(strrep("a", 1e5 + 10)))), "100,000")
  expectRefusal(readLifeHistories(fileOf(row(strrep("a,", 1e6)))), "1,000,000")
})

test_that("any valid table survives writing and reading in any dialect", {
  withr::local_seed(1)
  for (trial in 1:100) {
    n <- sample(12, 1)
    symbols <- c(letters, 0:9, ",", ";", "\"", "'", " ", "\u00fc", "#")
    ids <- paste0(seq_len(n), replicate(n, paste(sample(symbols, 4, TRUE), collapse = "")), "x")
    firstAge <- round(rexp(n), sample(c(0:2, 4), 1))
    table <- data.frame(
      id = ids, sex = sample(c("f", "m", NA), n, TRUE), firstAge, lastAge = round(firstAge + 50 * rexp(n), 4),
      fate = sample(fateNames, n, TRUE), immigrant = runif(n) < 0.3, likelyDispersed = runif(n) < 0.3
    )
    sep <- sample(c(",", ";", "\t", " "), 1)
    dec <- if (sep == ",") "." else sample(c(".", ","), 1)
    lines <- linesOf(table[sample(7)], sep, dec, na = sample(c("NA", "N/A", if (sep != " ") ""), 1))
    path <- fileOf(lines, ".txt", sample(c("UTF-8", "UTF-16", "CP1252"), 1), sample(c("\n", "\r\n", "\r"), 1))
    expect_equal(quietly(readLifeHistories(path, decimalMark = dec)), table)
  }
})

test_that("arbitrary and damaged bytes give a result or a refusal from every reader", {
  withr::local_seed(1)
  samples <- list(linesOf(clean), c("id,occasion,x,y", "a,1,2.5,3", "a,2,1,1"), c("/* c */ 1101 3 1;", "0110 0 2;"),
                  c("H: S: $COV:sex", "110 1 m"), c("id,sex,event,date", "a,f,born,2001-02-03", "a,f,died,3 May 2004"),
                  readLines(system.file("extdata", "field-dates.csv", package = "DeadOrGoneR")))
  readers <- list(readLifeHistories, readCaptures, readEncounters, readEncounters, eventsToLifeHistories,
                  readLifeHistories)
  for (trial in seq_len(if (isLongRun()) 600 else 180)) {
    kind <- trial %% length(samples) + 1
    bytes <- charToRaw(paste(samples[[kind]], collapse = "\n"))
    damaged <- sample(length(bytes), if (trial %% 5 == 0) length(bytes) else sample(4, 1))
    bytes[damaged] <- as.raw(sample(c(0:255, rep(utf8ToInt("\",;\n \t/*-.019"), 20)), length(damaged), TRUE))
    path <- tempfile()
    writeBin(bytes, path)
    result <- tryCatch(suppressWarnings(quietly(readers[[kind]](path)), classes = "deadOrGoneWarning"),
                       error = identity)
    expect_true(is.data.frame(result) || inherits(result, "deadOrGoneError"), label = paste("trial", trial))
  }
})

test_that("a row of totals is skipped with a note, and an animal named Total is kept", {
  lines <- c("id,occasion,x,y,sex", "a,1,2.5,3,f", "Total,1,4,5,m", "a,2,3.5,1,f", "TOTAL:,4,10,9,")
  expect_message(captures <- readCaptures(fileOf(lines)), "1 row.*of totals.*line 5")
  expect_equal(sort(captures$x), c(2.5, 3.5, 4))
})

test_that("groups, causes and levels that differ only in case or a full stop are pointed out", {
  animals <- transform(simulateDispersal(300, seed = 1)[1:300, ], site = c("North", "north", "South"))
  fit <- function(...) quietly(fitDispersal(animals, Inf, chains = 1, draws = 10, warmup = 20, seed = 1, ...))
  expect_warning(fit(by = "site"), "\"North\" and \"north\"")
  expect_warning(fit(covariates = ~ site), "count as different")
  tracked <- data.frame(lastAge = 1:6, cause = c("shot", "shot.", NA))
  expect_warning(quietly(fitCompetingRisks(tracked, model = "EX", draws = 10, seed = 1)), "\"shot\" and \"shot.\"")
})
