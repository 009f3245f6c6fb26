`timescale 1ns / 1ps
`default_nettype none

// Reads a rectangle of memory in bursts, and plays its elements as a stream. A burst is asked for only when the
// queue has room for all of it, so the bus never waits for this.
module chip_reader (
    input wire clk,
    input wire rst,

    // Steady from `start` until `done`. Addresses and the stride count in beats of 16 bytes.
    input  wire  [27:0] address,
    input  wire  [15:0] stride,
    input  wire  [15:0] columns,
    input  wire  [15:0] lines,
    input  wire  [2:0]  element_shift,  // a beat holds 2^element_shift elements, up to 16
    input  wire  start,
    output logic done,

    output logic [27:0] burst_address,
    output logic [3:0]  burst_length,  // less one
    output logic burst_valid,
    input  wire  burst_ready,
    input  wire  [127:0] beat,
    input  wire  beat_valid,

    output logic [127:0] m_data,  // the element in the lowest bits
    output logic m_first,
    output logic m_line_end,
    output logic m_valid,
    input  wire  m_ready
);
  localparam int DEPTH = 128;  // beats, which hides about 100 clocks of latency

  // A burst ends at a multiple of 256 bytes, so none crosses 4 kB.
  logic [27:0] next_line;
  logic [15:0] last_beat, beats_after, lines_left;
  logic [7:0] reserved;
  logic ends_line, asking, popping;

  assign last_beat = (columns - 1'b1) >> element_shift;
  assign ends_line = beats_after <= {12'b0, ~burst_address[3:0]};
  assign burst_length = ends_line ? beats_after[3:0] : ~burst_address[3:0];
  assign burst_valid = lines_left != 0 && reserved <= 8'(DEPTH - 16);
  assign asking = burst_valid && burst_ready;

  always_ff @(posedge clk) begin
    if (start) begin
      burst_address <= address;
      next_line <= address + 28'(stride);
      beats_after <= last_beat;
      lines_left <= lines;
    end else if (asking && ends_line) begin
      burst_address <= next_line;
      next_line <= next_line + 28'(stride);
      beats_after <= last_beat;
      lines_left <= lines_left - 1'b1;
    end else if (asking) begin
      burst_address <= {burst_address[27:4] + 1'b1, 4'b0};
      beats_after   <= beats_after - 16'(burst_length) - 1'b1;
    end
    reserved <= reserved + (asking ? 8'(burst_length) + 1'b1 : '0) - 8'(popping);
    if (rst) {lines_left, reserved} <= '0;
  end

  logic [127:0] stored;
  logic [15:0] x, y;
  logic [3:0] first_byte;
  /* verilator lint_off UNUSEDSIGNAL */  // only an assertion reads it
  logic has_room;
  /* verilator lint_on UNUSEDSIGNAL */
  logic has_beat, line_end, over, playing;

  assign playing = has_beat && (!m_valid || m_ready);
  assign first_byte = x[3:0] << (3'd4 - element_shift);
  assign popping = playing && (line_end || &(x[3:0] | 4'b1111 << element_shift));
  assign done = over && !m_valid;

  /* verilator lint_off PINCONNECTEMPTY */  // `over` tells the end
  stream_fifo #(.BITS(128), .DEPTH(DEPTH)) queue (
      .clk, .rst,
      .s_data(beat), .s_valid(beat_valid), .s_ready(has_room), .m_data(stored), .m_valid(has_beat), .m_ready(popping)
  );
  raster_scan #(.BITS(16)) scan (
      .clk, .rst(rst || start), .width(columns), .height(lines), .step(playing), .x, .y, .line_end, .last_line(), .over
  );
  /* verilator lint_on PINCONNECTEMPTY */

  wire [63:0] half = first_byte[3] ? stored[127:64] : stored[63:0];
  wire [31:0] pair = first_byte[2] ? half[63:32] : half[31:0];
  wire [15:0] sample = first_byte[1] ? pair[31:16] : pair[15:0];

  always_ff @(posedge clk) begin
    if (m_ready) m_valid <= 1'b0;
    if (playing) begin
      m_data <= {stored[127:64], half[63:32], pair[31:16], sample[15:8], first_byte[0] ? sample[15:8] : sample[7:0]};
      m_valid <= 1'b1;
      m_first <= x == 0 && y == 0;
      m_line_end <= line_end;
    end
    if (rst) m_valid <= 1'b0;
  end

`ifndef SYNTHESIS
  must_hold #("a beat may come only when there is room for it") asked (
      .clk, .rst, .holds(!beat_valid || (has_room && reserved != 0))
  );
`endif
endmodule

`default_nettype wire
