`timescale 1ns / 1ps
`default_nettype none

// Carries bits beside CLOCKS stages of a pipeline that moves when `advance` is high.
module delay_line #(
    parameter int BITS   = 8,
    parameter int CLOCKS = 1
) (
    input  wire             clk,
    input  wire             advance,
    input  wire  [BITS-1:0] in,
    output logic [BITS-1:0] out
);
  logic [CLOCKS*BITS-1:0] stages;

  always_ff @(posedge clk) if (advance) stages <= (CLOCKS * BITS)'({stages, in});

  assign out = stages[(CLOCKS-1)*BITS+:BITS];
endmodule

`default_nettype wire
