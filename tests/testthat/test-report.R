skip_if_not_installed("rmarkdown")
skip_if_not(rmarkdown::pandoc_available(), "pandoc is absent")

# Embedded images and scripts are cut short: testthat takes minutes to quote them.
pageOf <- function(path) paste(substr(readLines(path, encoding = "UTF-8"), 1, 1000), collapse = " ")

awkwardFit <- once(function() {
  animals <- simulateDispersal(300, seed = 1)
  animals$pride <- c("<b>a&b</b>", "`r 6 * 7` | *x* $y$")[1 + seq_len(nrow(animals)) %% 2]
  animals$id <- paste0("<script>", animals$id)
  fitDispersal(animals, 1.75, by = "pride", chains = 2, draws = 100, seed = 1)
})

expectStaysText <- function(page) {
  expect_match(page, "&lt;b&gt;a&amp;b&lt;/b&gt;", fixed = TRUE)
  expect_match(gsub("\\s+", " ", page), "`r 6 * 7` | *x* $y$", fixed = TRUE)
  expect_false(grepl("<b>a|<em>x", page))
}

test_that("a report is self-contained, and users' text stays text in it", {
  page <- pageOf(report(awkwardFit(), tempfile(fileext = ".html"), title = "<i>Lions</i>"))
  for (heading in c("Summary", "Convergence", "Curves", "Life table", "Fates", "Methods", "Barthold")) {
    expect_match(gsub("\\s+", " ", page), heading)
  }
  expectStaysText(page)
  expect_match(page, "&lt;script&gt;", fixed = TRUE)
  expect_false(grepl("<script|<i>Lions|src=\"(?!data:)", page, perl = TRUE))
  expectRefusal(report(smallFit(), file.path(tempfile(), "a.html")), "no folder")
})

test_that("every model family has a report that cites its paper", {
  fits <- list(Schaub = smallSpatialFit(), Koons = deerFit(), Koons = risksFit())
  for (k in seq_along(fits)) expect_match(pageOf(report(fits[[k]], tempfile(fileext = ".html"))), names(fits)[k])
})

test_that("under knitr a fit prints as tables with no progress noise, and comes back from the cache", {
  withr::local_dir(withr::local_tempdir())
  saveRDS(awkwardFit(), "awkward.rds")
  writeLines(c(
    "---", "title: Test", "---",
    "```{r fit, cache = TRUE, echo = FALSE}", "cat('fitted\\n', file = 'count.txt', append = TRUE)",
    "fit <- fitDispersal(simulatedLions, 1.75, progress = TRUE, seed = 1)", "```",
    "```{r show, echo = FALSE}", "fit", "summary(fit)", "head(fates(fit))", "readRDS('awkward.rds')", "```"
  ), "test.Rmd")
  withr::local_options(cli.progress_show_after = 0)
  pages <- replicate(2, pageOf(rmarkdown::render("test.Rmd", "html_fragment", quiet = TRUE, envir = new.env())))
  expect_identical(pages[1], pages[2])
  expect_length(readLines("count.txt"), 1)
  expect_equal(lengths(gregexpr("<table", pages[1])), 7)
  expect_false(grepl("Sampling", pages[1]))
  expectStaysText(pages[1])
})

test_that("the R Markdown template renders", {
  skip_if_not_installed("survival")
  withr::local_dir(withr::local_tempdir())
  rmarkdown::draft("analysis.Rmd", "analysis", "DeadOrGoneR", create_dir = FALSE, edit = FALSE)
  # Drawing the traces of full chains takes most of the time.
  if (!isLongRun()) writeLines(sub("seed = 1", "draws = 50, seed = 1", readLines("analysis.Rmd")), "analysis.Rmd")
  expect_match(pageOf(rmarkdown::render("analysis.Rmd", quiet = TRUE, envir = new.env())), "Life expectancy at age 0")
})

test_that("citation() credits the papers", {
  expect_setequal(unlist(citation("DeadOrGoneR")$key),
                  c("DeadOrGoneR", "barthold2016gone", "barthold2016lion", "schaub2014", "koons2014"))
})

test_that("a report opens with its warnings and its answer, and its methods state the model that was fitted", {
  animals <- censusYearly()
  animals$likelyDispersed <- animals$fate == "missing" & animals$sex %in% "m" & animals$lastAge > 2
  fit <- quietly(fitDispersal(animals, 1.25, expert = "known", secondary = "censor", censusInterval = 1, draws = 20,
                              warmup = 20, seed = 1))
  page <- gsub("\\s+", " ", pageOf(report(fit, tempfile(fileext = ".html"))))
  expect_match(page, "id=\"life-expectancy\".*Warning:.*<table.*id=\"curves\".*id=\"summary\".*id=\"convergence\"")
  methods <- sub(".*id=\"methods\"", "", page)
  for (choice in c("expert flagged", "censored as secondary", "census interval of 1", "unsexed", "did not pass")) {
    expect_match(methods, choice)
  }
})
