`timescale 1ns / 1ps
`default_nettype none

// Whether a block's variance is over the floor, four clocks after its last pixel. Both sides of the comparison
// are multiplied by the block's area squared, so it is exact.
module selector_texture #(
    parameter int PLACE_BITS = 8,
    parameter int GREY_BITS  = refmodel_pkg::GREY_BITS
) (
    input wire                                                      clk,
    input wire                                                      advance,
    input wire [   refmodel_pkg::SELECTOR_CFG_BLOCK_SHIFT_BITS-1:0] block_shift,
    input wire [refmodel_pkg::SELECTOR_CFG_VARIANCE_FLOOR_BITS-1:0] variance_floor,

    input  wire                   counted,
    input  wire  [PLACE_BITS-1:0] u,
    input  wire  [PLACE_BITS-1:0] v,
    input  wire  [ GREY_BITS-1:0] grey,
    output logic                  textured
);
  localparam int AREA_BITS = 2 * refmodel_pkg::SELECTOR_CFG_BLOCK_SHIFT_MAX;
  localparam int TOTAL_BITS = GREY_BITS + AREA_BITS;
  localparam int SQUARES_BITS = 2 * GREY_BITS + AREA_BITS;
  localparam int HALF_BITS = TOTAL_BITS / 2;
  localparam int WIDE_BITS = 2 * TOTAL_BITS + 1;

  logic [refmodel_pkg::SELECTOR_CFG_BLOCK_SHIFT_BITS:0] area_shift;
  logic [TOTAL_BITS-1:0] grey_1, total_so_far, total;
  logic [SQUARES_BITS-1:0] grey_squared, squares_so_far, squares;

  assign area_shift = {block_shift, 1'b0};

  selector_state #(.BITS(SQUARES_BITS + TOTAL_BITS), .PLACE_BITS(PLACE_BITS)) sums (
      .clk,
      .advance,
      .block_shift,
      .counted,
      .u,
      .v,
      .so_far ({squares_so_far, total_so_far}),
      .updated({squares_so_far + grey_squared, total_so_far + grey_1}),
      .state  ({squares, total})
  );

  // The total is squared by halves, which takes three multipliers and not four.
  logic [HALF_BITS-1:0] high, low;
  logic [TOTAL_BITS-1:0] high_high, high_low, low_low;
  logic signed [WIDE_BITS-1:0] floor_squares, allowed, total_squared;

  assign {high, low} = total;
  assign total_squared = WIDE_BITS'({high_high, low_low}) + (WIDE_BITS'(high_low) << (HALF_BITS + 1));

  always_ff @(posedge clk)
    if (advance) begin
      floor_squares <= WIDE_BITS'(variance_floor) << area_shift;

      grey_1 <= TOTAL_BITS'(grey);
      grey_squared <= grey * grey;

      high_high <= high * high;
      high_low <= high * low;
      low_low <= low * low;
      allowed <= (WIDE_BITS'(squares) - floor_squares) << area_shift;

      textured <= allowed > total_squared;
    end
endmodule

`default_nettype wire
