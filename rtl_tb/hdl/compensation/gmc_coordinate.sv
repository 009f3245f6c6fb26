`timescale 1ns / 1ps
`default_nettype none

// One coordinate of each sample's position in the reference, kept as a running sum in 1/16 sample with 15 fraction
// bits. The word holds every position that the syntax can ask for, so nothing saturates until the plane's edge.
module gmc_coordinate (
    input wire clk,

    input wire [1:0] points,
    input wire [1:0] accuracy,
    input wire signed [14:0] shift,  // of the first warping point, in half pixels
    input wire signed [33:0] across,
    input wire signed [33:0] down,

    input wire load,  // go to the first sample of Y
    input wire step,  // give this sample's place, and go to the next
    input wire run_end,
    input wire line_end,
    input wire plane_end,
    input wire [13:0] origin,  // of the plane, in the memory
    input wire [13:0] size,

    output logic [13:0] first,  // of the two samples around the position, which are both in the plane
    output logic [4:0] weight   // of the second, from 0 to 16
);
  localparam int BITS = 47;

  logic signed [BITS-1:0] position, line_start, next_line;
  logic signed [33:0] luma_start, chroma_start, half;
  logic floors;

  // A single point at half-pixel accuracy sends a chroma position of 3/4 down to 1/2, where every other tie goes up.
  assign floors = points == 2'd1 && accuracy == 2'd0 && shift[1];
  assign half = 34'd1 << 17 >> accuracy;
  assign luma_start = (points == 2'd0 ? '0 : 34'(shift) << 18) + half;
  assign next_line = plane_end ? BITS'(chroma_start) : line_start + BITS'(down);

  always_ff @(posedge clk) begin
    chroma_start <= (points == 2'd0 ? 34'sd0 : 34'(shift) << 17) - (34'sd1 << 17) + (across >>> 2) + (down >>> 2)
        + (floors ? 34'sd0 : half);
    if (load) {position, line_start} <= {2{BITS'(luma_start)}};
    else if (step && line_end) {position, line_start} <= {2{next_line}};
    else if (step) position <= run_end ? line_start : position + BITS'(across);
  end

  logic [BITS-21:0] whole;
  logic [13:0] last;

  assign whole = position[BITS-2:19];
  assign last = size - 1'b1;

  always_ff @(posedge clk) begin
    if (step) begin
      if (position[BITS-1]) {first, weight} <= {origin, 5'd0};
      else if (whole >= (BITS - 20)'(last)) {first, weight} <= {origin + last - 1'b1, 5'd16};
      else {first, weight} <= {origin + whole[13:0], 1'b0, position[18:15] & ~(4'b0111 >> accuracy)};
    end
  end
endmodule

`default_nettype wire
