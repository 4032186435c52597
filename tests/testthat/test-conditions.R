animals <- simulateDispersal(200, beta = c(mass = 0.3), seed = 1)[1:200, ]
birds <- data.frame(ch = rep(c("1100", "1011", "1000", "0110", "1111"), 20))
captures <- simulateSpatialCJS(released = 10, seed = 1)
briefSpatial <- function(data, ...) fitSpatialCJS(data, kernel = "none", draws = 100, warmup = 100, seed = 1, ...)

# The code must give and say the same under either mark, and leave the option as it was.
expectAlikeUnderComma <- function(code) {
  code <- substitute(code)
  env <- parent.frame()
  under <- function(mark) {
    withr::local_options(OutDec = mark)
    list(told(eval(code, env)), getOption("OutDec") == mark)
  }
  testthat::expect_equal(under(","), list(under(".")[[1]], TRUE), ignore_function_env = TRUE, ignore_formula_env = TRUE)
}

test_that("a decimal comma changes no fit, result or message", {
  grouped <- transform(animals, dose = c(0.5, 1.5), plot = rep(c(0.25, 0.75), each = 100))
  expectAlikeUnderComma({
    fit <- fitDispersal(grouped, 1.75, "dose", 0.5, covariates = ~ factor(plot), draws = 50, warmup = 100, seed = 1)
    list(coef(fit), lifeExpectancy(fit, newdata = data.frame(dose = 1.5, plot = 0.75)), lifeTable(fit, 2.5),
         contrast(fit, "dose"), tryCatch(predict(fit, level = 1.5), error = conditionMessage))
  })
  deer <- simulateCauseSpecific(60, 6, seed = 1)
  expectAlikeUnderComma({
    fit <- fitCauseSpecific(deer, list(human = ~ time, natural = ~ 1), occasions = c(1, 1.5, 3, 4.25, 5, 6))
    list(coef(fit), predict(fit, newdata = data.frame(time = 1.5)), plot(fit)$data,
         scanOnset(fit, c(1.5, 2.5), forms = "gompertz"))
  })
  expectAlikeUnderComma({
    fit <- briefSpatial(transform(captures, occasion = occasion / 2), survival = ~ time,
                        occasions = seq_len(max(captures$occasion)) / 2)
    list(coef(fit), predict(fit))
  })
  expectAlikeUnderComma(format(priorNormal(0.5, 1.5)))
})

test_that("a fit made under one mark serves under the other, and a user's own factors keep their meaning", {
  withr::local_options(OutDec = ",")
  dosed <- transform(birds, dose = factor(c(0.5, 1.5)))
  own <- data.frame(dose = factor(1.5), time = factor(1.5))
  fit <- cjsFit(dosed, ~ dose + time, occasions = c(1, 1.5, 2.5, 3))
  estimate <- function(...) predict(fit, newdata = data.frame(...))$estimate
  expected <- estimate(own)
  expect_identical(estimate(dose = 1.5, time = 1.5), expected)
  expect_identical(withr::with_options(list(OutDec = "."), estimate(dose = "1,5", time = 1.5)), expected)
})

test_that("printed tables take the user's mark, with no stray warning", {
  withr::local_options(OutDec = ",")
  expect_no_warning(printed <- capture.output(smallFit()))
  expect_match(printed, "^ +b0\\[f\\] +-[0-9],[0-9]", all = FALSE)
  expect_identical(formatSignificant(c(120, 1.5), 3), c("120", "1,50"))
})

test_that("accented text of undeclared encoding works as declared text does, in any locale", {
  skip_on_os("windows")
  sites <- c("C\u00f4te", "Nord")
  results <- function(sites) {
    sited <- transform(animals, site = sites, id = paste0(sites, id))
    onCoast <- eval(bquote(~ I(site %in% .(sites[1]))))
    list(lifeExpectancy(briefFit(sited, by = "site"), newdata = data.frame(site = sites[1]))$mean,
         lifeExpectancy(briefFit(sited, covariates = onCoast), newdata = data.frame(site = sites))$mean,
         ranef(briefFit(transform(sited, site = factor(site, sites)), covariates = ~ (1 | site)))$mean,
         predict(cjsFit(cbind(birds, site = sites), ~ site), newdata = data.frame(site = sites))$estimate,
         coef(silently(briefSpatial(transform(captures, id = paste0(sites[1], id)))))$mean)
  }
  expected <- results(sites)
  for (locale in c("C", Sys.getlocale("LC_CTYPE"))) {
    withr::local_locale(LC_CTYPE = locale)
    for (encoding in c("UTF-8", "latin1")) expect_equal(results(undeclared(sites, encoding)), expected)
  }
})

