# A slice of `make validate ONLY=pairs`, which lies beside the tests in a checkout.
fieldStudy <- function() {
  files <- test_path("..", "..", "validation", "field", c("world.R", "protocol.R", "factors.R", "study.R"))
  skip_if_not(all(file.exists(files)), "the virtual field study is absent")
  study <- new.env(parent = globalenv())
  for (file in files) sys.source(file, study)
  study
}

test_that("the designs of the virtual field study hold every pair of levels", {
  study <- fieldStudy()
  designs <- withr::with_seed(1, study$pairwiseDesigns(study$fieldFactors))
  for (pair in utils::combn(names(study$fieldFactors), 2, simplify = FALSE)) {
    expect_equal(nrow(unique(designs[pair])), prod(lengths(study$fieldFactors[pair])))
  }
})

test_that("mixed field studies come out right or say why not, and one that is fitted wrongly does not", {
  study <- fieldStudy()
  withr::local_preserve_seed()
  designs <- utils::read.table(header = TRUE, text = "
    start         growth  births  losses    sexing   dispersal startAge covariates rows   unit
    standing      steady  unknown exact     birth    none      weaning  fixed      spells days
    unknownOrigin growing exact   year      birth    natal     birth    yearly     one    years
    standing      growing month   census    birth    none      leaving  own        one    years
    standing      growing guessed sightings maturity natal     birth    none       spells days
  ")
  verdictOf <- function(k) {
    study$runDesign(designs[k, ], 4000, k, chains = 1, draws = 200, warmup = 150, cores = 1)$verdict
  }
  expect_identical(vapply(c(1, 3, 4), verdictOf, ""), c("right", "warned", "right"))
  if (isLongRun()) expect_identical(verdictOf(2), "right")
  study$fieldFactors$covariates$fixed$slopes <- c(mass = -0.1)
  expect_identical(verdictOf(1), "WRONG")
})

test_that("each hazard's levels meet each hard kind of record", {
  study <- fieldStudy()
  designs <- study$listedDesigns(readLines(test_path("..", "..", "validation", "field", "hazards.txt")))
  hard <- with(designs, cbind(births != "exact", losses == "census", losses == "sightings", groups == "two",
                              covariates %in% c("own", "yearly"), start != "cohort", sexing == "maturity"))
  for (name in setdiff(names(study$hazardFactors), "groups")) {
    met <- rowsum(hard + 0, designs[[name]]) > 0
    expect_true(nrow(met) == length(study$hazardFactors[[name]]) && all(met), label = name)
  }
})

verdictOf <- function(levels, births, seed, study = fieldStudy()) {
  withr::local_preserve_seed()
  study$runDesign(study$listedDesigns(levels), births, seed, chains = 1, draws = 200, warmup = 150, cores = 1)$verdict
}

test_that("field studies with other hazards and causes come out right, and wrong reporting rates do not", {
  expect_identical(verdictOf("shape=classes stillborn=some young=crowded start=standing births=unknown", 4000, 6),
                   "right")
  expect_identical(verdictOf("shape=hump causes=unequal collars=fifth start=standing", 4000, 6), "right")
  study <- fieldStudy()
  study$hazardFactors$causes$unequal$protocol$reported[["snared"]] <- 0.15
  expect_identical(verdictOf("causes=unequal", 4000, 6, study), "WRONG")
})

test_that("deaths at birth are refused where no birth is known to the day, and pass the checks of a census", {
  expect_identical(verdictOf("stillborn=some start=standing births=month", 1500, 1), "refused")
  expect_identical(verdictOf("stillborn=some shape=classes losses=census", 1500, 1), "right")
})
