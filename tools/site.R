# Builds the documentation site from the installed package into .build/site. The pages in docs/ become pages of it.
options(pkgdown.internet = FALSE)
destination <- file.path(getwd(), ".build", "site")
stage <- tempfile("site")
dir.create(stage)
pages <- c("README.md", "NEWS.md", list.files("docs", "[.]md$", full.names = TRUE))
invisible(file.copy(c("DESCRIPTION", "NAMESPACE", "LICENSE", "LICENSE.md", "_pkgdown.yml", "man", "vignettes", "inst"),
                    stage, recursive = TRUE))
for (page in pages) {
  text <- gsub("\\]\\((../)?vignettes/([a-z-]+)[.]Rmd", "](articles/\\2.html", readLines(page, encoding = "UTF-8"))
  text <- gsub("\\]\\((docs/)?([a-z-]+)[.]md", "](\\2.html", text)
  writeLines(text, file.path(stage, basename(page)), useBytes = TRUE)
}
unlink(destination, recursive = TRUE)
pkgdown::build_site(stage, override = list(destination = destination), preview = FALSE, new_process = FALSE,
                    install = FALSE)
