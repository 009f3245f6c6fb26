`timescale 1ns / 1ps
`default_nettype none

// Reads the 4x4 window around a position, with the picture's edge repeated, from a memory that answers with four
// adjacent words. The window leaves a line a beat, top first. It makes a request every clock.
module window_fetch #(
    parameter int WORD_BITS = 8,
    parameter int SIDE_BITS = 1,  // the caller's own bits, which travel with each window
    parameter int DEPTH     = 32  // windows in flight, a power of two
) (
    input wire clk,
    input wire rst,

    // At least 4, and steady while a window is in flight.
    input wire [refmodel_pkg::COORD_BITS-1:0] width,
    input wire [refmodel_pkg::COORD_BITS-1:0] height,

    input  wire  signed [refmodel_pkg::WARPER_POSITIONS_U_BITS-1:0] s_u,
    input  wire  signed [refmodel_pkg::WARPER_POSITIONS_V_BITS-1:0] s_v,
    input  wire  [1:0] s_last_row,  // 3 for the whole window
    input  wire  [SIDE_BITS-1:0] s_side,
    input  wire  s_valid,
    output logic s_ready,

    output logic [refmodel_pkg::COORD_BITS-1:0] request_x,
    output logic [refmodel_pkg::COORD_BITS-1:0] request_y,
    output logic [SIDE_BITS-1:0] request_side,
    output logic request_valid,
    input  wire  request_ready,
    input  wire  [4*WORD_BITS-1:0] response_data,
    input  wire  response_valid,
    output logic response_ready,

    output logic [4*WORD_BITS-1:0] m_words,  // column 0 in the lowest bits
    output logic [1:0] m_row,
    output logic [refmodel_pkg::PHASE_BITS-1:0] m_phase_x,
    output logic [refmodel_pkg::PHASE_BITS-1:0] m_phase_y,
    output logic [SIDE_BITS-1:0] m_side,
    output logic m_valid,
    input  wire  m_ready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int PHASE_BITS = refmodel_pkg::PHASE_BITS;
  localparam int PLACE_BITS = COORD_BITS + 2;  // a coordinate that may be off the picture

  function automatic logic [COORD_BITS-1:0] clamp(input logic signed [PLACE_BITS-1:0] at,
                                                  input logic [COORD_BITS-1:0] most);
    if (at[PLACE_BITS-1]) clamp = '0;
    else clamp = at > PLACE_BITS'(most) ? most : at[COORD_BITS-1:0];
  endfunction

  // A request must lie in the picture, so at an edge it slides inwards, and columns pick their word from it.
  logic signed [PLACE_BITS-1:0] left, top, line;
  logic [COORD_BITS-1:0] start;
  logic [4*2-1:0] new_picks;
  logic [1:0] rows_left;
  logic has_room, accept;

  assign left = PLACE_BITS'(s_u >>> PHASE_BITS) - 1'b1;
  assign top = PLACE_BITS'(s_v >>> PHASE_BITS) - 1'b1;
  assign start = clamp(left, width - COORD_BITS'(4));
  assign request_y = clamp(line, height - 1'b1);
  assign s_ready = has_room && (!request_valid || (request_ready && rows_left == 0));
  assign accept = s_valid && s_ready;

  generate
    for (genvar column = 0; column < 4; column++) begin : pick
      assign new_picks[2*column+:2] = 2'(clamp(left + PLACE_BITS'(column), width - 1'b1) - start);
    end
  endgenerate

  always_ff @(posedge clk) begin
    if (accept) begin
      request_valid <= 1'b1;
      request_x     <= start;
      request_side  <= s_side;
      line          <= top;
      rows_left     <= s_last_row;
    end else if (request_valid && request_ready) begin
      request_valid <= rows_left != 0;
      line          <= line + 1'b1;
      rows_left     <= rows_left - 1'b1;
    end
    if (rst) request_valid <= 1'b0;
  end

  // What the responses will need waits in a queue.
  logic [4*2-1:0] picks;
  logic [1:0] row, last_row;
  logic [PHASE_BITS-1:0] phase_x, phase_y;
  logic [SIDE_BITS-1:0] side;
  logic expecting, arriving;

  assign response_ready = expecting && (!m_valid || m_ready);
  assign arriving = response_valid && response_ready;

  stream_fifo #(.BITS(SIDE_BITS + 2 * PHASE_BITS + 2 + 4 * 2), .DEPTH(DEPTH)) in_flight (
      .clk, .rst,
      .s_data({s_side, s_v[PHASE_BITS-1:0], s_u[PHASE_BITS-1:0], s_last_row, new_picks}),
      .s_valid(accept), .s_ready(has_room),
      .m_data({side, phase_y, phase_x, last_row, picks}), .m_valid(expecting), .m_ready(arriving && row == last_row)
  );

  always_ff @(posedge clk) begin
    if (m_ready) m_valid <= 1'b0;
    if (arriving) begin
      for (int column = 0; column < 4; column++) begin
        m_words[column*WORD_BITS+:WORD_BITS] <= word_of(response_data, picks[2*column+:2]);
      end
      m_valid <= 1'b1;
      m_row <= row;
      {m_phase_x, m_phase_y} <= {phase_x, phase_y};
      m_side <= side;
      row <= row == last_row ? '0 : row + 1'b1;
    end
    if (rst) begin
      m_valid <= 1'b0;
      row     <= '0;
    end
  end

  // Spelled out, since an index times a width would cost a multiplier.
  function automatic logic [WORD_BITS-1:0] word_of(input logic [4*WORD_BITS-1:0] words, input logic [1:0] index);
    logic [2*WORD_BITS-1:0] pair;
    pair    = index[1] ? words[2*WORD_BITS+:2*WORD_BITS] : words[0+:2*WORD_BITS];
    word_of = index[0] ? pair[WORD_BITS+:WORD_BITS] : pair[0+:WORD_BITS];
  endfunction

`ifndef SYNTHESIS
  must_hold #("the picture must be at least 4 a side") size (.clk, .rst, .holds(!s_valid || (width >= 4 && height >= 4)));
  must_stay #("the size must be steady while a window is in flight", 2 * COORD_BITS) steady (
      .clk, .rst, .in_use(request_valid || expecting), .value({width, height})
  );
`endif
endmodule

`default_nettype wire
