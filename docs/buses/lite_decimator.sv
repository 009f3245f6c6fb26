`timescale 1ns / 1ps
`default_nettype none

// The shipped decimator, with its registers behind AXI4-Lite.
//   0x00  bit 0: run    0x10  bits 15:0: width; bits 31:16: height    0x14  shift
module lite_decimator (
    input wire clk, rst,

    input  wire  [7:0] s_axil_awaddr, s_axil_araddr,
    input  wire  [31:0] s_axil_wdata,
    input  wire  s_axil_awvalid, s_axil_wvalid, s_axil_bready, s_axil_arvalid, s_axil_rready,
    output logic s_axil_awready, s_axil_wready, s_axil_bvalid, s_axil_arready, s_axil_rvalid,
    output logic [31:0] s_axil_rdata,
    output logic [1:0] s_axil_bresp, s_axil_rresp,

    input  wire  [refmodel_pkg::DECIMATOR_PIXELS_BITS-1:0] s_axis_pixels_tdata,
    input  wire  s_axis_pixels_tvalid, s_axis_pixels_tlast, s_axis_pixels_tuser,
    output logic s_axis_pixels_tready,
    output logic [refmodel_pkg::DECIMATOR_MEANS_BITS-1:0] m_axis_means_tdata,
    output logic m_axis_means_tvalid, m_axis_means_tlast, m_axis_means_tuser,
    input  wire  m_axis_means_tready
);
  localparam logic [7:0] CONTROL = 8'h00, SIZE = 8'h10, SHIFT = 8'h14;
  localparam logic [1:0] OKAY = 0, SLVERR = 2;
  localparam int SIDE_BITS = refmodel_pkg::DECIMATOR_CFG_WIDTH_BITS;

  logic run, ready, writing;
  logic [31:0] size, shift;

  // A write waits for both its address and its data, which may come in either order. It takes them a clock later,
  // since AXI allows no combinational path from a valid to a ready.
  assign {s_axil_awready, s_axil_wready, s_axil_arready} = {writing, writing, !s_axil_rvalid};

  always_ff @(posedge clk) begin
    writing <= s_axil_awvalid && s_axil_wvalid && !writing && !s_axil_bvalid;
    if (s_axil_bready) s_axil_bvalid <= 1'b0;
    if (writing) begin
      {s_axil_bvalid, s_axil_bresp} <= {1'b1, OKAY};
      case (s_axil_awaddr)
        CONTROL: run <= s_axil_wdata[0];
        SIZE: size <= s_axil_wdata;
        SHIFT: shift <= s_axil_wdata;
        default: s_axil_bresp <= SLVERR;
      endcase
    end
    if (s_axil_rready) s_axil_rvalid <= 1'b0;
    if (s_axil_arvalid && s_axil_arready) begin
      {s_axil_rvalid, s_axil_rresp} <= {1'b1, OKAY};
      case (s_axil_araddr)
        CONTROL: s_axil_rdata <= 32'(run);
        SIZE: s_axil_rdata <= size;
        SHIFT: s_axil_rdata <= shift;
        default: {s_axil_rdata, s_axil_rresp} <= {32'd0, SLVERR};
      endcase
    end
    if (rst) {run, writing, size, shift, s_axil_bvalid, s_axil_rvalid} <= '0;
  end

  assign s_axis_pixels_tready = run && ready;

  decimator core (
      .cfg_width(size[0+:SIDE_BITS]), .cfg_height(size[16+:SIDE_BITS]),
      .cfg_shift(shift[refmodel_pkg::DECIMATOR_CFG_SHIFT_BITS-1:0]),
      .s_axis_pixels_tvalid(run && s_axis_pixels_tvalid), .s_axis_pixels_tready(ready), .*
  );
endmodule

`default_nettype wire
