# What `make demo` runs: fits the shipped data, and saves a plot and a report.
library(DeadOrGoneR)

fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, by = "population", seed = 1)
print(summary(fit))
print(lifeExpectancy(fit))

dir.create("demo-output", showWarnings = FALSE)
ggplot2::ggsave("demo-output/mortality.png", plot(fit), width = 8, height = 5, dpi = 110)
report(fit, "demo-output/report.html")
cat("\nSaved demo-output/mortality.png and demo-output/report.html\n")
