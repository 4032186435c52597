# A fit keeps its formulas, and their own environments may hold all of a user's data.

# Holds just the constants and local functions that the formula names.
designEnvironment <- function(formula, columns) {
  neededFrom(environment(formula) %||% globalenv(), namesNeeded(formula[[length(formula)]], columns))
}

# `visited` pairs the environments that are being copied with their copies, so that functions may call each other.
neededFrom <- function(original, names, visited = list()) {
  kept <- copyOf(original, visited)
  inherited <- if (isNamespace(parent.env(kept))) parent.env(kept) else baseenv()
  visited <- c(visited, list(list(original = original, kept = kept)))
  for (k in seq_along(names)) {
    name <- names[[k]]
    mode <- names(names)[k]
    value <- attempted(get0(name, original, mode))
    if (is.null(value) || identical(value, get0(name, inherited, mode))) next
    if (exists(name, kept, mode = mode, inherits = FALSE)) next
    # Set first, so that a function which calls itself finds itself.
    kept[[name]] <- value
    kept[[name]] <- if (is.function(value)) standingAlone(value, visited) else withDeclaredText(value)
  }
  kept
}

# A function that a package made, as approxfun() does, still needs that package's own.
copyOf <- function(original, visited) {
  top <- topenv(original)
  Find(function(pair) identical(pair$original, original), visited)$kept %||%
    new.env(parent = if (isNamespace(top) && length(visited) > 0) top else globalenv())
}

standingAlone <- function(fun, visited) {
  if (is.primitive(fun) || isNamespace(environment(fun)) || isS4(fun)) return(fun)
  names <- namesNeeded(call("function", formals(fun), body(fun)))
  # These find variables that the code does not name.
  if (any(c("...", "get", "get0", "mget", "eval", "do.call", "match.fun", "UseMethod") %in% names)) return(fun)
  alone <- utils::removeSource(fun)
  body(alone) <- withDeclaredLiterals(body(alone))
  environment(alone) <- neededFrom(environment(fun), names, visited)
  `attributes<-`(alone, attributes(fun)[names(attributes(fun)) != "srcref"])
}

# The names that some code takes from outside, each named by the mode that R looks for: "function" or "any".
namesNeeded <- function(code, bound = character()) {
  if (is.name(code)) return(if (!as.character(code) %in% c(bound, "")) c(any = as.character(code)))
  if (!is.call(code)) return(NULL)
  parts <- unname(as.list(code))
  within <- function(parts, bound) unlist(unname(lapply(parts, namesNeeded, bound)))
  if (!is.name(code[[1]])) return(within(parts, bound))
  switch(as.character(code[[1]]),
    "::" = , ":::" = NULL,
    "$" = , "@" = within(parts[2], bound),
    "function" = within(c(as.list(parts[[2]]), parts[3]), c(bound, names(parts[[2]]))),
    "for" = c(within(parts[3], bound), within(parts[4], c(bound, as.character(parts[[2]])))),
    "<-" = , "=" = within(if (is.name(parts[[2]])) parts[3] else parts[-1], bound),
    "{" = namesNeededInTurn(parts[-1], bound),
    c("function" = as.character(code[[1]]), within(parts[-1], bound))
  )
}

namesNeededInTurn <- function(statements, bound) {
  names <- NULL
  for (statement in statements) {
    names <- c(names, namesNeeded(statement, bound))
    if (is.call(statement) && functionName(statement) %in% c("<-", "=") && is.name(statement[[2]])) {
      bound <- c(bound, as.character(statement[[2]]))
    }
  }
  names
}

# Text in code must equal the same text in the data, whatever the session's encoding.
withDeclaredLiterals <- function(code) {
  if (is.character(code)) return(declaredText(code))
  if (!is.call(code)) return(code)
  for (k in seq_along(code)) {
    if (is.call(code[[k]]) || is.character(code[[k]])) code[[k]] <- withDeclaredLiterals(code[[k]])
  }
  code
}
