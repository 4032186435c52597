# Were any of these built before it was counted, it would take minutes or tens of gigabytes.
classes <- function(count, n = 5000) paste0("class", withr::with_seed(count, sample(count, n, TRUE)))
lives <- data.frame(lastAge = seq(0.1, 9, length.out = 5000), fate = "dead", sex = "f", a = classes(900),
                    b = classes(899), few = classes(600), x = sin(1:5000))

# Each animal is seen on two occasions running.
staggered <- function(occasions, ...) {
  first <- seq_len(occasions - 1)
  data.frame(ch = paste0(strrep("0", first - 1), "11", strrep("0", occasions - first - 1)), ...)
}

expectRefusedUnbuilt <- function(code, pattern = "limit is 1,000") {
  stats <- asNamespace("stats")
  suppressMessages(trace("model.matrix", quote(stop("A design was built.")), print = FALSE, where = stats))
  withr::defer(suppressMessages(untrace("model.matrix", where = stats)))
  expectRefusal(code, pattern)
}

test_that("too many parameters are refused before any design is built, in every model", {
  for (covariates in list(~ a * b, ~ a + b, ~ few * x, ~ few:poly(x, 2), ~ splines::ns(x, 2000), ~ poly(x, 1500),
                          ~ factor(x), list(hazard = ~ few, b1 = ~ few))) {
    expectRefusedUnbuilt(fitDispersal(lives, Inf, covariates = covariates))
  }
  expectRefusedUnbuilt(fitDispersal(lives, Inf, by = "few", covariates = ~ x), "at most 41 groups")
  expectRefusedUnbuilt(fitCompetingRisks(cbind(lives[c("lastAge", "a", "b")], cause = "shot"), list(shot = ~ a * b)))
  expectRefusedUnbuilt(fitCauseSpecific(staggered(60), ~ time * age), "about 1,770 parameters")
  weighed <- data.frame(ch = staggered(60)$ch, mass = seq_len(59 * 8000))
  expectRefusedUnbuilt(fitCauseSpecific(weighed, ~ time * age + mass))
  expectRefusedUnbuilt(fitCauseSpecific(staggered(40), ~ time * age, ~ time * age))
  expectRefusedUnbuilt(fitCauseSpecific(cbind(ch = "110", lives[c("a", "b")]), ~ (1 | a) + (1 | b), method = "bayes"))
  captures <- data.frame(id = 1:5000, occasion = rep(1:4, each = 5000), a = lives$a)
  expectRefusedUnbuilt(silently(fitSpatialCJS(captures, kernel = "none", survival = ~ time * a)))
  sightings <- quietly(asSightings(cbind(ch = c("1101", "1011"), lives[c("sex", "a")]), occasions = 2001))
  expectRefusedUnbuilt(fitDispersal(sightings, Inf, recapture = ~ time * a))
})

test_that("combinations that never occur do not count", {
  nested <- data.frame(plot = sprintf("plot%03d", 1:120), site = paste0("site", 1:12), x = sin(1:600))
  for (formula in c(~ site / plot, ~ site * plot + x, ~ site:plot:x, ~ 0 + site + site:x)) {
    frame <- model.frame(formula, nested)
    rank <- qr(Filter(function(column) any(column != 0), as.data.frame(model.matrix(formula, frame))))$rank
    expectNear(designSize(terms(frame), frame)$parameters, rank, 2)
  }
  design <- newDesign(~ site / plot, nested, "covariates")
  expect_identical(ncol(design$matrix), 120L)
  rows <- applyDesign(design$recipe, data.frame(site = c("site1", "site2"), plot = "plot013"))
  expect_identical(unname(attr(rows, "determined")), c(TRUE, FALSE))
  expectRefusedUnbuilt(fitDispersal(transform(lives, b = few), Inf, covariates = ~ few:b), "interaction\\(drop")
})

test_that("the other limits are refused", {
  many <- data.frame(lastAge = 1, fate = "dead", sex = "f", a = paste0("class", 1:30000), b = classes(900, 30000))
  expectRefusal(fitDispersal(many, Inf, by = "a"), "30,000 groups")
  expectRefusal(fitDispersal(many, Inf, covariates = ~ (1 | a)), "2 to 20,000")
  expectRefusedUnbuilt(newDesign(~ b, takeRows(many["b"], rep(1:30000, 10)), "covariates"), "250,000,000")
  expectRefusal(lifeExpectancy(smallFit(), newdata = data.frame(sex = rep("f", 3e5))), "250,000,000")
  expectRefusal(log_lik(cjsFit(staggered(6, freq = 9e8))), "250,000,000")
  expectRefusal(fitDispersal(lives, Inf, chains = 65), "1 to 64")
  expectRefusal(fitDispersal(lives, Inf, warmup = 2e6), "to 1,000,000")
  expectRefusal(fitDispersal(lives, Inf, chains = 64, draws = 1e6), "250,000,000")
})
