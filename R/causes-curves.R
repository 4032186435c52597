# Curves for each cause of death in a dispersal fit, and their plots.

causeTypes <- c("causes", "incidence")

# A request's `causeFactors`, which remove the causes that `without` names. NULL if it names none.
factorsWithout <- function(fit, without) {
  if (length(without) == 0) return(NULL)
  checkHasCauses(fit, "`without`")
  causes <- allCauses(fit$settings)
  if (is.factor(without)) without <- as.character(without)
  checkArgument(without, is.character(without) && !anyNA(without), "names of causes", "without")
  unknown <- without[!plainCode(without) %in% plainCode(causes)]
  if (length(unknown) > 0) {
    refuse("`without` names ", listed(quoted(unknown)), ", and the fit's causes are ", listed(quoted(causes), Inf), ".")
  }
  factors <- as.double(!plainCode(causes) %in% plainCode(without))
  if (all(factors == 0)) refuse("`without` names every cause, so no animal would ever die. Keep one.")
  factors
}

checkTypeWithCauses <- function(fit, type, without) {
  if (type %in% causeTypes) checkHasCauses(fit, paste("type =", quoted(type)))
  if (!is.null(without) && !type %in% c("mortality", "survival", "density", "presence", causeTypes)) {
    refuse("`without` changes no curve of type = ", quoted(type), ". Leave it out.")
  }
}

causeCurves <- function(request, ages, level) {
  causes <- allCauses(request$settings)
  stackTables(data.frame(cause = causes), lapply(seq_along(causes), function(k) {
    curveOf(request, "mortality", ages, level, cause = k)
  }))
}

# A panel for each sex and group with a colour for each cause; or with many causes, a panel for each of those.
plotCauses <- function(fit, type, newdata, level) {
  checkHasCauses(fit, paste("type =", quoted(type)))
  if (NROW(newdata) > 1) refuse("A plot of the causes shows one animal. Give `newdata` with one row, or use predict().")
  causes <- allCauses(fit$settings)
  profiles <- profilesOf(withDraws(fit, spacedDraws(fit, 1000)), newdata)
  edges <- causeEdges(fit$settings)
  curves <- do.call(rbind, Map(function(request, sex, group) {
    ends <- range(defaultAges(request))
    steps <- edges[edges > ends[1] & edges < ends[2]]
    ages <- sort(c(plottedAges(ends[1], ends[2]), outer(steps, c(-1e-9, 1e-9) * diff(ends), `+`)))
    own <- if (type == "causes") causeCurves(request, ages, level) else
      incidenceCurves(list(request), causes, ages, level)
    own <- own[own$cause %in% own$cause[which(own$upper > 0)], ]
    own <- withoutSpikes(own, own$cause)
    cbind(own, x = own$age, sex = curveSexes[sex], group = groupLabels(fit$groups)[group])
  }, profiles$requests, profiles$sex, profiles$group))
  curves$cause <- droplevels(factor(curves$cause, causes))
  strata <- inOrder(stratumLabel(fit, curves$sex, curves$group))
  isMany <- length(causes) > mostCausesInPanel
  separator <- if (ncol(fit$groups) > 0) ": " else ""
  curves[c("series", "panel")] <- if (!isMany) list(curves$cause, strata) else
    list(sexSeries(curves$sex), interaction(inOrder(curves$group), curves$cause, sep = separator))
  ggplot2::ggplot(curves) + bandLayers(curves) + ggplot2::expand_limits(y = 0) + plotStyle(curves$series) +
    panelFacets(curves, "panel", if (isMany) "free_y" else "fixed", if (nrow(fit$groups) %in% c(2, 4)) 2) +
    ggplot2::labs(x = ageTitle(fit), y = if (type == "causes") hazardTitle(fit) else "Cumulative incidence",
                  caption = if (is.null(newdata)) curveCaption(fit, level) else captionOf(bandCaption(level)))
}

mostCausesInPanel <- 3
