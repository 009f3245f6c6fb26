`timescale 1ns / 1ps
`default_nettype none

// The shipped stitcher, with its cells behind AXI4, a beat each and one access at a time. The frame stays on streams.
module axi_stitcher #(
    parameter logic [31:0] BASE = 32'h0,
    parameter logic [31:0] STRIDE = 32'h4_0000
) (
    input wire clk, rst,
    input wire [refmodel_pkg::STITCHER_CFG_P0_BITS-1:0] cfg_p0, cfg_p1, cfg_p2, cfg_p3, cfg_p4, cfg_p5, cfg_p6, cfg_p7,
    input wire [refmodel_pkg::STITCHER_CFG_SHIFT_BITS-1:0] cfg_shift,
    input wire [refmodel_pkg::STITCHER_CFG_LEFT_BITS-1:0] cfg_left, cfg_top, cfg_window_width, cfg_window_height,
    input wire [refmodel_pkg::STITCHER_CFG_WIDTH_BITS-1:0] cfg_width, cfg_height,
    input wire [refmodel_pkg::STITCHER_CFG_RIM_BITS-1:0] cfg_rim,
    input wire [refmodel_pkg::STITCHER_CFG_FLAG_SHIFT_BITS-1:0] cfg_flag_shift,
    input wire [refmodel_pkg::STITCHER_CFG_FLAG_COLUMNS_BITS-1:0] cfg_flag_columns, cfg_flag_rows,
    input wire [refmodel_pkg::STITCHER_CFG_THRESHOLD_BITS-1:0] cfg_threshold,
    input wire [refmodel_pkg::STITCHER_CFG_COUNT_LIMIT_BITS-1:0] cfg_count_limit,

    input  wire  [refmodel_pkg::STITCHER_FLAGS_BITS-1:0] s_axis_flags_tdata,
    input  wire  s_axis_flags_tvalid, s_axis_flags_tlast, s_axis_flags_tuser,
    output logic s_axis_flags_tready,
    output logic [refmodel_pkg::STITCHER_DONE_BITS-1:0] m_axis_done_tdata,
    output logic m_axis_done_tvalid, m_axis_done_tlast, m_axis_done_tuser,
    input  wire  m_axis_done_tready,

    output logic [refmodel_pkg::STITCHER_FRAME_REQUEST_BITS-1:0] m_axis_frame_request_tdata,
    output logic m_axis_frame_request_tvalid, s_axis_frame_response_tready,
    input  wire  [refmodel_pkg::STITCHER_FRAME_RESPONSE_BITS-1:0] s_axis_frame_response_tdata,
    input  wire  s_axis_frame_response_tvalid, m_axis_frame_request_tready,

    output logic [31:0] m_axi_araddr, m_axi_awaddr,
    output logic [7:0] m_axi_arlen, m_axi_awlen,
    output logic [2:0] m_axi_arsize, m_axi_awsize,
    output logic [1:0] m_axi_arburst, m_axi_awburst,
    output logic [127:0] m_axi_wdata,
    output logic [15:0] m_axi_wstrb,
    output logic m_axi_arvalid, m_axi_rready, m_axi_awvalid, m_axi_wvalid, m_axi_wlast, m_axi_bready,
    input  wire  m_axi_arready, m_axi_rvalid, m_axi_rlast, m_axi_awready, m_axi_wready, m_axi_bvalid,
    input  wire  [127:0] m_axi_rdata,
    input  wire  [1:0] m_axi_rresp, m_axi_bresp
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;

  wire [refmodel_pkg::STITCHER_CELL_REQUEST_BITS-1:0] request;
  wire request_valid, done;
  logic reading, writing;  // until the answer comes: AXI4 keeps no order between reads and writes

  wire [COORD_BITS-1:0] x = request[0+:COORD_BITS], y = request[COORD_BITS+:COORD_BITS];
  wire write = request[2*COORD_BITS];
  wire request_ready = !reading && !writing;

  assign {m_axi_arlen, m_axi_arsize, m_axi_arburst} = {8'd0, 3'd4, 2'd1};
  assign {m_axi_awlen, m_axi_awsize, m_axi_awburst} = {8'd0, 3'd4, 2'd1};
  assign {m_axi_awaddr, m_axi_wstrb, m_axi_wlast, m_axi_bready} = {m_axi_araddr, 16'hffff, 1'b1, 1'b1};
  // A job is done only when its last write has been answered.
  assign m_axis_done_tvalid = done && !writing;

  always_ff @(posedge clk) begin
    if (m_axi_arready) m_axi_arvalid <= 1'b0;
    if (m_axi_awready) m_axi_awvalid <= 1'b0;
    if (m_axi_wready) m_axi_wvalid <= 1'b0;
    if (m_axi_rvalid && m_axi_rready) reading <= 1'b0;
    if (m_axi_bvalid) writing <= 1'b0;
    if (request_valid && request_ready) begin
      m_axi_araddr <= BASE + STRIDE * 32'(y) + 16 * 32'(x);
      m_axi_wdata <= 128'(request >> 2 * COORD_BITS + 1);
      {reading, m_axi_arvalid, writing, m_axi_awvalid, m_axi_wvalid} <= {{2{!write}}, {3{write}}};
    end
    if (rst) {reading, m_axi_arvalid, writing, m_axi_awvalid, m_axi_wvalid} <= '0;
  end

  stitcher core (
      .m_axis_cell_request_tdata(request), .m_axis_cell_request_tvalid(request_valid),
      .m_axis_cell_request_tready(request_ready),
      .s_axis_cell_response_tdata(m_axi_rdata[refmodel_pkg::STITCHER_CELL_RESPONSE_BITS-1:0]),
      .s_axis_cell_response_tvalid(m_axi_rvalid), .s_axis_cell_response_tready(m_axi_rready),
      .m_axis_done_tvalid(done), .m_axis_done_tready(m_axis_done_tready && m_axis_done_tvalid), .*
  );
endmodule

`default_nettype wire
