`timescale 1ns / 1ps
`default_nettype none

// Stands between the readers and writers and chip_arbiter. It lets no burst through while the bus is closed, and says
// when all that went through have been answered.
module chip_drain (
    input wire clk,
    input wire rst,

    input  wire  bus_closed,
    output logic quiet,

    // A bit for each reader and writer.
    input  wire  [1:0] read_offered,
    output logic [1:0] read_taken,
    output logic [1:0] read_valid,
    input  wire  [1:0] read_ready,
    input  wire  [1:0] write_offered,
    output logic [1:0] write_taken,
    output logic [1:0] write_valid,
    input  wire  [1:0] write_ready,

    input wire [7:0] m_axi_arlen,
    input wire m_axi_arvalid,
    input wire m_axi_arready,
    input wire m_axi_rvalid,
    input wire m_axi_awvalid,
    input wire m_axi_awready,
    input wire m_axi_bvalid
);
  assign read_valid = bus_closed ? '0 : read_offered;
  assign read_taken = bus_closed ? '0 : read_ready;
  assign write_valid = bus_closed ? '0 : write_offered;
  assign write_taken = bus_closed ? '0 : write_ready;

  // What the memory still owes. A write is answered only after its last beat.
  logic [11:0] beats_owed;
  logic [7:0] answers_owed;

  assign quiet = beats_owed == 0 && answers_owed == 0 && !m_axi_arvalid && !m_axi_awvalid;

  always_ff @(posedge clk) begin
    beats_owed <= beats_owed + (m_axi_arvalid && m_axi_arready ? 12'(m_axi_arlen) + 1'b1 : '0) - 12'(m_axi_rvalid);
    answers_owed <= answers_owed + 8'(m_axi_awvalid && m_axi_awready) - 8'(m_axi_bvalid);
    if (rst) {beats_owed, answers_owed} <= '0;
  end

`ifndef SYNTHESIS
  must_hold #("the memory gave a beat that was not asked for: reset the buses with the chip, or abort first") reads (
      .clk, .rst, .holds(m_axi_rvalid !== 1'b1 || beats_owed != 0)
  );
  must_hold #("the memory answered a write that was not made: reset the buses with the chip, or abort first") writes (
      .clk, .rst, .holds(m_axi_bvalid !== 1'b1 || answers_owed != 0)
  );
`endif
endmodule

`default_nettype wire