test_that("a report takes Latin-1 bytes", {
  skip_if_not(requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available())
  fit <- cjsFit(cbind(birds, site = undeclared(c("C\u00f4te", "Nord"), "latin1")), ~ site)
  path <- silently(report(fit, withr::local_tempfile(fileext = ".html"), undeclared("\u00c9t\u00e9", "latin1")))
  expect_match(paste(readLines(path, encoding = "UTF-8"), collapse = " "), "\u00c9t\u00e9.*C\u00f4te")
})

test_that("a column's name changes nothing", {
  named <- function(name) {
    withColumn <- function(data, values) replace(data, name, list(values))
    formula <- function(code) eval(do.call(substitute, list(code, list(x = as.name(name)))))
    penned <- cbind(animals, pen = 1:4)
    list(briefFit(withColumn(animals, c("u", "v", "w", "w")), covariates = formula(quote(~ mass + (1 | x))))$draws,
         briefFit(withColumn(penned, animals$mass), covariates = formula(quote(~ scale(x) + (1 | pen))))$draws,
         silently(scanOnset(cjsFit(withColumn(birds, c("u", "v")), formula(quote(~ x))), 1, forms = "logit"))$deviance)
  }
  expected <- named("plain")
  for (name in c("b`t", "site\\plot", "mass (g) | wet", "a\"b")) {
    expect_equal(named(name), expected, ignore_attr = TRUE)
  }
})

test_that("columns of a design that would share a name stay apart", {
  withr::local_seed(1)
  data <- transform(weighedBirds(300), dose = factor(first > 1, labels = 0:1), dose1 = mass,
                    sd = cut(mass, 2, right = FALSE))
  expect_equal(logLik(cjsFit(data, ~ dose + dose1)), logLik(cjsFit(data, ~ dose + mass)))
  expect_equal(predict(cjsFit(data, ~ sd))$estimate, predict(cjsFit(transform(data, size = sd), ~ size))$estimate)
})

test_that("an absurd age is refused by name, and a merely far one is fitted", {
  withAges <- function(...) within(animals, lastAge[seq_along(c(...))] <- c(...))
  for (ages in list(1800, 9999, 1e9)) expectRefusal(silently(briefFit(withAges(ages))), "of \"1\" \\([^)]+\\) is far")
  expectRefusal(silently(briefFit(withAges(1e5, 1500))), "\"1\" .* and \"2\" \\(1500\\) is far")
  expectRefusal(silently(fitCompetingRisks(transform(trackedAnimals(), lastAge = replace(lastAge, 3, 9999)))),
                "\"3\" \\(9999\\)")
  # A sampler that is stuck takes a thousand gradients for each of these 400 iterations.
  for (age in c(200, 999)) expect_lt(sum(briefFit(withAges(age))$sampler$gradients), 400 * 100)
  expect_s3_class(briefFit(withAges(1800), priors = dispersalPriors(timeScale = 1801)), "dispersalFit")
})

test_that("where nearly all die young, the few that grow old are fitted too", {
  withr::local_seed(1)
  # The first of two deaths: by the hazard 21 exp(-6 age), and by 0.03 exp(0.2 age).
  young <- -log(pmax(1 - rexp(2000) / 3.5, 0)) / 6
  turtles <- data.frame(lastAge = pmin(young, log1p(rexp(2000) * 0.2 / 0.03) / 0.2), fate = "dead", sex = "f")
  fit <- silently(fitDispersal(turtles, Inf, draws = 250, seed = 1))
  alive <- predict(fit, "survival", ages = c(0.05, 1, 8))$mean
  expectNear(alive, vapply(c(0.05, 1, 8), function(age) mean(turtles$lastAge > age), 1), c(0.02, 0.005, 0.005))
})

