`timescale 1ns / 1ps
`default_nettype none

`ifndef SYNTHESIS
// Asserts a module's precondition on every clock after a reset.
module must_hold #(
    parameter RULE = ""
) (
    input wire clk,
    input wire rst,
    input wire holds
);
  /* verilator lint_off PROCASSINIT */  // until the first reset, any state is possible
  logic was_reset = 1'b0;
  /* verilator lint_on PROCASSINIT */

  /* verilator coverage_off */  // a sound design never takes the failing branch
  always @(posedge clk) begin
    if (rst) was_reset <= 1'b1;
    else if (was_reset) assert (holds) else $error("%m: %0s", RULE);
  end
  /* verilator coverage_on */
endmodule
`endif

`default_nettype wire
