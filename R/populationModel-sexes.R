# The female share of the young: the user's, the mortality's, that of the fertility's own young, or a half.

# The `draws` of a group's share, and their `source`.
femaleShareOf <- function(model, group) {
  fit <- model$fit
  curve <- model$fertility$curves[[group]]
  from <- function(source, share) list(source = source, draws = rep_len(as.vector(share), nrow(fit$draws)))
  if (!is.null(model[["probFemale"]])) return(from("given", model$probFemale))
  if (hasOnlyDaughters(curve)) return(from("daughters", 1))
  fitted <- fit$settings[["probFemale"]] %||% parameterDraws(fit, "probFemale", 0, group)
  if (!is.null(fitted)) return(from("mortality", fitted))
  young <- curve[["youngBySex"]]
  if (is.null(young) || stats::pbinom(round(min(young[1:2])), round(sum(young[1:2])), 0.5) > 0.0005) {
    return(from("half", 0.5))
  }
  shapes <- 1 + young[1:2] + young[["unsexed"]] / 2
  from("young", withSeed(group, stats::rbeta(nrow(fit$draws), shapes[1], shapes[2])))
}

femaleShares <- function(model, group) femaleShareOf(model, group)$draws

femaleShareSentences <- function(model) {
  unique(unlist(lapply(unique(model$group), function(group) {
    share <- femaleShareOf(model, group)
    where <- if (ncol(model$fit$groups) > 0) paste0(" in ", quoted(groupLabels(model$fit$groups)[group]))
    if (share$source == "young") {
      young <- round(model$fertility$curves[[group]]$youngBySex)
      paste0("The female share of the young", where, " is taken from the fit of fertility, which has ",
             number(young[["f"]]), " daughters and ", number(young[["m"]]), " sons.")
    } else if (all(share$draws == 1)) {
      paste0("Fertility", where, " counts daughters only, so the numbers are of females, and there are no males.")
    }
  })))
}

daughtersDoubt <- function(model) {
  if (isTRUE(model[["probFemale"]] < 1) && any(vapply(model$fertility$curves[model$group], hasOnlyDaughters, TRUE))) {
    paste0("The young in the fit of fertility are all daughters, and `probFemale` = ", format(model$probFemale),
           " counts only that share of them, so growth is too low. Leave `probFemale` out.")
  }
}
