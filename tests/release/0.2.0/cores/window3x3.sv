`timescale 1ns / 1ps
`default_nettype none

// The 3x3 neighbourhood of every sample of one frame, with the frame's edge repeated. Reset it between frames.
// A window leaves a line and three clocks after its centre came in; the last line's need no further input.
module window3x3 #(
    parameter int BITS = 8,
    parameter int MAX_SIDE = 64,
    parameter int SIDE_BITS = $clog2(MAX_SIDE + 1)
) (
    input wire                 clk,
    input wire                 rst,
    input wire                 advance,
    input wire [SIDE_BITS-1:0] width,
    input wire [SIDE_BITS-1:0] height,

    input  wire  [BITS-1:0] sample,
    input  wire             sample_valid,
    output logic            over,          // the frame's last sample is in

    // Each is a column: {below, here, above}.
    output logic [3*BITS-1:0] left,
    output logic [3*BITS-1:0] middle,
    output logic [3*BITS-1:0] right,
    output logic              valid,
    output logic              line_end,
    output logic              frame_end
);
  localparam int ADDRESS_BITS = $clog2(MAX_SIDE);

  // Stage 0: the samples, then a line of no input that pushes the last one out.
  logic [SIDE_BITS-1:0] x, y;
  logic ends_line, flushed, valid_0, unused_last_line;

  assign valid_0 = over ? !flushed : sample_valid;

  raster_scan #(.BITS(SIDE_BITS)) scan (
      .clk,
      .rst,
      .width,
      .height,
      .step     (advance && valid_0),
      .x,
      .y,
      .line_end (ends_line),
      .last_line(unused_last_line),
      .over
  );

  // Stage 1: a column. The top line makes none, and fills both of the memory's lines.
  logic [BITS-1:0] below, here, above;
  logic [3*BITS-1:0] column;
  logic valid_1, top_1, bottom_1, starts_line_1, ends_line_1, column_valid;

  line_memory #(.BITS(2 * BITS), .DEPTH(MAX_SIDE)) lines (
      .clk,
      .advance,
      .address(ADDRESS_BITS'(x)),
      .stored ({here, above}),
      .write  (valid_1),
      .updated({below, top_1 ? below : here})
  );

  assign column = {bottom_1 ? here : below, here, above};
  assign column_valid = valid_1 && !top_1;

  // Stage 2: the two columns before. A line's first column completes no window, so its clock is free
  // for the window that the line before still owes.
  logic [3*BITS-1:0] newer, older;
  logic owed, bottom_2;

  always_ff @(posedge clk) begin
    if (advance) begin
      below <= sample;
      {top_1, bottom_1, starts_line_1, ends_line_1} <= {y == 0, over, x == 0, ends_line};
      {bottom_2, line_end} <= {bottom_1, owed};
      if (column_valid) {newer, older} <= {column, starts_line_1 ? column : newer};
      {left, middle, right} <= {older, newer, owed ? newer : column};
    end

    if (rst) {flushed, valid_1, owed, valid, frame_end} <= '0;
    else if (advance) begin
      if (over && ends_line) flushed <= 1'b1;
      valid_1 <= valid_0;
      owed <= column_valid && ends_line_1;
      valid <= owed || (column_valid && !starts_line_1);
      frame_end <= owed && bottom_2;
    end
  end
endmodule

`default_nettype wire
