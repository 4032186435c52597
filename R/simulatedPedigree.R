#' A simulated field sheet with mothers, causes of death and dates
#'
#' **These are not real animals.** They are a lion-like population, watched from 2001 to 2020. Males leave from age
#' 1.75. Females bear litters of 1 to 4 from age 2.5, and the mother of a tenth of the litters is not known. Hunters
#' take males from age 4 at a hazard of 0.15, and snares take anyone at 0.03. Every trophy is reported, 40% of the
#' snared and 15% of other deaths. The attribute `truth` holds these values, the growth rate, the life expectancies and
#' the fertility.
#'
#' @format A data frame with a row for each animal.
#' \describe{
#'   \item{`id`, `sex`, `mother`}{`mother` is an `id`, or `NA`.}
#'   \item{`birthDate`, `entryDate`, `departDate`, `fate`}{As [readLifeHistories()] takes them.}
#'   \item{`cause`}{Of a confirmed death: `"hunted"`, `"snared"` or `"natural"`, or `NA` if it was not identified.}
#'   \item{`collared`}{Whether the animal's ending was sure to be confirmed.}
#'   \item{`immigrant`, `arrivedEarlier`}{Whether it was born elsewhere, and had arrived before the study began.}
#' }
#' @examples
#' head(simulatedPedigree)
#' attr(simulatedPedigree, "truth")$lambda
#' @docType data
#' @usage simulatedPedigree
#' @keywords datasets
#' @name simulatedPedigree
NULL
