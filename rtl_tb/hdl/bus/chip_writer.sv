`timescale 1ns / 1ps
`default_nettype none

// Packs a stream's elements into beats, and writes them to a rectangle of memory in bursts. A burst is offered only
// when all its beats are queued, so the bus never waits for this.
module chip_writer (
    input wire clk,
    input wire rst,

    // Steady from `start` until `done`.
    input  wire  [31:1] address,     // of the first element
    input  wire  [15:0] stride,      // in beats
    input  wire  [15:0] lines,       // 0 if the job writes nothing here
    input  wire  [1:0]  lane_shift,  // a beat holds 2^lane_shift elements
    input  wire  start,
    output logic done,               // every burst has been answered

    input  wire  [127:0] s_data,  // the element in the lowest bits
    input  wire  [7:0] s_lanes,   // the 16-bit lanes of the beat that may be stored; elsewhere the memory is left as it is
    input  wire  s_line_end,
    input  wire  s_valid,
    output logic s_ready,

    output logic [27:0] burst_address,  // in beats
    output logic [3:0]  burst_length,   // less one
    output logic burst_valid,
    input  wire  burst_ready,
    output logic [127:0] beat,
    output logic [7:0] beat_lanes,  // a strobe for each 16 bits
    output logic beat_last,
    output logic beat_valid,
    input  wire  beat_ready,
    input  wire  answered
);
  // Stage 1: the beat being filled. Its first element goes in every lane, so that none is unknown.
  logic [127:0] spread, filling;
  logic [7:0] element_lanes, lanes;
  logic [2:0] lane, lane_mask;
  logic [15:0] lines_left;
  logic fresh, full, ends_line, taking, pushing, beats_ready, bursts_ready;
  logic [6:0] unanswered;

  assign spread = lane_shift[1] ? (lane_shift[0] ? {8{s_data[15:0]}} : {4{s_data[31:0]}})
      : lane_shift[0] ? {2{s_data[63:0]}} : s_data;
  assign element_lanes = ~(8'hfe << lane_mask) << lane;
  assign lane_mask = 3'b111 >> lane_shift;
  assign pushing = full && beats_ready && bursts_ready && !unanswered[6];
  assign s_ready = lines_left != 0 && (!full || pushing);
  assign taking = s_valid && s_ready;
  assign done = lines_left == 0 && !full && unanswered == 0;

  wire fills = s_line_end || &(lane | lane_mask);

  always_ff @(posedge clk) begin
    if (pushing) full <= 1'b0;
    if (taking) begin
      for (int n = 0; n < 8; n++) if (fresh || element_lanes[n]) filling[16*n+:16] <= spread[16*n+:16];
      lanes <= (fresh ? '0 : lanes) | (s_lanes & element_lanes);
      lane <= s_line_end ? address[3:1] : (lane | lane_mask) + 1'b1;
      fresh <= fills;
      full <= fills;
      ends_line <= s_line_end;
      if (s_line_end) lines_left <= lines_left - 1'b1;
    end
    if (start) begin
      fresh <= 1'b1;
      lane <= address[3:1];
      lines_left <= lines;
    end
    if (rst) {full, lines_left} <= '0;
  end

  // Stage 2: its place. A burst ends with its line or at a multiple of 256 bytes, so none crosses 4 kB.
  logic [27:0] place, next_line;
  logic [3:0] earlier;  // beats of the burst
  logic closes;

  assign closes = ends_line || &place[3:0];

  always_ff @(posedge clk) begin
    if (pushing) begin
      place   <= ends_line ? next_line : place + 1'b1;
      earlier <= closes ? '0 : earlier + 1'b1;
      if (ends_line) next_line <= next_line + 28'(stride);
    end
    if (start) begin
      place <= address[31:4];
      next_line <= address[31:4] + 28'(stride);
      earlier <= '0;
    end
    unanswered <= rst ? '0 : unanswered + 7'(pushing && closes) - 7'(answered);
  end

  stream_fifo #(.BITS(1 + 8 + 128), .DEPTH(64)) queue (
      .clk, .rst,
      .s_data({closes, lanes, filling}), .s_valid(pushing), .s_ready(beats_ready),
      .m_data({beat_last, beat_lanes, beat}), .m_valid(beat_valid), .m_ready(beat_ready)
  );
  stream_fifo #(.BITS(28 + 4), .DEPTH(16)) bursts (
      .clk, .rst,
      .s_data({place[27:4], place[3:0] - earlier, earlier}), .s_valid(pushing && closes), .s_ready(bursts_ready),
      .m_data({burst_address, burst_length}), .m_valid(burst_valid), .m_ready(burst_ready)
  );

`ifndef SYNTHESIS
  must_hold #("only a burst that was written may be answered") asked (.clk, .rst, .holds(!answered || unanswered != 0));
`endif
endmodule

`default_nettype wire
