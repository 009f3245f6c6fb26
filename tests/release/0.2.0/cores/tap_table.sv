`timescale 1ns / 1ps
`default_nettype none

// Four taps for each phase, a clock later. Model: `tap_table` in refmodel/chip/sampler.py.
module tap_table (
    input  wire  clk,
    input  wire  advance,
    input  wire  [refmodel_pkg::PHASE_BITS-1:0] phase,
    output logic [4*(refmodel_pkg::TAP_FRAC+2)-1:0] taps  // signed, tap 0 in the lowest bits
);
  always_ff @(posedge clk) if (advance) taps <= refmodel_pkg::sampler_taps(phase);
endmodule

`default_nettype wire
