# Runs the examples of the installed package's help, and prints their output only if one fails.
dir.create(folder <- tempfile("examples"))
status <- tools::testInstalledPackage("DeadOrGoneR", outDir = folder, types = "examples")
if (status != 0) writeLines(utils::tail(readLines(list.files(folder, "[.]fail$", full.names = TRUE)), 40))
cat("The examples", if (status == 0) "ran" else "failed", "on", R.version.string, "\n")
quit(status = status)
