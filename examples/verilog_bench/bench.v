// The exported ADM8846 in a plain Verilog bench. Run: sh run.sh
`timescale 1us / 1ns
module bench;
  reg clk = 0, ctrl2 = 0;
  wire [5:0] fb;
  wire pump_en;

  always #0.05 clk = !clk;  // 10 MHz, as exported

  adm8846 core (
    .clk(clk), .rst(1'b0), .ctrl1(1'b0), .ctrl2(ctrl2), .vcc_mv(13'd3600),
    .fb(fb), .pump_en(pump_en), .pump_clk(), .pump_phase(), .gain(), .soft_start()
  );

  initial begin
    #10 ctrl2 = 1;
    #10 if (fb !== 6'b001111) $fatal(1, "CTRL2 should light FB1 to FB4, but fb is %b", fb);
    ctrl2 = 0;
    #14990 if (pump_en !== 1) $fatal(1, "the pump stopped before t_CP, which is 15 ms");
    #20 if (pump_en !== 0) $fatal(1, "the pump still runs after t_CP, which is 15 ms");
    $display("the main display lit, and the pump stopped 15 ms after it went dark");
    $finish;
  end
endmodule
