`timescale 1ns / 1ps
`default_nettype none

// The blender's pixel: luma from a window's exact sum, and chroma from the nearest pixel, all as cell values.
module pixel_rounder (
    input  wire  signed [refmodel_pkg::PIXEL_BITS+2*refmodel_pkg::TAP_FRAC+1:0] total,
    input  wire  [2*refmodel_pkg::PIXEL_BITS-1:0] chroma,  // {v, u}
    output logic [3*refmodel_pkg::CELL_BITS-1:0] pixel     // {v, u, y}
);
  localparam int PIXEL_BITS = refmodel_pkg::PIXEL_BITS;
  localparam int CELL_BITS = refmodel_pkg::CELL_BITS;

  logic [CELL_BITS-1:0] y, u, v;

  sample_rounder #(.IN_BITS(PIXEL_BITS), .OUT_BITS(CELL_BITS)) narrow (.total, .value(y));

  assign u = CELL_BITS'(chroma[0+:PIXEL_BITS]) << refmodel_pkg::CELL_FRAC;
  assign v = CELL_BITS'(chroma[PIXEL_BITS+:PIXEL_BITS]) << refmodel_pkg::CELL_FRAC;
  assign pixel = {v, u, y};
endmodule

`default_nettype wire
