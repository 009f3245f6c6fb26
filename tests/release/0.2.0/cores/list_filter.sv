`timescale 1ns / 1ps
`default_nettype none

// Drops beats from a list. One beat is held back, since only the list's end shows which survivor is the last.
// Survivors gain a `present` bit at the LSB, and a list with none leaves as one beat of zeros.
module list_filter #(
    parameter int BITS = 8
) (
    input  wire             clk,
    input  wire             rst,
    input  wire  [BITS-1:0] s_data,
    input  wire             s_keep,
    input  wire             s_last,
    input  wire             s_valid,
    output logic            s_ready,
    output logic [  BITS:0] m_data,
    output logic            m_first,
    output logic            m_last,
    output logic            m_valid,
    input  wire             m_ready
);
  logic [BITS:0] held;
  logic flushing;

  wire advance = !m_valid || m_ready;
  wire survives = s_valid && s_keep;
  wire emit = flushing || (survives && held[0]);

  assign s_ready = advance && !flushing;

  always_ff @(posedge clk) begin
    if (advance) begin
      m_valid <= emit;
      if (emit) {m_data, m_first, m_last} <= {held, m_last, flushing};
      if (flushing) held <= '0;
      else if (survives) held <= {s_data, 1'b1};
      flushing <= !flushing && s_valid && s_last;
    end
    if (rst) begin
      {held, flushing, m_valid} <= '0;
      m_last <= 1'b1;
    end
  end
endmodule

`default_nettype wire
