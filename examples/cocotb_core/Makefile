# `make` passes. `make FAULT=1` builds the decoder with its planted fault, and fails.
SIM ?= icarus
FAULT ?= 0
VERILOG_SOURCES = decoder.v
COMPILE_ARGS += -DFAULT=$(FAULT)
SIM_BUILD = sim_build_$(SIM)_$(FAULT)
COCOTB_TOPLEVEL = decoder
COCOTB_TEST_MODULES = test_decoder
COCOTB_HDL_TIMEPRECISION = 1ns

include $(shell cocotb-config --makefiles)/Makefile.sim