test_that("any value of mc.cores gives a usable number of cores", {
  cores <- function(value) withr::with_options(list(mc.cores = value), availableCores())
  for (value in list(NA, NA_integer_, "many", Inf, 1:2, list())) expect_identical(cores(value), cores(NULL))
  expect_identical(vapply(list(0, -1, "3", 2.5, 1e10), cores, 1L), c(1L, 1L, 3L, 2L, 1024L))
})

test_that("a report survives a vanished temporary folder, and a full disk spoils no file", {
  skip_if_not(requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available())
  folder <- withr::local_tempdir()
  withr::local_dir(folder)
  saveRDS(cjsFit(birds), "fit.rds")
  writeLines("earlier", "kept.html")
  expect_match(all = FALSE, regexp = "written", inNewSession({
    unlink(tempdir(), recursive = TRUE)
    report(readRDS("fit.rds"), "new.html")
    cat("written\n")
  }))
  # Writes fail beyond a few kilobytes, as on a full disk.
  output <- inNewSession(before = "trap '' XFSZ; ulimit -f 8;", {
    outcome <- function(code) tryCatch(code, deadOrGoneError = function(error) "refused")
    cat("\n", outcome(report(readRDS("fit.rds"), "kept.html")),
        outcome(DeadOrGoneR:::saveAtomically(runif(1500), "kept.html")), "\n")
  })
  expect_match(output, "refused refused", all = FALSE)
  expect_identical(readLines("kept.html"), "earlier")
  expect_setequal(list.files(all.files = TRUE, no.. = TRUE), c("fit.rds", "kept.html", "new.html"))
})

test_that("a covariate that is constant, or that others fix, is named when it is left out", {
  dosed <- transform(birds, dose = 1, fed = TRUE, mass = 1:4, grams = 1000 * (1:4))
  for (term in c("dose", "fed", "grams")) {
    expect_match(told(fitCauseSpecific(dosed, reformulate(c("mass", term))))$warned, paste0("`", term, "` is constant"))
  }
  expect_match(told(briefSpatial(cbind(captures, dose = 1), recapture = ~ dose))$warned, "`recapture`, `dose` is const")
  sightings <- silently(asSightings(cbind(dosed, sex = "f"), occasions = 2001))
  expect_match(told(fitDispersal(sightings, Inf, recapture = ~ mass + dose, model = "EX", shape = "simple", draws = 50,
                                 seed = 1))$warned, "`dose` is constant")
  expect_no_match(told(fitCauseSpecific(dosed, ~ mass + Age + Time + Cohort))$warned, "is constant")
})

test_that("other packages' special terms are refused with what to write", {
  expectRefusal(briefFit(animals, covariates = ~ survival::frailty(id)), "frailty.*\\(1 \\| group\\)")
  expectRefusal(briefFit(animals, covariates = ~ mass + strata(sex)), "strata.*`by`")
  expectRefusal(briefFit(animals, covariates = ~ offset(mass) + (1 | sex)), "offset")
  expectRefusal(cjsFit(birds, ~ cluster(ch)), "cluster")
})

test_that("a saved fit holds what its formulas need, and none of its caller's other objects", {
  analyse <- function() {
    other <- scale <- age <- x <- runif(1e6)
    power <- 2
    raised <- function(x, times = power) if (times == 0) 1 else x * raised(x, times - 1)
    curve <- approxfun(c(-9, 0, 9), c(0, 1, 4))
    bent <- function(x) {
      other <- raised(x)
      other + curve(x)
    }
    list(briefFit(animals, covariates = ~ scale(bent(mass))), cjsFit(cbind(birds, mass = 1:4), ~ bent(mass) + age),
         silently(briefSpatial(transform(captures, mass = match(id, id) %% 3), survival = ~ bent(mass))),
         silently(fitCompetingRisks(trackedAnimals(100), list(shot = ~ bent(mass), other = ~ 1), draws = 50)))
  }
  saved <- lapply(analyse(), serialize, NULL)
  expect_lt(max(lengths(saved)), 1e6)
  bent <- animals$mass^2 + approx(c(-9, 0, 9), c(0, 1, 4), animals$mass)$y
  expectNear(applyDesign(unserialize(saved[[1]])$covariates$recipe, data.frame(mass = 3))[, 2],
             (11 - mean(bent)) / sd(bent), 1e-9)
})
