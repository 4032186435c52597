# `make demo` and `make install` use your own R library. The other targets use one inside .build.

export DEADORGONER_CACHE := $(CURDIR)/.build/core
export DOTNET_CLI_TELEMETRY_OPTOUT := 1
export DOTNET_NOLOGO := 1

version := $(shell sed -n 's/^Version: //p' DESCRIPTION)
tarball := DeadOrGoneR_$(version).tar.gz
bareTarball := .build/bare/$(tarball)
solution := dotnet/DeadOrGone.slnx
inLibrary := R_LIBS="$(CURDIR)/.build/library$${R_LIBS:+:$$R_LIBS}"
inCurrentR := sh tools/current-r.sh
# Tests and linters run most code once, so compiling it does not pay. A larger heap spares most garbage collections.
quickR := R_ENABLE_JIT=0 R_NSIZE=6M R_VSIZE=256M
# The files of tests that meet users' text, options and locales.
readerTests := read|layouts|eventsToLifeHistories|conditions
printingTests := report|fit-methods|fit-formats|dispersal-results
studies := long-tests pairs field-hazards splines causes population dispersal relaxed uncertain-ages basta covariates \
  levels dippers priors checks calibration spatial long-moves cause-specific

.PHONY: demo install test test-core test-r lint check bench bench-kernels validate tarball library solution sources \
  cores repository site test-arm64 test-windows test-processors test-install test-slurm test-locale test-current-r \
  check-current-r current-library
.NOTPARALLEL:

demo: install
	Rscript tools/demo.R

install: tarball
	Rscript tools/install.R .build/$(tarball)

test: test-core test-r

# Tests that use vectors run on each width. A processor that lacks one runs the next narrower.
test-core: solution
	dotnet test dotnet/DeadOrGone.Tests --configuration Release --no-build --environment DOTNET_MaxVectorTBitWidth=256
	for bits in 128 $$(grep -qs avx512f /proc/cpuinfo && echo 512); do \
	  dotnet test dotnet/DeadOrGone.Tests --configuration Release --no-build --filter TestCategory!=AnyWidth \
	    --environment DOTNET_MaxVectorTBitWidth=$$bits || exit 1; \
	done

test-r: setup-test library
	$(quickR) $(inLibrary) Rscript tools/test.R $(if $(ONLY),'$(ONLY)')

test-locale: setup-test library
	LC_ALL=C DEADORGONER_TEST_MARK=, $(quickR) $(inLibrary) \
	  Rscript tools/test.R '$(or $(ONLY),$(readerTests)|$(printingTests))'

test-current-r: current-library
	$(quickR) $(inCurrentR) Rscript tools/test.R $(if $(ONLY),'$(ONLY)')

check-current-r: current-library
	$(quickR) $(inCurrentR) Rscript tools/test.R '$(readerTests)'
	$(quickR) $(inCurrentR) Rscript tools/examples.R

test-arm64: setup-arm64
	sh tests/platforms/arm64.sh

test-windows: setup-windows
	sh tests/platforms/windows.sh

test-processors: setup-processors library
	$(inLibrary) sh tests/platforms/processors.sh

test-install: setup-install repository
	DEADORGONER_REPOSITORY="$(CURDIR)/.build/repository" $(MAKE) test-r ONLY=repository
	sh tests/platforms/install.sh

test-slurm: setup-slurm library
	$(inLibrary) sh tests/platforms/slurm.sh

# Building the solution has run the analysers and the rules of style, so only the layout of the C# is left.
lint: setup-test solution library
	$(quickR) $(inLibrary) Rscript tools/lint.R
	for folder in dotnet DeadOrGoneR; do dotnet format whitespace $$folder --folder --verify-no-changes || exit 1; done
	$$(R CMD config CC) $$(R CMD config --cppflags) -Wall -Wextra -Werror -fsyntax-only src/*.c tests/platforms/*.c

# The vignettes and R CMD check use the library and the log of its install. The tests are left to `make test`.
check: setup-test library
	rm -rf .build/check && mkdir .build/check && tar -xzf $(bareTarball) -C .build/check
	$(quickR) $(inLibrary) Rscript tools/vignettes.R .build/check/DeadOrGoneR
	cd .build/check && _R_CHECK_FORCE_SUGGESTS_=false $(quickR) R CMD check --no-manual --no-tests --no-vignettes \
	  $(CHECK_FLAGS) --library=../library --install=check:../install.log DeadOrGoneR
	! grep -E '^Status:.*(WARNING|ERROR)' .build/check/DeadOrGoneR.Rcheck/00check.log

bench: setup-bench library
	for script in $(or $(ONLY),stan basta effects causes scaling splines layers machine reading layouts jags encounters); do \
	  $(inLibrary) Rscript bench/$$script.R || exit 1; \
	done

bench-kernels:
	dotnet run --project dotnet/DeadOrGone.Benchmarks --configuration Release -- --filter '*'

validate: setup-test library
	for script in $(or $(ONLY),$(studies)); do \
	  $(inLibrary) Rscript validation/$$script.R || exit 1; \
	done

repository: setup-repository tarball
	Rscript tools/repository.R .build/$(tarball) .build/repository

site: setup-site library
	$(inLibrary) Rscript tools/site.R

tarball: cores sources
	cd .build && R CMD build sources

# Fills the cache, from which each install then takes them.
cores: setup-demo
	sh tools/build-core.sh .build/cores

# R CMD build would copy all of .build before it left it out.
sources:
	rm -rf .build/sources && mkdir -p .build/sources
	tar -cf - --exclude=./.build --exclude=./.git --exclude=./inst/core --exclude='*.o' --exclude='*.so' . | \
	  tar -xf - -C .build/sources

# Installed from a tarball that lacks only the built vignettes, so the tests see no file that does not ship.
library: cores sources
	mkdir -p .build/library .build/bare
	cd .build/bare && R CMD build --no-build-vignettes ../sources
	_R_SHLIB_BUILD_OBJECTS_SYMBOL_TABLES_=TRUE $(quickR) R CMD INSTALL --library=.build/library $(bareTarball) \
	  >.build/install.log 2>&1; status=$$?; cat .build/install.log; exit $$status

# The cores do not depend on R's version, so only the host is compiled again.
current-library: setup-current-r library
	$(inCurrentR) R CMD INSTALL --no-byte-compile $(bareTarball)

solution:
	dotnet build $(solution) --configuration Release --verbosity quiet --disable-build-servers

setup-current-r:
	$(inCurrentR) setup

setup-%:
	sh tools/setup.sh $*
