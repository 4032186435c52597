# Prints a hash of the core's sources. Windows has another `find` and another `sort`, so the shell cannot do it.
files <- list.files(c("DeadOrGoneR", "dotnet/DeadOrGone"), "[.]cs(proj)?$", recursive = TRUE, full.names = TRUE)
hashes <- tempfile()
writeLines(tools::md5sum(sort(c("Directory.Build.props", files), method = "radix")), hashes)
cat(tools::md5sum(hashes))
