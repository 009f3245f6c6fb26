// A blender that takes two pixels a clock: two shipped blenders in lockstep, with the earlier pixel in the low half.
module two_lanes #(
    parameter int IN = refmodel_pkg::BLENDER_PIXELS_BITS,
    parameter int OUT = refmodel_pkg::BLENDER_CELLS_BITS
) (
    input  wire clk, rst,
    input  wire [refmodel_pkg::BLENDER_CFG_THRESHOLD_BITS-1:0] cfg_threshold,
    input  wire [refmodel_pkg::BLENDER_CFG_COUNT_LIMIT_BITS-1:0] cfg_count_limit,
    input  wire [2*IN-1:0] s_axis_pixels_tdata,
    input  wire s_axis_pixels_tvalid, s_axis_pixels_tlast, s_axis_pixels_tuser,
    output wire s_axis_pixels_tready,
    output wire [2*OUT-1:0] m_axis_cells_tdata,
    output wire m_axis_cells_tvalid, m_axis_cells_tlast, m_axis_cells_tuser,
    input  wire m_axis_cells_tready
);
  blender low (
      .s_axis_pixels_tdata(s_axis_pixels_tdata[IN-1:0]), .m_axis_cells_tdata(m_axis_cells_tdata[OUT-1:0]), .*
  );
  // Both see the same handshakes, so the low one's outputs speak for the pair.
  blender high (
      .s_axis_pixels_tdata(s_axis_pixels_tdata[2*IN-1:IN]), .m_axis_cells_tdata(m_axis_cells_tdata[2*OUT-1:OUT]),
      .s_axis_pixels_tready(), .m_axis_cells_tvalid(), .m_axis_cells_tlast(), .m_axis_cells_tuser(), .*
  );
endmodule
