# `make demo` and `make install` use your own R library. The other targets use one inside .build.

export DEADORGONER_CACHE := $(CURDIR)/.build/core
export DOTNET_CLI_TELEMETRY_OPTOUT := 1
export DOTNET_NOLOGO := 1

version := $(shell sed -n 's/^Version: //p' DESCRIPTION)
tarball := DeadOrGoneR_$(version).tar.gz
solution := dotnet/DeadOrGone.slnx
inLibrary := R_LIBS="$(CURDIR)/.build/library$${R_LIBS:+:$$R_LIBS}"

.PHONY: demo install test test-core test-r lint check bench bench-kernels validate tarball library solution
.NOTPARALLEL:

demo: install
	Rscript tools/demo.R

install: tarball
	Rscript -e 'own <- Sys.getenv("R_LIBS_USER")' \
	  -e 'if (file.access(.libPaths()[1], 2) != 0) invisible(dir.create(own, recursive = TRUE))'
	R CMD INSTALL .build/$(tarball)

test: test-core test-r

# The same tests run on each vector width. A processor that lacks one runs the next narrower.
test-core: solution
	for bits in 128 256 512; do \
	  dotnet test dotnet/DeadOrGone.Tests --configuration Release --no-build \
	    --environment DOTNET_MaxVectorTBitWidth=$$bits || exit 1; \
	done

# Without this, callr hides the ends of forked children from parallel, which complains when R quits.
test-r: export PROCESSX_NOTIFY_OLD_SIGCHLD := true
test-r: setup-test library
	$(inLibrary) Rscript -e 'testthat::test_local(load_package = "installed", reporter = "check")'

lint: setup-test solution library
	$(inLibrary) Rscript tools/lint.R
	dotnet format $(solution) --verify-no-changes --no-restore
	$$(R CMD config CC) $$(R CMD config --cppflags) -Wall -Wextra -Werror -fsyntax-only src/*.c

# The tests are left to `make test`.
check: setup-test tarball
	cd .build && _R_CHECK_FORCE_SUGGESTS_=false R CMD check --no-manual --no-tests $(tarball)
	! grep -E '^Status:.*(WARNING|ERROR)' .build/DeadOrGoneR.Rcheck/00check.log

bench: setup-bench library
	for script in $(or $(ONLY),stan basta effects scaling machine reading layouts jags encounters); do \
	  $(inLibrary) Rscript bench/$$script.R || exit 1; \
	done

bench-kernels:
	dotnet run --project dotnet/DeadOrGone.Benchmarks --configuration Release -- --filter '*'

validate: setup-test library
	for script in $(or $(ONLY),dispersal relaxed uncertain-ages basta covariates levels dippers priors checks calibration spatial long-moves cause-specific); do \
	  $(inLibrary) Rscript validation/$$script.R || exit 1; \
	done

tarball: setup-demo
	sh tools/build-core.sh
	cd .build && R CMD build ..

library: setup-demo
	mkdir -p .build/library
	R CMD INSTALL --library=.build/library .

solution:
	dotnet build $(solution) --configuration Release --verbosity quiet --disable-build-servers

setup-%:
	sh tools/setup.sh $*
