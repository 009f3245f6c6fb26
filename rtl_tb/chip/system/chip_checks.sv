`timescale 1ns / 1ps
`default_nettype none

// The rules of both of the chip's buses. Each vector of five is {ar, aw, w, r, b}, as in refmodel_axi_checks.
module chip_checks #(
    parameter bit FIND_PATHS = 1
) (
    input  wire clk, rst, relenting,
    output wire fault,

    input  wire [4:0] from_processor, from_memory,
    output wire [4:0] to_registers, to_master,

    input wire s_axil_arready, s_axil_awready, s_axil_wready, s_axil_rvalid, s_axil_bvalid,
    input wire [31:0] s_axil_rdata,
    input wire [1:0] s_axil_bresp, s_axil_rresp,

    input wire m_axi_arvalid, m_axi_awvalid, m_axi_wvalid, m_axi_rready, m_axi_bready, m_axi_arid, m_axi_awid, m_axi_wlast,
    input wire [31:0] m_axi_araddr, m_axi_awaddr,
    input wire [7:0] m_axi_arlen, m_axi_awlen,
    input wire [2:0] m_axi_arsize, m_axi_awsize,
    input wire [1:0] m_axi_arburst, m_axi_awburst,
    input wire [127:0] m_axi_wdata,
    input wire [15:0] m_axi_wstrb
);
  bit cleared = 0;
  wire load = rst && !cleared, live = !rst && !cleared && !relenting, closing = 1'b0;
  wire [1:0] faults;

  assign fault = faults != 0;

  always @(posedge clk) cleared <= rst === 1'b1;

  refmodel_power_up power_up (.clk, .rst);
  refmodel_axi_checks #(0, "s_axil_", 1, 34, FIND_PATHS) registers (
      .clk, .load, .live, .cleared(cleared), .relenting, .closing, .from_bench(from_processor), .to_core(to_registers),
      .from_core({s_axil_arready, s_axil_awready, s_axil_wready, s_axil_rvalid, s_axil_bvalid}),
      .ar(1'b0), .aw(1'b0), .data({s_axil_rdata, s_axil_rresp}), .bresp(s_axil_bresp), .fault(faults[0])
  );
  refmodel_axi_checks #(1, "m_axi_", 46, 145, FIND_PATHS) master (
      .clk, .load, .live, .cleared(cleared), .relenting, .closing, .from_bench(from_memory), .to_core(to_master),
      .from_core({m_axi_arvalid, m_axi_awvalid, m_axi_wvalid, m_axi_rready, m_axi_bready}),
      .ar({m_axi_arid, m_axi_araddr, m_axi_arlen, m_axi_arsize, m_axi_arburst}),
      .aw({m_axi_awid, m_axi_awaddr, m_axi_awlen, m_axi_awsize, m_axi_awburst}),
      .data({m_axi_wdata, m_axi_wstrb, m_axi_wlast}), .bresp(2'b0), .fault(faults[1])
  );
endmodule

`default_nettype wire
