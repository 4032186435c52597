# Runs the R tests on the installed package, in two processes. An argument is a pattern that picks some of their files.
# Without this variable, callr hides the ends of forked children from parallel, which complains when R quits.
Sys.setenv(PROCESSX_NOTIFY_OLD_SIGCHLD = "true", TESTTHAT_PARALLEL = "true", TESTTHAT_CPUS = "2")
testthat::test_local(filter = if (length(commandArgs(TRUE)) > 0) commandArgs(TRUE), load_package = "installed",
                     reporter = "check")
