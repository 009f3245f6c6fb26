`timescale 1ns / 1ps
`default_nettype none

// Shares the AXI4 master between two readers and two writers. Each has its number as its ID, and number 1 goes first.
// In a pair of signals, number 0 has the low half. Addresses count in beats of 16 bytes.
module chip_arbiter (
    input wire clk,
    input wire rst,

    input  wire  [2*28-1:0] read_address,
    input  wire  [2*4-1:0] read_length,
    input  wire  [1:0] read_valid,
    output logic [1:0] read_ready,
    output logic [127:0] read_beat,  // zero if the read failed
    output logic [1:0] read_beat_valid,
    output logic read_failed,

    input  wire  [2*28-1:0] write_address,
    input  wire  [2*4-1:0] write_length,
    input  wire  [1:0] write_valid,
    output logic [1:0] write_ready,
    input  wire  [2*128-1:0] write_beat,
    input  wire  [2*8-1:0] write_beat_lanes,
    input  wire  [1:0] write_beat_last,
    input  wire  [1:0] write_beat_valid,
    output logic [1:0] write_beat_ready,
    output logic [1:0] write_answered,
    output logic write_failed,

    output logic m_axi_arid,
    output logic [31:0] m_axi_araddr,
    output logic [7:0] m_axi_arlen,
    output logic m_axi_arvalid,
    input  wire  m_axi_arready,
    input  wire  m_axi_rid,
    input  wire  [127:0] m_axi_rdata,
    input  wire  [1:0] m_axi_rresp,
    input  wire  m_axi_rvalid,

    output logic m_axi_awid,
    output logic [31:0] m_axi_awaddr,
    output logic [7:0] m_axi_awlen,
    output logic m_axi_awvalid,
    input  wire  m_axi_awready,
    output logic [127:0] m_axi_wdata,
    output logic [15:0] m_axi_wstrb,
    output logic m_axi_wlast,
    output logic m_axi_wvalid,
    input  wire  m_axi_wready,
    input  wire  m_axi_bid,
    input  wire  [1:0] m_axi_bresp,
    input  wire  m_axi_bvalid
);
  wire read_room = !m_axi_arvalid || m_axi_arready;
  assign read_ready = {read_room, read_room && !read_valid[1]};

  always_ff @(posedge clk) begin
    if (read_room) begin
      m_axi_arvalid <= read_valid != 0;
      m_axi_arid <= read_valid[1];
      m_axi_araddr <= {read_valid[1] ? read_address[28+:28] : read_address[0+:28], 4'b0};
      m_axi_arlen  <= {4'b0, read_valid[1] ? read_length[4+:4] : read_length[0+:4]};
    end
    read_beat       <= m_axi_rresp == 0 ? m_axi_rdata : '0;
    read_beat_valid <= m_axi_rvalid ? {m_axi_rid, !m_axi_rid} : '0;
    read_failed     <= m_axi_rvalid && m_axi_rresp != 0;
    if (rst) {m_axi_arvalid, read_beat_valid, read_failed} <= '0;
  end

  // A burst's address is offered as the last beat of the one before is taken from its writer, and its beats follow.
  logic sending, owner;

  wire beat_room = !m_axi_wvalid || m_axi_wready;
  wire moving = sending && beat_room && write_beat_valid[owner];
  wire burst_room = (!m_axi_awvalid || m_axi_awready) && (!sending || (moving && write_beat_last[owner]));
  wire [7:0] lanes = owner ? write_beat_lanes[8+:8] : write_beat_lanes[0+:8];

  assign write_ready = {burst_room, burst_room && !write_valid[1]};
  assign write_beat_ready = {moving && owner, moving && !owner};
  assign m_axi_awid = owner;

  always_ff @(posedge clk) begin
    if (m_axi_wready) m_axi_wvalid <= 1'b0;
    if (moving) begin
      {m_axi_wvalid, m_axi_wlast, sending} <= {1'b1, write_beat_last[owner], !write_beat_last[owner]};
      m_axi_wdata <= owner ? write_beat[128+:128] : write_beat[0+:128];
      for (int n = 0; n < 16; n++) m_axi_wstrb[n] <= lanes[n/2];
    end
    if (m_axi_awready) m_axi_awvalid <= 1'b0;
    if (burst_room && write_valid != 0) begin
      m_axi_awvalid <= 1'b1;
      sending <= 1'b1;
      owner <= write_valid[1];
      m_axi_awaddr <= {write_valid[1] ? write_address[28+:28] : write_address[0+:28], 4'b0};
      m_axi_awlen  <= {4'b0, write_valid[1] ? write_length[4+:4] : write_length[0+:4]};
    end
    write_answered <= m_axi_bvalid ? {m_axi_bid, !m_axi_bid} : '0;
    write_failed   <= m_axi_bvalid && m_axi_bresp != 0;
    if (rst) {m_axi_awvalid, m_axi_wvalid, sending, owner, write_answered, write_failed} <= '0;
  end
endmodule

`default_nettype wire
