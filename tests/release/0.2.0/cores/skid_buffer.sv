`timescale 1ns / 1ps
`default_nettype none

// A register slice: a beat a clock, with every output, s_ready included, straight from a register.
module skid_buffer #(
    parameter int BITS = 8
) (
    input wire clk,
    input wire rst,

    input  wire  [BITS-1:0] s_data,
    input  wire             s_valid,
    output logic            s_ready,

    output logic [BITS-1:0] m_data,
    output logic            m_valid,
    input  wire             m_ready
);
  logic [BITS-1:0] spare;  // holds the beat that arrived as the output stalled, while s_ready is low

  always_ff @(posedge clk) begin
    if (s_ready) spare <= s_data;
    if (!m_valid || m_ready) begin
      m_data  <= s_ready ? s_data : spare;
      m_valid <= s_valid || !s_ready;
      s_ready <= 1'b1;
    end else if (s_valid) begin
      s_ready <= 1'b0;
    end
    if (rst) begin
      m_valid <= 1'b0;
      s_ready <= 1'b1;
    end
  end
endmodule

`default_nettype wire
