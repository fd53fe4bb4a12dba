// The lint target's top level: Verilator checks only the modules that are below it.
`timescale 1ns / 1ps
module all_cores;
  /* verilator lint_off PINMISSING */
  mic2844a mic2844a ();
  adm8843 adm8843 ();
  adm8846 adm8846 ();
  aw9364 aw9364 ();
  cat4004 cat4004 ();
  cat4004a cat4004a ();
  mic2844a_host mic2844a_host ();
  /* verilator lint_on PINMISSING */
endmodule
