# The fixtures were saved by the first release of each format version, and must never be made again.

# Results without the class that only sets how a table prints.
unprinted <- function(x) {
  if (is.data.frame(x)) return(`class<-`(x, setdiff(class(x), "deadOrGoneSummary")))
  if (is.list(x)) lapply(x, unprinted) else x
}

for (version in seq_len(fitFormatVersion)) {
  test_that(paste("fits saved in format version", version, "open whole"), {
    saved <- readRDS(test_path("fixtures", paste0("fits-version-", version, ".rds")))
    expect_named(saved, c("dispersal", "spatial", "maximum", "bayes", "risks",
                          if (version >= 5) c("spline", "causes", "season", "fertility")))
    for (each in saved) {
      expect_equal(each$fit$formatVersion, version)
      expect_equal(unprinted(quietly(eval(each$call, each))), unprinted(each$result), tolerance = 1e-7)
      expect_output(print(each$fit), "intervals")
      expectDraws(plot(each$fit))
    }
  })
}

test_that("a checkpoint saved in format version 1 resumes", {
  skip_if_not_installed("future.apply")
  folder <- withr::local_tempdir()
  file.copy(list.files(test_path("fixtures", "checkpoint-version-1"), full.names = TRUE), folder)
  expect_message(study <- tinyStudy(2, checkpoint = folder), "Resuming: 2 of 4")
  expect_equal(subset(as.data.frame(study), scenario == 2 & replicate == 1)$estimate,
               readRDS(file.path(folder, "replicate-2-1.rds"))$estimates$estimate)
})

test_that("a fit survives saveRDS(), and one from a later format is refused", {
  path <- tempfile()
  saveRDS(smallFit(), path)
  fit <- readRDS(path)
  expect_identical(fates(fit), fates(smallFit()))
  fit$formatVersion <- 99L
  expectRefusal(summary(fit), "Update the package")
})

test_that("an older fit whose features were mixed wrongly says so, and any other stays quiet", {
  animals <- deadAt(rep(0:3, 10), birthDate = 2000)
  asVersion3 <- function(...) {
    fit <- fieldFit(animals, model = "EX", censusInterval = 1, draws = 20, ...)
    openFit(replace(fit, c("formatVersion", "warnings"), list(3L, character())))$warnings
  }
  expect_match(asVersion3(covariates = ~ rain, episodes = data.frame(year = 2000:2003, rain = c(1, 3, 2, 0))),
               "within the interval of a loss.*Fit it again")
  expect_length(asVersion3(), 0)
})
