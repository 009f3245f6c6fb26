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
  typedef struct packed {
    logic [BITS-1:0] data;
    logic present;
  } beat_t;

  beat_t held;
  logic flushing;

  wire advance = !m_valid || m_ready;
  wire survives = s_valid && s_keep;
  wire emit = flushing || (survives && held.present);

  assign s_ready = advance && !flushing;

  always_ff @(posedge clk) begin
    if (advance) begin
      m_valid <= emit;
      if (emit) begin
        m_data  <= held;
        m_first <= m_last;
        m_last  <= flushing;
      end
      if (flushing) held <= '0;
      else if (survives) begin
        held.data <= s_data;
        held.present <= 1'b1;
      end
      flushing <= !flushing && s_valid && s_last;
    end
    if (rst) begin
      {held, flushing, m_valid} <= '0;
      m_last <= 1'b1;
    end
  end
endmodule

`default_nettype wire
