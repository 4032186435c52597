test_that("the methods state the hazard that the core computes", {
  for (model in closedFormModels()) {
    fit <- silently(update(hurried(weighedFit()), model = model, covariates = NULL, startAge = 0.5))
    formula <- sub(".*after the start age the hazard was ([^.]*)[.].*", "\\1", hazardMethods(fit)[1])
    values <- as.list(setNames(fit$draws[1, ], fit$parameters$name)[fit$parameters$sex == 1])
    stated <- eval(str2lang(gsub("(?<=[\\w)]) (?=[\\w(])", " * ", formula, perl = TRUE)), c(values, list(t = 1:3)))
    expectNear(stated / predict(withDraws(fit, 1), "mortality", 1:3 + 0.5, data.frame(sex = "f"))$mean, 1, 1e-8)
  }
})

test_that("the methods give each prior and the failed checks, and no advice", {
  priors <- dispersalPriors(timeScale = 10, "b1[m]" = priorLogNormal(-1, 0.2))
  fit <- silently(update(weighedFit(), data = weighedAnimals(1500), model = "GO", shape = "simple", priors = priors))
  text <- methodsText(fit)
  for (part in c("b0 ~ Normal(-3.803, 2)", "b1[f] ~ LogNormal(-1.204, 0.7)", "b1[m] ~ LogNormal(-1, 0.2)", "~mass",
                 "natalRate ~ its shape times LogNormal(-0.9163, 1)", "an sd of 1 for the effect of one sd",
                 "natives' presence of females (p <", "2 chains of 100 draws", "cannot follow")) {
    expect_match(text, part, fixed = TRUE)
  }
  expect_false(grepl("update|`|Try |[?]|checkFit", text))
  expect_match(attr(text, "references"), "Barthold", all = FALSE)
})

test_that("a report for Word keeps users' text as text", {
  skip_if_not(requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available())
  tracked <- transform(trackedAnimals(80), cause = sub("shot", "<w:br/>*a* [b](c) `d`{=openxml}", cause))
  fit <- silently(fitCompetingRisks(tracked, model = "EX", chains = 1, draws = 60, warmup = 60, seed = 1))
  file <- report(fit, tempfile(fileext = ".docx"), title = "**Hares** & co")
  expect_match(utils::unzip(file, list = TRUE)$Name, "media/.*png", all = FALSE)
  page <- paste(readLines(utils::unzip(file, "word/document.xml", exdir = tempfile()), warn = FALSE), collapse = " ")
  for (part in c("&lt;w:br/&gt;*a* [b](c) `d`{=openxml}", "**Hares** &amp; co", "The priors were")) {
    expect_match(gsub("<[^>]*>", "", page), part, fixed = TRUE)
  }
})
