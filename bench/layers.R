# What each layer of approximation and each technique of the sampler gains, measured by switching it off.
# The switches are in the core, so this needs the .NET SDK. Arguments name the techniques to measure; by default all.
arguments <- c("run", "--project", "dotnet/DeadOrGone.Benchmarks", "--configuration", "Release", "--", "layers")
# Fully optimised code from the first call, as in the installed core.
quit(status = system2("dotnet", c(arguments, commandArgs(TRUE)), env = "DOTNET_TieredCompilation=0"))
