# A checkpoint is a folder: `study.rds` says which study it is, and each finished replicate has a file.

checkpointFormatVersion <- 1L

codeOf <- function(step) {
  if (is.null(step)) return(NULL)
  # A package's function is known by its name, so that an update does not strand a study.
  home <- environment(step)
  if (isNamespace(home)) {
    name <- Find(function(name) identical(get0(name, home), step), getNamespaceExports(home))
    if (!is.null(name)) return(paste0(getNamespaceName(home), "::", name))
  }
  gsub("\\s+", "", deparse1(utils::removeSource(step)))
}

openCheckpoint <- function(folder, study, seed) {
  if (!is.null(folder)) checkArgument(folder, isText(folder) && nzchar(folder), "the path of a folder", "checkpoint")
  path <- file.path(folder, "study.rds")
  if (length(path) == 1 && file.exists(path)) return(matchingManifest(path, study, seed))
  manifest <- c(list(formatVersion = checkpointFormatVersion, seed = chooseSeed(seed)), study)
  if (is.null(folder)) return(manifest)
  if (length(list.files(folder, "^replicate-")) > 0) {
    refuse(quoted(folder), " holds replicates but no study.rds to say whose they are. Use another folder.")
  }
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  saveAtomically(manifest, path)
  manifest
}

matchingManifest <- function(path, study, seed) {
  manifest <- readSaved(path)
  if (!is.list(manifest) || !isTRUE(manifest$formatVersion <= checkpointFormatVersion)) {
    refuse(quoted(path), " is not a checkpoint that this version of DeadOrGoneR can read. Update the package, or use ",
           "another folder.")
  }
  same <- c(design = isTRUE(all.equal(as.list(manifest$design), as.list(study$design), tolerance = 1e-12,
                                      check.environment = FALSE)),
            level = manifest$level == study$level, seed = is.null(seed) || chooseSeed(seed) == manifest$seed,
            mapply(identical, manifest$code, study$code))
  if (!all(same)) {
    refuse(quoted(dirname(path)), " holds a study with another ", listed(ticked(names(same)[!same])), ", and was left ",
           "as it is. Use another folder for a new study.")
  }
  manifest
}

replicateFile <- function(folder, scenario, replicate) {
  file.path(normalizePath(folder), sprintf("replicate-%d-%d.rds", scenario, replicate))
}

readSaved <- function(path) tryCatch(suppressWarnings(readRDS(path)), error = function(error) NULL)

# NULL where the replicate has yet to be run, or its file is damaged.
readReplicate <- function(task) {
  result <- if (!is.null(task$file) && file.exists(task$file)) readSaved(task$file)
  if (is.list(result) && identical(result$seed, task$seed)) result
}

saveAtomically <- function(object, path) {
  replaceFile(path, function(partial) {
    saveRDS(object, partial)
    # A compressed file that a full disk has cut short is closed without complaint.
    !is.null(readSaved(partial))
  })
}
