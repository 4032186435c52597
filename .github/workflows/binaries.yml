# Builds binary packages, which install and run without .NET.
name: binaries

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # The oldest Ubuntu on offer, since a binary needs at least the C library that it was built with.
        os: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      # The core is compiled once, and reused by the vignettes and the binary.
      DEADORGONER_CACHE: ${{ github.workspace }}/.build/core
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: "10.0.x"
      - uses: r-lib/actions/setup-pandoc@v2
      - uses: r-lib/actions/setup-r@v2
        with:
          use-public-rspm: true
      - uses: r-lib/actions/setup-r-dependencies@v2
        with:
          dependencies: '"hard"'
          extra-packages: any::knitr, any::rmarkdown, any::future.apply, any::loo
      - name: Build
        run: |
          mkdir -p .build/source .build/binary
          (cd .build/source && R CMD build ../..)
          (cd .build/binary && R CMD INSTALL --build ../source/DeadOrGoneR_*.tar.gz)
      - name: Fit the shipped data
        run: Rscript tools/demo.R
      - uses: actions/upload-artifact@v4
        with:
          name: DeadOrGoneR-${{ matrix.os }}
          path: .build/binary/DeadOrGoneR_*
          include-hidden-files: true
