// A Yosys techmap. Yosys relies on Verilog to extend and cut operands, which linters warn about.
// These rules spell each such step out, so that exported files need no waiver.

(* techmap_celltype = "$logic_not" *)
module none_set (A, Y);
  parameter A_SIGNED = 0, A_WIDTH = 1, Y_WIDTH = 1;
  input [A_WIDTH-1:0] A;
  output [Y_WIDTH-1:0] Y;
  assign Y = {~(|A)};
endmodule

(* techmap_celltype = "$eq $ne $lt $le $gt $ge $add $sub $and $or $xor $shift $shr" *)
module binary (A, B, Y);
  parameter _TECHMAP_CELLTYPE_ = "";
  parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1;
  input [A_WIDTH-1:0] A;
  input [B_WIDTH-1:0] B;
  output [Y_WIDTH-1:0] Y;
  localparam SIGNED = A_SIGNED && B_SIGNED;
  wire _TECHMAP_FAIL_ = (A_SIGNED || B_SIGNED) && (_TECHMAP_CELLTYPE_ == "$shift" || _TECHMAP_CELLTYPE_ == "$shr");

  localparam OPERANDS = A_WIDTH > B_WIDTH ? A_WIDTH : B_WIDTH;
  localparam WIDTH = OPERANDS > Y_WIDTH ? OPERANDS : Y_WIDTH;
  wire [WIDTH-1:0] a = {{WIDTH{SIGNED && A[A_WIDTH-1]}}, A}, b = {{WIDTH{SIGNED && B[B_WIDTH-1]}}, B};
  generate
    case (_TECHMAP_CELLTYPE_)
      "$eq": assign Y = a == b;
      "$ne": assign Y = a != b;
      "$lt": assign Y = SIGNED ? $signed(a) < $signed(b) : a < b;
      "$le": assign Y = SIGNED ? $signed(a) <= $signed(b) : a <= b;
      "$gt": assign Y = SIGNED ? $signed(a) > $signed(b) : a > b;
      "$ge": assign Y = SIGNED ? $signed(a) >= $signed(b) : a >= b;
      "$add": assign Y = a + b;
      "$sub": assign Y = a - b;
      "$and": assign Y = a & b;
      "$or": assign Y = a | b;
      "$xor": assign Y = a ^ b;
      default: assign Y = a >> B;
    endcase
  endgenerate
endmodule
