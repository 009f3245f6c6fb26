`timescale 1ns / 1ps
`default_nettype none

`ifndef SYNTHESIS
// Stops elaboration if a module's parameters break its rule.
module must_be #(
    /* verilator lint_off UNUSEDPARAM */  // only a broken rule is printed
    parameter RULE = "",
    /* verilator lint_on UNUSEDPARAM */
    parameter bit HOLDS = 1
) ();
  generate
    if (!HOLDS) begin : broken
`ifdef __ICARUS__  // version 11 has no $fatal at elaboration, but it does name a missing module
      a_parameter_breaks_its_rule stop ();
`else
      $fatal(1, "%m: %s", RULE);
`endif
    end
  endgenerate
endmodule
`endif

`default_nettype wire
