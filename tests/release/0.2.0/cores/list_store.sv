`timescale 1ns / 1ps
`default_nettype none

// Stores a list of up to MAX_POINTS beats, and plays it as a stream after each pulse on `replay`.
module list_store #(
    parameter int BITS = 8
) (
    input  wire             clk,
    input  wire             rst,
    input  wire  [BITS-1:0] s_data,
    input  wire             s_last,
    input  wire             s_valid,
    input  wire             replay,   // no earlier than the list's last beat
    output logic [BITS-1:0] m_data,
    output logic            m_first,
    output logic            m_last,
    output logic            m_valid,
    input  wire             m_ready
);
  localparam int DEPTH = refmodel_pkg::MAX_POINTS;
  localparam int INDEX_BITS = $clog2(DEPTH);

  // Writing and playing never overlap, so they share one index.
  logic [BITS-1:0] beats[DEPTH];
  logic [INDEX_BITS-1:0] index, last_index;
  logic playing;

  wire  advance = !m_valid || m_ready;
  wire  read = playing && advance;
  wire  at_end = playing ? index == last_index : s_last;

  always_ff @(posedge clk) begin
    if (s_valid) begin
      beats[index] <= s_data;
      last_index   <= index;
    end else if (read) m_data <= beats[index];
  end

  always_ff @(posedge clk) begin
    if (s_valid || read) index <= at_end ? '0 : index + 1'b1;
    if (advance) m_valid <= playing;
    if (read) begin
      m_first <= index == '0;
      m_last  <= at_end;
      playing <= !at_end;
    end
    if (replay) playing <= 1'b1;
    if (rst) begin
      index   <= '0;
      playing <= 1'b0;
      m_valid <= 1'b0;
    end
  end

`ifndef SYNTHESIS
  must_hold #("a list may not be written while one plays") apart (.clk, .rst, .holds(!(s_valid && playing)));
  must_hold #("a list may be played only once it is whole") whole (
      .clk, .rst, .holds(!replay || (s_valid ? s_last : index == '0))
  );
`endif
endmodule

`default_nettype wire
