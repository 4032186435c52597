library(testthat)
library(DeadOrGoneR)

test_check("DeadOrGoneR")
