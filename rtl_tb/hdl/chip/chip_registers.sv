`timescale 1ns / 1ps
`default_nettype none

// The AXI4-Lite port, and the registers behind it. Their places, widths and ranges come from refmodel_pkg.
module chip_registers (
    input wire clk,
    input wire rst,

    input  wire  [7:0] s_axil_awaddr,
    input  wire  s_axil_awvalid,
    output logic s_axil_awready,
    input  wire  [31:0] s_axil_wdata,
    input  wire  [3:0] s_axil_wstrb,
    input  wire  s_axil_wvalid,
    output logic s_axil_wready,
    output logic [1:0] s_axil_bresp,
    output logic s_axil_bvalid,
    input  wire  s_axil_bready,
    input  wire  [7:0] s_axil_araddr,
    input  wire  s_axil_arvalid,
    output logic s_axil_arready,
    output logic [31:0] s_axil_rdata,
    output logic [1:0] s_axil_rresp,
    output logic s_axil_rvalid,
    input  wire  s_axil_rready,

    output logic [64*32-1:0] registers,  // register n from bit 32 n; zero where it cannot be written
    output logic [63:0] out_of_range,    // by the last value written, of which only the register's own bits are kept
    output logic started,                // JOB has been written
    output logic acknowledged,           // STATUS has been written with its DONE bit
    output logic abort,                  // or with its ABORT bit

    input wire busy,
    input wire [31:0] status,
    input wire [31:0] clocks,
    input wire [31:0] stored
);
  localparam logic [1:0] OKAY = 0, SLVERR = 2;

  // Until REVISION is written, the chip answers as the first revision did.
  wire revised = registers[32*refmodel_pkg::CHIP_REG_REVISION+:32] != 0;
  wire [31:0] count = revised ? refmodel_pkg::CHIP_REGISTERS : refmodel_pkg::CHIP_FIRST_REGISTERS;

  // An address and its data are taken together, a clock after both are offered.
  logic [5:0] index;
  logic [31:0] value, mask, least, span;
  logic whole, to_status, present, writing, allowed, fits;

  assign mask = refmodel_pkg::chip_register_mask(index);
  assign least = refmodel_pkg::chip_register_least(index);
  assign span = refmodel_pkg::chip_register_span(index);
  assign s_axil_wready = s_axil_awready;
  assign to_status = index == 6'(refmodel_pkg::CHIP_REG_STATUS);
  assign present = index == 6'(refmodel_pkg::CHIP_REG_REVISION) ? value == refmodel_pkg::CHIP_REVISION : 32'(index) < count;
  assign allowed = whole && (to_status || index == 6'(refmodel_pkg::CHIP_REG_INTERRUPT) || (present && mask != 0 && !busy));
  assign writing = s_axil_awready && allowed;
  assign started = writing && index == 6'(refmodel_pkg::CHIP_REG_JOB);
  assign acknowledged = writing && to_status && value[refmodel_pkg::CHIP_STATUS_DONE_LSB];
  assign abort = writing && to_status && revised && value[refmodel_pkg::CHIP_STATUS_ABORT_LSB];
  // A range that is below zero wraps, so one subtraction serves signed and unsigned registers.
  assign fits = (value & ~mask) == 0 && value - least <= span;

  always_ff @(posedge clk) begin
    if (s_axil_awvalid && s_axil_wvalid) begin
      index <= s_axil_awaddr[7:2];
      value <= s_axil_wdata;
      whole <= s_axil_awaddr[1:0] == 0 && &s_axil_wstrb;
    end
    s_axil_awready <= s_axil_awvalid && s_axil_wvalid && !s_axil_awready && !s_axil_bvalid;
    if (s_axil_bready) s_axil_bvalid <= 1'b0;
    if (s_axil_awready) {s_axil_bvalid, s_axil_bresp} <= {1'b1, allowed ? OKAY : SLVERR};
    if (rst) {s_axil_awready, s_axil_bvalid} <= '0;
  end

  always_ff @(posedge clk) begin
    if (rst || writing) begin
      for (int n = 0; n < 64; n++) begin
        if (rst) begin
          registers[32*n+:32] <= '0;
          out_of_range[n] <= 32'b0 - refmodel_pkg::chip_register_least(6'(n)) > refmodel_pkg::chip_register_span(6'(n));
        end else if (index == 6'(n)) begin
          registers[32*n+:32] <= value & refmodel_pkg::chip_register_mask(6'(n));
          out_of_range[n] <= !fits;
        end
      end
    end
  end

  wire known = s_axil_araddr[1:0] == 0 && 32'(s_axil_araddr[7:2]) < count;
  assign s_axil_arready = !s_axil_rvalid;

  always_ff @(posedge clk) begin
    if (s_axil_rready) s_axil_rvalid <= 1'b0;
    if (s_axil_arvalid && s_axil_arready) begin
      {s_axil_rvalid, s_axil_rresp} <= {1'b1, known ? OKAY : SLVERR};
      case (32'(s_axil_araddr[7:2]))
        refmodel_pkg::CHIP_REG_ID:     s_axil_rdata <= refmodel_pkg::CHIP_ID;
        refmodel_pkg::CHIP_REG_STATUS: s_axil_rdata <= status;
        refmodel_pkg::CHIP_REG_CLOCKS: s_axil_rdata <= clocks;
        refmodel_pkg::CHIP_REG_STORED: s_axil_rdata <= stored;
        default:                       s_axil_rdata <= registers[{s_axil_araddr[7:2], 5'b0}+:32];
      endcase
      if (!known) s_axil_rdata <= '0;
    end
    if (rst) s_axil_rvalid <= 1'b0;
  end

`ifndef SYNTHESIS
  must_be #("the registers must fit eight bits of address", refmodel_pkg::CHIP_REGISTERS <= 64) fit ();
`endif
endmodule

`default_nettype wire
