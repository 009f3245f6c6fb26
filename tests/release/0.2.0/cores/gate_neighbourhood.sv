`timescale 1ns / 1ps
`default_nettype none

// Where at least LEAST of the 3x3 flags are set, with the grid's edge repeated. Reset it between grids.
module gate_neighbourhood #(
    parameter int LEAST = 1,
    parameter bit ONLY_DROPS = 1'b0,  // the middle flag must be one of them
    parameter int MAX_SIDE = 64,
    parameter int SIDE_BITS = $clog2(MAX_SIDE + 1)
) (
    input wire                 clk,
    input wire                 rst,
    input wire                 advance,
    input wire [SIDE_BITS-1:0] columns,
    input wire [SIDE_BITS-1:0] rows,

    input  wire  flag,
    input  wire  flag_valid,
    output logic holds,
    output logic valid,
    output logic line_end,
    output logic grid_end
);
  function automatic logic [3:0] count_of(input logic [2:0] column);
    count_of = 4'(column[0]) + 4'(column[1]) + 4'(column[2]);
  endfunction

  logic [2:0] left, middle, right;
  logic unused_over;

  window3x3 #(.BITS(1), .MAX_SIDE(MAX_SIDE)) window (
      .clk,
      .rst,
      .advance,
      .width       (columns),
      .height      (rows),
      .sample      (flag),
      .sample_valid(flag_valid),
      .over        (unused_over),
      .left,
      .middle,
      .right,
      .valid,
      .line_end,
      .frame_end   (grid_end)
  );

  assign holds = count_of(left) + count_of(middle) + count_of(right) >= 4'(LEAST) && (middle[1] || !ONLY_DROPS);
endmodule

`default_nettype wire
