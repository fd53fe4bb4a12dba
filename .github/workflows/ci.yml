name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  make:
    name: make ${{ matrix.target }}, Python ${{ matrix.python }}
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        target: [lint, formal, signoff-sample, firmware, test-slow, test]
        python: ["3.11"]
        include:
          - { target: test, python: "3.13" }
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: pins.txt
      - uses: actions/cache@v6
        with:
          path: |
            ~/.cache/backlit/yosys-*
            ~/.cache/backlit/nextpnr_ice40-*
          key: yowasp-${{ matrix.target }}-${{ hashFiles('pins.txt') }}
      - run: make ${{ matrix.target }}
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: junit-${{ matrix.target }}-${{ matrix.python }}
          path: build/junit*.xml
          if-no-files-found: ignore
      - uses: actions/upload-artifact@v7
        if: failure()
        with:
          name: waves-${{ matrix.target }}-${{ matrix.python }}
          path: |
            build/**/failure.*
            build/benches/*/cocotb.log
          if-no-files-found: ignore

  desktop:
    name: installed on ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 15
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
        python: ["3.11", "3.14"]
    defaults:
      run:
        shell: bash # which stops at the first command that fails
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - run: "python -m pip install --only-binary=:all: --constraint pins.txt ."
      - working-directory: ${{ runner.temp }}
        run: |
          backlit check mic2844a example:mic2844a_tour --html report.html
          backlit plan mic2844a --to 30 --scenario > plan.scn
          backlit run mic2844a plan.scn --engine amaranth
          backlit run adm8846 example:adm884x_tour --engine cxxrtl --vcd tour.vcd
          backlit export mic2844a -o mic2844a.v
          backlit board --sim level 12 state
