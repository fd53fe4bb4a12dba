#!/bin/sh
set -e
backlit export adm8846 --clock 10MHz -o adm8846.v
iverilog -o bench.vvp bench.v adm8846.v
vvp bench.vvp
