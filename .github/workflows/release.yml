# NOT RUN: this workflow has been checked with actionlint only, and no archive for macOS has been built.
# docs/downloads.md says what was tried.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  archive:
    strategy:
      fail-fast: false
      matrix:
        include:
          # A binary runs on no older C library than the one that it was built with.
          - { system: linux, runner: ubuntu-22.04 }
          - { system: windows, runner: ubuntu-24.04 }
          - { system: macos, runner: macos-15 }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: scripts/dist ${{ matrix.system }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: dist/*
          if-no-files-found: error

  record:
    needs: archive
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: linux, runner: ubuntu-24.04, unpack: tar -xzf }
          - { system: windows, runner: windows-2025, unpack: 7z x }
          - { system: macos, runner: macos-15, unpack: tar -xzf }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: ${{ matrix.system }}
      - name: Record the sample on the system that the archive is for
        shell: bash
        run: |
          ${{ matrix.unpack }} cartogram-*
          cd cartogram-*/
          ./cartogram record sample/world.toml -o demo.gif --size 480x270 --fps 2
          test -s demo.gif

  draft:
    if: github.ref_type == 'tag'
    needs: record
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --draft --repo "$GITHUB_REPOSITORY" cartogram-*
        env:
          GH_TOKEN: ${{ github.token }}
