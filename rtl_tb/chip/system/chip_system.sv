`timescale 1ns / 1ps
`default_nettype none

// The chip between a processor's port and a memory. The driver and the plain bench both run this.
module chip_system #(
    parameter bit FIND_PATHS = 0  // see refmodel_axi_checks; it costs time
) (
    input wire clk,
    input wire rst,
    input wire stalls,
    input wire relenting,  // after a time-out
    input wire [2:0] held,
    input wire [31:0] seed,
    input wire [31:0] latency,
    input wire [32:0] size,
    input wire [31:0] outstanding,

    input  wire  start,
    input  wire  is_write,
    input  wire  [7:0] address,
    input  wire  [31:0] word,
    input  wire  [3:0] strobes,
    output logic busy,
    output logic [31:0] answer,
    output logic [1:0] response,
    output logic irq,

    output logic [31:0] load_address,
    input  wire  [127:0] loaded,
    output logic [31:0] store_address,
    output logic [127:0] store_data,
    output logic [15:0] store_strobes,

    output int beats_read,
    output int beats_written,
    output logic fault
);
  wire [7:0] s_axil_awaddr, s_axil_araddr;
  wire [31:0] s_axil_wdata, s_axil_rdata;
  wire [3:0] s_axil_wstrb;
  wire [1:0] s_axil_bresp, s_axil_rresp;
  wire s_axil_awvalid, s_axil_awready, s_axil_wvalid, s_axil_wready, s_axil_bvalid, s_axil_bready;
  wire s_axil_arvalid, s_axil_arready, s_axil_rvalid, s_axil_rready;

  wire [31:0] m_axi_araddr, m_axi_awaddr;
  wire [7:0] m_axi_arlen, m_axi_awlen;
  wire [2:0] m_axi_arsize, m_axi_awsize;
  wire [1:0] m_axi_arburst, m_axi_awburst, m_axi_rresp, m_axi_bresp;
  wire [127:0] m_axi_rdata, m_axi_wdata;
  wire [15:0] m_axi_wstrb;
  wire m_axi_arid, m_axi_arvalid, m_axi_arready, m_axi_rid, m_axi_rlast, m_axi_rvalid, m_axi_rready;
  wire m_axi_awid, m_axi_awvalid, m_axi_awready, m_axi_wlast, m_axi_wvalid, m_axi_wready;
  wire m_axi_bid, m_axi_bvalid, m_axi_bready;
  wire [4:0] from_processor, from_memory;
  wire processor_fault, memory_fault, bus_fault, memory_idle;
  wire repeatable = !is_write || 32'(address) == 4 * refmodel_pkg::CHIP_REG_INTERRUPT;

  refmodel_log log ();
`ifdef REFMODEL_MOTION_ONLY  // and no parameter, since a user's own chip may have none
  chip #(.MOTION_ONLY(1)) core (.*);
`else
  chip core (.*);
`endif
  chip_checks #(FIND_PATHS) checks (
      .to_registers({s_axil_arvalid, s_axil_awvalid, s_axil_wvalid, s_axil_rready, s_axil_bready}),
      .to_master({m_axi_arready, m_axi_awready, m_axi_wready, m_axi_rvalid, m_axi_bvalid}), .fault(bus_fault), .*
  );

  refmodel_axil_master processor (
      .clk, .rst, .stalls, .seed, .start, .is_write, .repeatable, .address, .word, .strobes, .busy, .answer, .response,
      .fault(processor_fault),
      .awaddr(s_axil_awaddr), .awvalid(from_processor[3]), .awready(s_axil_awready),
      .wdata(s_axil_wdata), .wstrb(s_axil_wstrb), .wvalid(from_processor[2]), .wready(s_axil_wready),
      .bresp(s_axil_bresp), .bvalid(s_axil_bvalid), .bready(from_processor[0]),
      .araddr(s_axil_araddr), .arvalid(from_processor[4]), .arready(s_axil_arready),
      .rdata(s_axil_rdata), .rresp(s_axil_rresp), .rvalid(s_axil_rvalid), .rready(from_processor[1])
  );

  refmodel_axi_memory memory (
      .clk, .rst, .stalls, .seed, .held, .latency, .size, .outstanding,
      .arid(m_axi_arid), .araddr(m_axi_araddr), .arlen(m_axi_arlen), .arsize(m_axi_arsize), .arburst(m_axi_arburst),
      .arvalid(m_axi_arvalid), .arready(from_memory[4]),
      .rid(m_axi_rid), .rdata(m_axi_rdata), .rresp(m_axi_rresp), .rlast(m_axi_rlast),
      .rvalid(from_memory[1]), .rready(m_axi_rready),
      .awid(m_axi_awid), .awaddr(m_axi_awaddr), .awlen(m_axi_awlen), .awsize(m_axi_awsize), .awburst(m_axi_awburst),
      .awvalid(m_axi_awvalid), .awready(from_memory[3]),
      .wdata(m_axi_wdata), .wstrb(m_axi_wstrb), .wlast(m_axi_wlast), .wvalid(m_axi_wvalid), .wready(from_memory[2]),
      .bid(m_axi_bid), .bresp(m_axi_bresp), .bvalid(from_memory[0]), .bready(m_axi_bready),
      .load_address, .load_begins(), .loaded, .store_address, .store_data, .store_strobes,
      .beats_read, .beats_written, .idle(memory_idle), .fault(memory_fault)
  );

  logic hasty;
  assign fault = processor_fault || memory_fault || bus_fault || hasty;

  always @(posedge clk) begin
    if (rst) begin
      hasty <= 1'b0;
    end else if (irq && !memory_idle && !hasty) begin
      log.say("FAULT: the interrupt came while the memory still had work of the job's");
      hasty <= 1'b1;
    end
  end
endmodule

`default_nettype wire
