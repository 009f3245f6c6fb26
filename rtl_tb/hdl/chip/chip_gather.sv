`timescale 1ns / 1ps
`default_nettype none

// The places of the matcher's input: for each search, its patch in plane 0, then its window in plane 1.
// Model: `cut_searches` in refmodel/chip/searches.py.
module chip_gather (
    input wire clk,
    input wire rst,

    input wire [refmodel_pkg::MATCHER_CFG_REACH_BITS-1:0] reach,

    input  wire  [2*refmodel_pkg::COORD_BITS-1:0] s_point,  // {y, x}
    input  wire  [2*refmodel_pkg::COORD_BITS-1:0] s_centre,
    input  wire  s_first,
    input  wire  s_valid,
    output logic s_ready,

    output logic signed [refmodel_pkg::COORD_BITS+1:0] m_x,  // it may be off the picture
    output logic signed [refmodel_pkg::COORD_BITS+1:0] m_y,
    output logic m_plane,
    output logic m_first,
    output logic m_last,
    output logic m_valid,
    input  wire  m_ready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int PLACE_BITS = COORD_BITS + 2;

  logic [7:0] column, row, half_side;
  logic [COORD_BITS-1:0] x, y;
  logic in_window;

  assign half_side = 8'(refmodel_pkg::PATCH / 2) + (in_window ? 8'(reach) : '0);
  assign {y, x} = in_window ? s_centre : s_point;

  wire [7:0] last_place = (half_side << 1) - 1'b1;
  wire square_end = column == last_place && row == last_place;
  wire room = !m_valid || m_ready;

  assign s_ready = room && in_window && square_end;

  always_ff @(posedge clk) begin
    if (room) m_valid <= s_valid;
    if (room && s_valid) begin
      m_x <= PLACE_BITS'(x) + PLACE_BITS'(column) - PLACE_BITS'(half_side);
      m_y <= PLACE_BITS'(y) + PLACE_BITS'(row) - PLACE_BITS'(half_side);
      m_plane <= in_window;
      m_first <= s_first && !in_window && row == 0 && column == 0;
      m_last <= s_ready;
      column <= column == last_place ? '0 : column + 1'b1;
      if (column == last_place) row <= square_end ? '0 : row + 1'b1;
      if (square_end) in_window <= !in_window;
    end
    if (rst) {m_valid, in_window, row, column} <= '0;
  end
endmodule

`default_nettype wire
