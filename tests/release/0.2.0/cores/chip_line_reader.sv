`timescale 1ns / 1ps
`default_nettype none

// Reads window_cache's lines: a beat of one plane, or for the stitcher a beat each of Y, U and V. A beat is asked for
// only when the queue has room for it, so the bus never waits for this.
module chip_line_reader #(
    parameter int SAMPLE_BITS = 14
) (
    input wire clk,
    input wire rst,

    // Steady during a job. Addresses and the stride count in beats.
    input  wire  [3*28-1:0] planes,  // plane 0 lowest
    input  wire  [15:0] stride,
    input  wire  in_colour,
    input  wire  [SAMPLE_BITS-1:0] sample_mask,  // the bits that the job's samples have
    output logic idle,

    /* verilator lint_off UNUSEDSIGNAL */  // x is a multiple of 8
    input  wire  [refmodel_pkg::COORD_BITS-1:0] s_x,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  [refmodel_pkg::COORD_BITS-1:0] s_y,
    input  wire  s_plane,
    input  wire  s_valid,
    output logic s_ready,

    output logic [27:0] read_address,
    output logic read_valid,
    input  wire  read_ready,
    /* verilator lint_off UNUSEDSIGNAL */  // a sample does not fill its 16 bits
    input  wire  [127:0] beat,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  beat_valid,

    output logic [8*(SAMPLE_BITS+2*refmodel_pkg::PIXEL_BITS)-1:0] m_words,  // each is {v, u, sample}
    output logic m_valid,
    input  wire  m_ready
);
  localparam int PIXEL_BITS = refmodel_pkg::PIXEL_BITS;
  localparam int WORD_BITS = SAMPLE_BITS + 2 * PIXEL_BITS;
  localparam int DEPTH = 64;

  logic [27:0] row_offset;
  logic [refmodel_pkg::COORD_BITS-4:0] column;
  logic [1:0] plane, part;
  logic [6:0] reserved;
  logic waiting, asking, last_plane, has_beat, popping;

  assign asking = waiting && !reserved[6] && (!read_valid || read_ready);
  assign last_plane = !in_colour || plane == 2;
  assign s_ready = !waiting || (asking && last_plane);
  assign idle = reserved == 0;

  wire [27:0] base = plane[1] ? planes[2*28+:28] : plane[0] ? planes[28+:28] : planes[0+:28];

  always_ff @(posedge clk) begin
    if (read_ready) read_valid <= 1'b0;
    if (asking) {read_valid, read_address, plane} <= {1'b1, base + row_offset + 28'(column), plane + 1'b1};
    if (s_ready) waiting <= s_valid;
    if (s_ready && s_valid) begin
      row_offset <= 28'(s_y) * 28'(stride);
      {column, plane} <= {s_x[refmodel_pkg::COORD_BITS-1:3], 1'b0, s_plane};
    end
    reserved <= reserved + 7'(asking) - 7'(popping);
    if (rst) {waiting, read_valid, reserved} <= '0;
  end

  wire [8*SAMPLE_BITS-1:0] arriving;
  logic [8*SAMPLE_BITS-1:0] samples;

  generate
    for (genvar n = 0; n < 8; n++) begin : lane
      assign arriving[n*SAMPLE_BITS+:SAMPLE_BITS] = beat[16*n+:SAMPLE_BITS];
    end
  endgenerate

  /* verilator lint_off PINCONNECTEMPTY */  // the queue always has room
  stream_fifo #(.BITS(8 * SAMPLE_BITS), .DEPTH(DEPTH)) queue (
      .clk, .rst,
      .s_data(arriving), .s_valid(beat_valid), .s_ready(), .m_data(samples), .m_valid(has_beat), .m_ready(popping)
  );
  /* verilator lint_on PINCONNECTEMPTY */

  wire completes = !in_colour || part == 2;
  assign popping = has_beat && (!m_valid || m_ready);

  always_ff @(posedge clk) begin
    if (m_ready) m_valid <= 1'b0;
    if (popping) begin
      for (int n = 0; n < 8; n++) begin
        case (part)
          2'd0: m_words[n*WORD_BITS+:SAMPLE_BITS] <= samples[n*SAMPLE_BITS+:SAMPLE_BITS] & sample_mask;
          2'd1: m_words[n*WORD_BITS+SAMPLE_BITS+:PIXEL_BITS] <= samples[n*SAMPLE_BITS+:PIXEL_BITS];
          default: m_words[n*WORD_BITS+SAMPLE_BITS+PIXEL_BITS+:PIXEL_BITS] <= samples[n*SAMPLE_BITS+:PIXEL_BITS];
        endcase
      end
      m_valid <= completes;
      part    <= completes ? '0 : part + 1'b1;
    end
    if (rst) {m_valid, part} <= '0;
  end
endmodule

`default_nettype wire
