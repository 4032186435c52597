# Tests on Linux, macOS and Windows. For a tag, also publishes the package repository and the site on GitHub Pages.
# GitHub refuses a tag's deployment until a rule allows it: see "Releasing" in docs/platforms.md.
name: release

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  linux:
    runs-on: ubuntu-24.04
    # A prebuilt core needs at least the C library that it was linked with, and Debian 12's is older than the runner's.
    container: debian:12
    steps:
      - run: apt-get update && apt-get install --yes --no-install-recommends ca-certificates curl git libicu72 make
      - uses: actions/checkout@v6
      - uses: actions/setup-dotnet@v5
        with:
          dotnet-version: "10.0.x"
      - run: .ci/run
      - run: make repository site
      - run: cp -r .build/site/. .build/repository
      - uses: actions/upload-artifact@v7
        with:
          name: repository-linux
          path: .build/repository
          include-hidden-files: true

  binary:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-15, macos-15-intel, windows-2025]
        # Only the small host depends on R's version. The cores are the same for all.
        # docs/platforms.md says which versions get a binary.
        r: [release, oldrel-1, oldrel-2]
    runs-on: ${{ matrix.os }}
    env:
      DEADORGONER_CACHE: ${{ github.workspace }}/.build/core
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-dotnet@v5
        with:
          dotnet-version: "10.0.x"
      - uses: r-lib/actions/setup-pandoc@v2
      - uses: r-lib/actions/setup-r@v2
        with:
          r-version: ${{ matrix.r }}
          use-public-rspm: true
      - uses: r-lib/actions/setup-r-dependencies@v2
      - run: dotnet test dotnet/DeadOrGone.Tests --configuration Release
      - name: Build the binary package
        run: |
          sh tools/build-core.sh
          (cd .build && R CMD build ..)
          Rscript tools/repository.R .build/DeadOrGoneR_*.tar.gz .build/repository
      - name: Test that package
        run: |
          R CMD INSTALL $(find .build/repository/bin -name 'DeadOrGoneR_*')
          Rscript tools/test.R
      - uses: actions/upload-artifact@v7
        with:
          name: repository-${{ matrix.os }}-${{ matrix.r }}
          # The source package to publish is that of Linux, which has the prebuilt cores.
          path: |
            .build/repository
            !.build/repository/src
          include-hidden-files: true

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [linux, binary]
    runs-on: ubuntu-24.04
    permissions:
      pages: write
      id-token: write
    environment: github-pages
    steps:
      - uses: actions/checkout@v6
      - uses: r-lib/actions/setup-r@v2
      - uses: actions/download-artifact@v8
        with:
          pattern: repository-*
          merge-multiple: true
          path: public
      # Each job's indexes list only its own package.
      - run: Rscript tools/index.R public
      - uses: actions/upload-pages-artifact@v5
        with:
          path: public
      - uses: actions/deploy-pages@v5
