`timescale 1ns / 1ps
`default_nettype none

// 1/value, floored, where both have FRAC fraction bits: a restoring divider that finds two bits a stage.
// The value is under 2, and large enough for the result to fit its 2 * STAGES bits.
module reciprocal #(
    parameter int FRAC   = 20,
    parameter int STAGES = 12,
    parameter bit LOOPED = 0  // one stage does the work of all, so values must come at least STAGES clocks apart
) (
    input  wire                 clk,
    input  wire                 advance,
    input  wire                 start,  // `value` is one to divide by
    input  wire  [FRAC:0]       value,
    output logic [2*STAGES-1:0] inverse
);
  localparam int QUOTIENT_BITS = 2 * STAGES;
  localparam int REMAINDER_BITS = FRAC + 2;  // it stays under twice the divisor
  localparam int WORK_BITS = REMAINDER_BITS + QUOTIENT_BITS;  // {remainder, quotient so far}
  // The dividend is 2^(2 FRAC). This much of it is in view when the top bit is tried; the rest is zeros.
  localparam logic [REMAINDER_BITS-1:0] FIRST_REMAINDER = 1 << (2 * FRAC - QUOTIENT_BITS + 1);

  function automatic logic [WORK_BITS-1:0] next_bit(input logic [WORK_BITS-1:0] work, input logic [FRAC:0] divisor);
    logic [REMAINDER_BITS-1:0] left_over;
    left_over = work[QUOTIENT_BITS+:REMAINDER_BITS] - {1'b0, divisor};
    if (left_over[FRAC+1]) next_bit = work << 1;
    else next_bit = {left_over[FRAC:0], work[QUOTIENT_BITS-1:0], 1'b1};
  endfunction

  localparam int BUILT = LOOPED ? 1 : STAGES;

  generate
    for (genvar n = 0; n < BUILT; n++) begin : stage
      /* verilator lint_off UNUSEDSIGNAL */  // the last stage's remainder and divisor are not needed
      logic [WORK_BITS-1:0] work_in, work;
      logic [FRAC:0] divisor_in, divisor;
      /* verilator lint_on UNUSEDSIGNAL */

      if (n == 0) begin : from_input
        assign work_in = LOOPED && !start ? work : {FIRST_REMAINDER, {QUOTIENT_BITS{1'b0}}};
        assign divisor_in = LOOPED && !start ? divisor : value;
      end else begin : from_stage
        assign work_in = stage[n-1].work;
        assign divisor_in = stage[n-1].divisor;
      end

      always_ff @(posedge clk) begin
        if (advance) begin
          work    <= next_bit(next_bit(work_in, divisor_in), divisor_in);
          divisor <= divisor_in;
        end
      end
    end
  endgenerate

  assign inverse = stage[BUILT-1].work[QUOTIENT_BITS-1:0];
endmodule

`default_nettype wire
