`timescale 1ns / 1ps
`default_nettype none

// A queue of DEPTH beats in a RAM, and one more in its output register. A beat takes two clocks to pass.
module stream_fifo #(
    parameter int BITS  = 8,
    parameter int DEPTH = 16  // a power of two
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
  localparam int ADDRESS_BITS = $clog2(DEPTH);

  logic [BITS-1:0] beats[DEPTH];
  logic [ADDRESS_BITS:0] head, tail, stored;  // the extra bit tells full from empty

  assign stored  = tail - head;
  assign s_ready = !stored[ADDRESS_BITS];

  always_ff @(posedge clk) begin
    if (s_valid && s_ready) begin
      beats[tail[ADDRESS_BITS-1:0]] <= s_data;
      tail <= tail + 1'b1;
    end
    if (!m_valid || m_ready) begin
      m_valid <= stored != 0;
      if (stored != 0) begin
        m_data <= beats[head[ADDRESS_BITS-1:0]];
        head   <= head + 1'b1;
      end
    end
    if (rst) begin
      head    <= '0;
      tail    <= '0;
      m_valid <= 1'b0;
    end
  end

`ifndef SYNTHESIS
  must_hold #("DEPTH must be a power of two") depth (.clk, .rst, .holds(DEPTH == 1 << ADDRESS_BITS));
`endif
endmodule

`default_nettype wire
