# `make demo` and `make install` use your own R library. The other targets use one inside .build.

export DEADORGONER_CACHE := $(CURDIR)/.build/core
export DOTNET_CLI_TELEMETRY_OPTOUT := 1
export DOTNET_NOLOGO := 1

version := $(shell sed -n 's/^Version: //p' DESCRIPTION)
tarball := DeadOrGoneR_$(version).tar.gz
solution := dotnet/DeadOrGone.slnx
inLibrary := R_LIBS="$(CURDIR)/.build/library$${R_LIBS:+:$$R_LIBS}"
inCurrentR := sh tools/current-r.sh
# The files of tests that meet users' text, options and locales.
readerTests := read|layouts|histories|spatial-input|conditions
printingTests := report|fit-methods|saved-formats|dispersal-results

.PHONY: demo install test test-core test-r lint check bench bench-kernels validate tarball library solution sources \
  repository site test-arm64 test-windows test-processors test-install test-slurm test-locale test-current-r \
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
	$(inLibrary) Rscript tools/test.R $(if $(ONLY),'$(ONLY)')

test-locale: setup-test library
	LC_ALL=C DEADORGONER_TEST_MARK=, $(inLibrary) Rscript tools/test.R '$(or $(ONLY),$(readerTests)|$(printingTests))'

test-current-r: current-library
	$(inCurrentR) Rscript tools/test.R $(if $(ONLY),'$(ONLY)')

check-current-r: current-library
	$(inCurrentR) Rscript tools/test.R '$(readerTests)'
	$(inCurrentR) Rscript tools/examples.R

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

lint: setup-test solution library
	$(inLibrary) Rscript tools/lint.R
	dotnet format $(solution) --verify-no-changes --no-restore
	$$(R CMD config CC) $$(R CMD config --cppflags) -Wall -Wextra -Werror -fsyntax-only src/*.c tests/platforms/*.c

# The tests are left to `make test`, and building the tarball has run the vignettes.
check: setup-test tarball
	cd .build && _R_CHECK_FORCE_SUGGESTS_=false R CMD check --no-manual --no-tests --no-vignettes $(tarball)
	! grep -E '^Status:.*(WARNING|ERROR)' .build/DeadOrGoneR.Rcheck/00check.log

bench: setup-bench library
	for script in $(or $(ONLY),stan basta effects scaling machine reading layouts jags encounters); do \
	  $(inLibrary) Rscript bench/$$script.R || exit 1; \
	done

bench-kernels:
	dotnet run --project dotnet/DeadOrGone.Benchmarks --configuration Release -- --filter '*'

validate: setup-test library
	for script in $(or $(ONLY),pairs dispersal relaxed uncertain-ages basta covariates levels dippers priors checks calibration spatial long-moves cause-specific); do \
	  $(inLibrary) Rscript validation/$$script.R || exit 1; \
	done

repository: setup-repository tarball
	Rscript tools/repository.R .build/$(tarball) .build/repository

site: setup-site library
	$(inLibrary) Rscript tools/site.R

tarball: setup-demo sources
	sh tools/build-core.sh .build/cores
	cd .build && R CMD build sources

# R CMD build would copy all of .build before it left it out.
sources:
	rm -rf .build/sources && mkdir -p .build/sources
	tar -cf - --exclude=./.build --exclude=./.git --exclude=./inst/core --exclude='*.o' --exclude='*.so' . | \
	  tar -xf - -C .build/sources

library: setup-demo
	mkdir -p .build/library
	R CMD INSTALL --library=.build/library .

# The cores do not depend on R's version, so only the host is compiled again.
current-library: setup-current-r library sources
	rm -rf .build/current-sources && cp -R .build/sources .build/current-sources
	cp -R .build/library/DeadOrGoneR/core .build/current-sources/inst/core
	$(inCurrentR) R CMD INSTALL --no-configure .build/current-sources

solution:
	dotnet build $(solution) --configuration Release --verbosity quiet --disable-build-servers

setup-current-r:
	$(inCurrentR) setup

setup-%:
	sh tools/setup.sh $*
