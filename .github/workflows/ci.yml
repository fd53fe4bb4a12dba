name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  make:
    name: make ${{ matrix.target }}
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        target: [lint, formal, signoff-sample, firmware, test-slow, test]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: pins.txt
      - uses: actions/cache@v4
        with:
          path: ~/.cache/YoWASP
          key: yowasp-${{ matrix.target }}-${{ hashFiles('pins.txt') }}
      - run: make ${{ matrix.target }}
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: junit-${{ matrix.target }}
          path: build/junit*.xml
          if-no-files-found: ignore
