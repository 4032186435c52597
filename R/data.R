#' Simulated life histories of two lion-like populations
#'
#' **These are not real animals.** They were made by [simulateDispersal()], with males that leave from age 1.75. The
#' `protected` population has the parameters of Barthold et al.'s simulation study. In the `hunted` one mortality is
#' higher, most of all for males, and more deaths are found. The attribute `truth` holds each one's parameters.
#'
#' @format A data frame with the columns of [readLifeHistories()], and `population`. Ages are in years.
#' @examples
#' head(simulatedLions)
#' attr(simulatedLions, "truth")$hunted$lifeExpectancy
#' @docType data
#' @usage simulatedLions
#' @keywords datasets
#' @name simulatedLions
NULL
