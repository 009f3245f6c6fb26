`timescale 1ns / 1ps
`default_nettype none

// The renderer's value from a window's exact sum: a level from levels, a pixel from cell values, and zero outside.
module render_rounder (
    input  wire  signed [refmodel_pkg::RENDERER_PICTURE_RESPONSE_VALUE0_BITS+2*refmodel_pkg::TAP_FRAC+1:0] total,
    input  wire  from_cells,
    input  wire  is_inside,
    output logic [refmodel_pkg::LEVEL_BITS-1:0] value
);
  localparam int LEVEL_BITS = refmodel_pkg::LEVEL_BITS;
  localparam int CELL_BITS = refmodel_pkg::CELL_BITS;
  localparam int PIXEL_BITS = refmodel_pkg::PIXEL_BITS;
  localparam int GAIN_BITS = 2 * refmodel_pkg::TAP_FRAC + 2;

  logic [LEVEL_BITS-1:0] level;
  logic [PIXEL_BITS-1:0] pixel;

  sample_rounder #(.IN_BITS(LEVEL_BITS), .OUT_BITS(LEVEL_BITS)) to_level (
      .total(total[LEVEL_BITS+GAIN_BITS-1:0]), .value(level)
  );
  sample_rounder #(.IN_BITS(CELL_BITS), .OUT_BITS(PIXEL_BITS)) to_pixel (
      .total(total[CELL_BITS+GAIN_BITS-1:0]), .value(pixel)
  );

  assign value = !is_inside ? '0 : from_cells ? LEVEL_BITS'(pixel) : level;
endmodule

`default_nettype wire
