`timescale 1ns / 1ps
`default_nettype none

// Checks the sender of one AXI channel: idle after a reset, no X or Z, and steady until its beat is taken.
module refmodel_channel #(
    parameter int BITS = 1,
    parameter NAME = ""
) (
    input  wire  clk,
    input  wire  rst,
    input  wire  valid,
    input  wire  ready,
    input  wire  [BITS-1:0] payload,
    output logic fault
);
  logic [BITS-1:0] held;
  logic stalled, was_reset;

  refmodel_log log ();

  task static complain(input string problem);
    if (!fault) log.say($sformatf("FAULT: %0s %0s", NAME, problem));
    fault <= 1'b1;
  endtask

  always @(posedge clk) begin
    {was_reset, stalled} <= {rst, !rst && valid && !ready};
    if (valid && !ready) held <= payload;
    if (rst) fault <= 1'b0;
    else if (was_reset && valid !== 1'b0) complain("is not idle after a reset");
    else if (valid !== 1'b0 && valid !== 1'b1) complain("has X or Z on its valid");
    else if (valid && (^payload) !== 1'b0 && (^payload) !== 1'b1) complain("offers X or Z");
    else if (stalled && !valid) complain("dropped its valid before the beat was taken");
    else if (stalled && payload !== held) complain("changed before its beat was taken");
  end
endmodule

`default_nettype wire
