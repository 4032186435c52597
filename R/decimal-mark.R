# Under options(OutDec = ","), paste() and factor() write 1.5 as "1,5", which as.numeric() and parse() cannot read back.
# The package therefore works with a decimal point, and only printed tables take the user's mark.

# Holds until the user's call returns. Fitting, reading, opening a fit and every message start with it.
useDecimalPoint <- function() {
  if (identical(getOption("OutDec"), ".")) return(invisible())
  package <- environment(useDecimalPoint)
  outermost <- Position(function(frame) identical(environment(sys.function(frame)), package), seq_len(sys.nframe()))
  withr::local_options(list(OutDec = ".", DeadOrGoneR.usersMark = getOption("OutDec")),
                       .local_envir = sys.frame(outermost))
}

usersMark <- function() getOption("DeadOrGoneR.usersMark", getOption("OutDec"))

withUsersMark <- function(code) withr::with_options(list(OutDec = usersMark()), code)

# The numbers that labels stand for, or NA. A factor that the user made has the user's mark in its levels.
labelledNumbers <- function(labels) {
  suppressWarnings(as.numeric(sub(usersMark(), ".", as.character(labels), fixed = TRUE)))
}
