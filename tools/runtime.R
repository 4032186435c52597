# Prints .NET's name for the platform of this R, which may differ from the shell's, or nothing if there is none.
system <- c(darwin = "osx", mingw = "win", "linux-musl" = "linux-musl", linux = "linux")
system <- system[vapply(names(system), grepl, TRUE, R.version$os)][1]
processor <- c(x86_64 = "x64", amd64 = "x64", aarch64 = "arm64", arm64 = "arm64")[R.version$arch]
if (!anyNA(c(system, processor))) cat(system, processor, sep = "-")
