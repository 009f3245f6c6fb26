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

  logic [ADDRESS_BITS:0] head, tail, stored;  // the extra bit tells full from empty

  assign stored  = tail - head;
  assign s_ready = !stored[ADDRESS_BITS];

  wire advance = !m_valid || m_ready;
  wire write = s_valid && s_ready;
  wire read = advance && stored != 0;

  refmodel_ram #(.BITS(BITS), .DEPTH(DEPTH)) beats (
      .clk,
      .write, .write_address(tail[ADDRESS_BITS-1:0]), .write_data(s_data),
      .read, .read_address(head[ADDRESS_BITS-1:0]), .read_data(m_data)
  );

  always_ff @(posedge clk) begin
    if (write) tail <= tail + 1'b1;
    if (read) head <= head + 1'b1;
    if (advance) m_valid <= stored != 0;
    if (rst) begin
      head    <= '0;
      tail    <= '0;
      m_valid <= 1'b0;
    end
  end

`ifndef SYNTHESIS
  must_be #("DEPTH must be a power of two", DEPTH == 1 << ADDRESS_BITS) depth ();
  must_hold #("the queue cannot hold more than DEPTH") bounded (.clk, .rst, .holds(32'(stored) <= DEPTH));
`endif
endmodule

`default_nettype wire
