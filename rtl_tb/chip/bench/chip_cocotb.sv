`timescale 1ns / 1ps
`default_nettype none

// The chip for cocotbext-axi's bus models, with the plain bench's handshake checks and its source of stalls.
module chip_cocotb (
    input  wire        clk,
    input  wire        rst,
    input  wire        stalls,
    input  wire [31:0] seed,
    output wire [ 9:0] go,  // for each channel of each bus
    output wire        irq,
    output wire        fault,

    input  wire [7:0] s_axil_awaddr, s_axil_araddr,
    input  wire [31:0] s_axil_wdata,
    input  wire [3:0] s_axil_wstrb,
    input  wire s_axil_awvalid, s_axil_wvalid, s_axil_bready, s_axil_arvalid, s_axil_rready,
    output wire s_axil_awready, s_axil_wready, s_axil_bvalid, s_axil_arready, s_axil_rvalid,
    output wire [31:0] s_axil_rdata,
    output wire [1:0] s_axil_bresp, s_axil_rresp,

    output wire [31:0] m_axi_araddr, m_axi_awaddr,
    output wire [7:0] m_axi_arlen, m_axi_awlen,
    output wire [2:0] m_axi_arsize, m_axi_awsize,
    output wire [1:0] m_axi_arburst, m_axi_awburst,
    output wire [127:0] m_axi_wdata,
    output wire [15:0] m_axi_wstrb,
    output wire m_axi_arid, m_axi_arvalid, m_axi_rready, m_axi_awid, m_axi_awvalid, m_axi_wlast, m_axi_wvalid, m_axi_bready,
    input  wire m_axi_arready, m_axi_rid, m_axi_rlast, m_axi_rvalid, m_axi_awready, m_axi_wready, m_axi_bid, m_axi_bvalid,
    input  wire [127:0] m_axi_rdata,
    input  wire [1:0] m_axi_rresp, m_axi_bresp
);
  chip core (.*);

  generate
    for (genvar n = 0; n < 10; n++) begin : channel
      refmodel_throttle #(n) pace (.clk, .load(rst), .stalls, .seed, .latency(32'd0), .asked(1'b1), .go(go[n]));
    end
  endgenerate

  chip_checks #(.FIND_PATHS(0)) checks (
      .to_registers(), .to_master(), .relenting(1'b0),
      .from_processor({s_axil_arvalid, s_axil_awvalid, s_axil_wvalid, s_axil_rready, s_axil_bready}),
      .from_memory({m_axi_arready, m_axi_awready, m_axi_wready, m_axi_rvalid, m_axi_bvalid}), .*
  );
endmodule

`default_nettype wire
