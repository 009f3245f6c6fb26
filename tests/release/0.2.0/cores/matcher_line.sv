`timescale 1ns / 1ps
`default_nettype none

// One line of the patch, the line of the window that lies under it, and their sum of absolute differences.
// Both lines shift towards their low end, and `sad` follows two clocks later.
module matcher_line #(
    parameter int GREY_BITS = refmodel_pkg::GREY_BITS,
    parameter int SAD_BITS  = refmodel_pkg::MATCHER_OFFSETS_SAD_BITS
) (
    input wire clk,

    input  wire                  shift_patch,
    input  wire  [GREY_BITS-1:0] patch_in,
    output logic [GREY_BITS-1:0] patch_out,
    input  wire                  shift_window,
    input  wire  [GREY_BITS-1:0] window_in,

    input  wire                 subtract,
    input  wire                 add,
    output logic [SAD_BITS-1:0] sad
);
  localparam int LINE_BITS = refmodel_pkg::PATCH * GREY_BITS;

  logic [LINE_BITS-1:0] patch, window;
  (* mem2reg *) logic [GREY_BITS-1:0] distances[refmodel_pkg::PATCH];

  assign patch_out = patch[GREY_BITS-1:0];

  // Written without procedural loops or functions, which make Icarus three times slower here.
  generate
    for (genvar x = 0; x < refmodel_pkg::PATCH; x++) begin : pixels
      logic [GREY_BITS:0] difference;

      assign difference = {1'b0, window[x*GREY_BITS+:GREY_BITS]} - {1'b0, patch[x*GREY_BITS+:GREY_BITS]};

      always_ff @(posedge clk) if (subtract) distances[x] <= GREY_BITS'(difference[GREY_BITS] ? -difference : difference);
    end
  endgenerate

  always_ff @(posedge clk) begin
    if (shift_patch) patch <= {patch_in, patch[LINE_BITS-1:GREY_BITS]};
    if (shift_window) window <= {window_in, window[LINE_BITS-1:GREY_BITS]};
    if (add)
      sad <= SAD_BITS'(distances[0]) + SAD_BITS'(distances[1]) + SAD_BITS'(distances[2]) + SAD_BITS'(distances[3])
           + SAD_BITS'(distances[4]) + SAD_BITS'(distances[5]) + SAD_BITS'(distances[6]) + SAD_BITS'(distances[7]);
  end
endmodule

`default_nettype wire
