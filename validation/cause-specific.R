# Table 1A of Koons et al. (2014). The paper does not give the number of occasions; 15 gives intervals like its own.
source("validation/common.R")

simulate <- function(seen, unseen) {
  mortality <- list(X = ~ plogis(-1.5 + seen * Age / 10), O = ~ plogis(-1.5 + unseen * Age / 10))
  structure(simulateCauseSpecific(10000, 15, mortality, 0.3, list(X = 0.3), maintain = TRUE),
            truth = c("X:I(Age/10)" = seen, "O:I(Age/10)" = unseen, "shared:(Intercept)" = -1.5))
}
fit <- function(data) {
  fitCauseSpecific(data, list(X = ~ I(Age / 10), O = ~ I(Age / 10)), recovery = list(X = ~ 1), link = "logit",
                   shared = "(Intercept)")
}

study <- runStudy("cause-specific", data.frame(seen = c(0.5, 0.25, 0.5, 0), unseen = c(0.25, 0.5, 0, 0.5)), simulate,
                  fit, 200)
table <- summary(study)
cells <- sprintf("%+.3f (%.3f), %.1f%%", table$bias, table$biasMcse, 100 * table$coverage)
showTable("Bias (its Monte Carlo error), coverage of 95% intervals",
          acrossParameters(table, c("seen", "unseen"), cells))
showCounts(study)
