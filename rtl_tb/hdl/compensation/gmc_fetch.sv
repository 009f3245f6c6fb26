`timescale 1ns / 1ps
`default_nettype none

// The 2x2 samples at (x, y), one set a clock, from a memory that answers with four adjacent samples. It keeps the last
// answer for an even line and the last for an odd one, so a scan to the right asks twice for every three sets.
// A set asks for what it lacks as it comes in, and then waits in a queue, which hides the memory's latency.
module gmc_fetch #(
    parameter int SIDE_BITS = 1,   // the caller's own bits, which travel with each set
    parameter int DEPTH     = 128  // sets in flight, a power of two
) (
    input wire clk,
    input wire rst,

    input wire [13:0] width,  // of the memory

    input  wire  [13:0] s_x,  // the top left of the four, which all lie in the memory
    input  wire  [13:0] s_y,
    input  wire  [SIDE_BITS-1:0] s_side,
    input  wire  s_valid,
    output logic s_ready,

    output logic [13:0] request_x,
    output logic [13:0] request_y,
    output logic request_valid,
    input  wire  request_ready,
    input  wire  [31:0] response_data,
    input  wire  response_valid,
    output logic response_ready,

    output logic [31:0] m_pairs,  // the even line's lowest, and the left sample lowest in each
    output logic [SIDE_BITS-1:0] m_side,
    output logic m_valid,
    input  wire  m_ready
);
  // A request must lie in the memory, so at the right edge it slides inwards.
  logic [13:0] last_start, start;
  logic ask_room, set_room, entering;

  assign last_start = width - 14'd4;
  assign start = s_x < last_start ? s_x : last_start;
  assign s_ready = ask_room && set_room;
  assign entering = s_valid && s_ready;

  wire [1:0] new_misses, has_room, has_arrived;  // by the line's parity
  wire [3:0] new_picks;
  logic [1:0] misses;
  logic [3:0] picks;
  logic [SIDE_BITS-1:0] side;
  logic waiting, leaving, odd_is_due, expecting;

  generate
    for (genvar parity = 0; parity < 2; parity++) begin : line
      logic [13:0] held_x;
      logic [12:0] held_pair;
      logic [31:0] arrived, samples;
      logic [1:0] pick;
      logic holding;

      wire [12:0] pair = s_y[13:1] + 13'(s_y[0] && parity == 0);  // the line's number, halved
      wire [13:0] offset = s_x - held_x;

      assign new_misses[parity] = !holding || pair != held_pair || offset > 14'd2;
      assign new_picks[2*parity+:2] = new_misses[parity] ? s_x[1:0] - start[1:0] : offset[1:0];

      skid_buffer #(.BITS(32)) responses (
          .clk, .rst,
          .s_data(response_data), .s_valid(response_valid && expecting && odd_is_due == 1'(parity)),
          .s_ready(has_room[parity]),
          .m_data(arrived), .m_valid(has_arrived[parity]), .m_ready(leaving && misses[parity])
      );

      always_ff @(posedge clk) begin
        if (entering && new_misses[parity]) {holding, held_x, held_pair} <= {1'b1, start, pair};
        if (rst) holding <= 1'b0;
        if (leaving && misses[parity]) samples <= arrived;
        if (leaving) pick <= picks[2*parity+:2];
      end

      assign m_pairs[16*parity+:16] = pick[1] ? samples[31:16] : pick[0] ? samples[23:8] : samples[15:0];
    end
  endgenerate

  // One or two requests for each set that lacks something, the even line's first.
  logic [13:0] ask_y;
  logic [1:0] wanted;
  logic asking, asked_even, asks_odd, due_room, requesting;

  skid_buffer #(.BITS(2 + 2 * 14)) asks (
      .clk, .rst,
      .s_data({new_misses, s_y, start}), .s_valid(entering && new_misses != 0), .s_ready(ask_room),
      .m_data({wanted, ask_y, request_x}), .m_valid(asking), .m_ready(requesting && asks_odd == wanted[1])
  );

  assign asks_odd = asked_even || !wanted[0];
  assign request_y = ask_y + 14'(ask_y[0] != asks_odd);
  assign request_valid = asking && due_room;
  assign requesting = request_valid && request_ready;

  stream_fifo #(.BITS(1), .DEPTH(DEPTH)) due (
      .clk, .rst,
      .s_data(asks_odd), .s_valid(requesting), .s_ready(due_room),
      .m_data(odd_is_due), .m_valid(expecting), .m_ready(response_valid && response_ready)
  );
  stream_fifo #(.BITS(SIDE_BITS + 6), .DEPTH(DEPTH)) sets (
      .clk, .rst,
      .s_data({s_side, new_picks, new_misses}), .s_valid(entering), .s_ready(set_room),
      .m_data({side, picks, misses}), .m_valid(waiting), .m_ready(leaving)
  );

  assign response_ready = expecting && has_room[odd_is_due];
  assign leaving = m_ready && waiting && (misses & ~has_arrived) == 0;

  always_ff @(posedge clk) begin
    if (requesting) asked_even <= asks_odd != wanted[1];
    if (m_ready) {m_valid, m_side} <= {leaving, side};
    if (rst) {asked_even, m_valid} <= '0;
  end
endmodule

`default_nettype wire
