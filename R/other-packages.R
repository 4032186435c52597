# Living beside packages that have verbs of the same names, whichever is attached last.

# Runs the caller's call with the function of that name in another package. Its first argument has been evaluated.
handedOver <- function(package, name, first) {
  call <- sys.call(sys.parent())
  call[[1]] <- getExportedValue(package, name)
  place <- match("", (names(call) %||% character(length(call)))[-1]) + 1
  if (!is.na(place) && is.call(call[[place]]) && !is.language(first)) call[place] <- list(first)
  eval(call, parent.frame(2))
}

# `fit` is the caller's first argument, and may be missing.
isMeantFor <- function(package, fit) isNamespaceLoaded(package) && (missing(fit) || !inherits(fit, "deadOrGoneFit"))

#' @rawNamespace S3method(emmeans::contrast, deadOrGoneFit)
contrast.deadOrGoneFit <- function(object, ...) { # nolint: object_name_linter.
  if (missing(object)) contrast(...) else contrast(object, ...)
}

# popbio's sensitivity() is no generic, so it cannot be taught our fits. Ours stays in front, and hands matrices over.
.onAttach <- function(libname, pkgname) {
  if (length(unlist(conflictRules("popbio"))) == 0) conflictRules("popbio", exclude = "sensitivity")
}

.onDetach <- function(libpath) {
  if (identical(unname(unlist(conflictRules("popbio"))), "sensitivity")) conflictRules("popbio", exclude = character())
}

# posterior reads the commas of a name as the dimensions of an array, and loses the names that do not fit into one.
#' @importFrom posterior as_draws_rvars
#' @export
as_draws_rvars.deadOrGoneFit <- function(x, ...) {
  draws <- as.array(x)
  labels <- dimnames(draws)$variable
  base <- sub("\\[.*\\]$", "", labels)
  index <- ifelse(base == labels, base, substring(labels, nchar(base) + 2, nchar(labels) - 1))
  posterior::as_draws_rvars(lapply(split(seq_along(base), inOrder(base)), function(own) {
    name <- base[own[1]]
    if (identical(labels[own], name) || (name != "beta" && fillsArray(index[own]))) {
      return(posterior::as_draws_rvars(posterior::as_draws_array(draws[, , own, drop = FALSE]))[[1]])
    }
    posterior::rvar(array(draws[, , own], c(dim(draws)[1:2], length(own)), list(NULL, NULL, index[own])),
                    with_chains = TRUE)
  }))
}

fillsArray <- function(indices) {
  parts <- strsplit(indices, ",", fixed = TRUE)
  if (any(lengths(parts) != max(2, lengths(parts))) || any(grepl("[][]", indices))) return(FALSE)
  levels <- lapply(flatColumns(list(do.call(rbind, parts))), unique)
  # Numbers would be taken for places, so that a group called 2005 would make 2,005 columns.
  isMisread <- function(own) all(grepl("^[0-9]+$", own)) && !setequal(own, seq_along(own))
  prod(lengths(levels)) == length(indices) && !any(vapply(levels, isMisread, TRUE))
}

#' @exportS3Method loo::waic
waic.deadOrGoneFit <- function(x, ...) { # nolint: object_name_linter.
  drawsOf(x)
  structure(loo::waic(log_lik(x), ...), yhash = cli::hash_obj_md5(outcomesOf(openFit(x))))
}
