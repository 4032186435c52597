lions <- function() suppressMessages(readLifeHistories(sharedFile("data", "lions", "datSH.txt")))

exact <- list(startAge = 1, priors = dispersalPriors(timeScale = 12))
paper <- list(startAge = 0.25, likelihood = "published", probFemale = 0.51)
adults <- list(startAge = 1, likelihood = "published", probFemale = 0.55)
cases <- list(
  "exact-s-1" = exact, "exact-h-1" = exact, "published-s-0.25-A" = paper,
  "published-s-0.25-B" = c(paper, expert = "known"), "published-s-0.25-C" = c(paper, expert = "possible"),
  "published-s-1" = c(adults, secondary = "flagged"), "published-h-1" = adults
)
paperExpectancy <- list("published-s-0.25-A" = c(4.7, 2.7), "published-s-0.25-B" = c(4.7, 2.7),
                        "published-s-0.25-C" = c(4.7, 2.4))

for (case in names(cases)) {
  test_that(paste("the lions' posterior matches Stan's:", case), {
    reference <- read.csv(sharedFile("reference", "dispersal.csv"))
    expect_setequal(reference$case, names(cases))
    animals <- subset(lions(), population == strsplit(case, "-")[[1]][2])
    fit <- quietly(do.call(fitDispersal, c(list(animals, 1.5, seed = 1), cases[[case]])))
    life <- lifeExpectancy(fit)
    rownames(life) <- paste0("lifeExpectancy[", life$sex, "]")
    ours <- rbind(coef(fit)[c("mean", "sd")], life[c("mean", "sd")])
    expect_setequal(rownames(ours), reference$parameter[reference$case == case])
    expectMatchesReference(ours, reference[reference$case == case, ])
    expect_lte(max(summary(fit)$rhat), 1.01)
    expect_lt(sum(fit$sampler$divergences) / nrow(fit$draws), 0.005)
    expect_length(fit$warnings, 0)
    expect_lt(fit$compression$error, 0.01)
    # The paper rounds to 0.1, and its sum runs up to 0.05 high.
    if (case %in% names(paperExpectancy)) expectNear(life$mean + 0.025, paperExpectancy[[case]], 0.075)
  })
}

test_that("the published likelihood agrees with the authors' own sampler", {
  fit <- quietly(do.call(fitDispersal, c(list(lions(), 1.5, "population", secondary = "flagged", seed = 1), adults)))
  comparison <- compareWithOriginal(fit, sharedFile("reference", "original-start-1.rds"))
  shared <- comparison[!startsWith(comparison$parameter, "secondary"), ]
  expect_equal(nrow(shared), 24)
  expectNear(shared$difference, 0, 0.75)
})

test_that("the lion file has the counts of the paper's Table 1", {
  expect_output(problems <- checkLifeHistories(sharedFile("data", "lions", "datSH.txt")), "4,754 records")
  counts <- attr(problems, "counts")
  totals <- setNames(counts$total, paste(counts$population, counts$sex, counts$origin))
  kinds <- c("m native", "m immigrant", "f native", "unsexed native")
  expect_equal(unname(totals[paste("s", kinds)]), c(1466, 316, 1507, 875))
  expect_equal(unname(totals[paste("h", kinds)]), c(174, 32, 244, 140))
  expect_equal(problems$id, "4261")
})

test_that("the Serengeti says little about secondary dispersal, and the summary marks that", {
  fit <- quietly(fitDispersal(subset(lions(), population == "s"), 1.5, startAge = 1, secondary = "flagged", seed = 1))
  marked <- with(summary(fit), parameter[likePrior])
  expect_true(any(startsWith(marked, "secondary")))
  expect_false(any(startsWith(marked, "natal")))
})

test_that("the elephants' census file fits unchanged, with a note on its heap of deaths", {
  path <- sharedFile("data", "elephants", "elephantData.csv")
  notes <- capture_messages(fit <- suppressWarnings(fitDispersal(path, Inf, seed = 1)))
  expect_match(notes, "434 of 2,962 .* 343 of them .* later `startAge`", all = FALSE)
  expect_lte(max(summary(fit)$rhat), 1.01)
})
