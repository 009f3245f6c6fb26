`timescale 1ns / 1ps
`default_nettype none

// Gate: flags the blocks that the camera's motion does not explain. A sample a clock.
module gate (
    input wire clk,
    input wire rst,

    input wire [ refmodel_pkg::GATE_CFG_WIDTH_BITS-1:0] cfg_width,
    input wire [refmodel_pkg::GATE_CFG_HEIGHT_BITS-1:0] cfg_height,
    input wire [ refmodel_pkg::GATE_CFG_LEVEL_BITS-1:0] cfg_level,
    input wire [ refmodel_pkg::GATE_CFG_SLOPE_BITS-1:0] cfg_slope,

    // verilator lint_off UNUSEDSIGNAL
    // Padding carries nothing, and the registers already say where lines end.
    input  wire  [refmodel_pkg::GATE_SAMPLES_BITS-1:0] s_axis_samples_tdata,
    input  wire                                        s_axis_samples_tlast,
    // verilator lint_on UNUSEDSIGNAL
    input  wire                                        s_axis_samples_tuser,
    input  wire                                        s_axis_samples_tvalid,
    output logic                                       s_axis_samples_tready,

    output logic [refmodel_pkg::GATE_FLAGS_BITS-1:0] m_axis_flags_tdata,
    output logic                                     m_axis_flags_tlast,
    output logic                                     m_axis_flags_tuser,
    output logic                                     m_axis_flags_tvalid,
    input  wire                                      m_axis_flags_tready
);
  localparam int LEVEL_BITS = refmodel_pkg::LEVEL_BITS;
  localparam int SIDE_BITS = refmodel_pkg::GATE_CFG_WIDTH_BITS;
  localparam int CFG_BITS = 2 * SIDE_BITS + refmodel_pkg::GATE_CFG_LEVEL_BITS + refmodel_pkg::GATE_CFG_SLOPE_BITS;
  localparam int DATA_BITS = refmodel_pkg::GATE_FLAGS_BITS;
  localparam int BLOCK_SHIFT = refmodel_pkg::FLAG_SHIFT - 1;  // samples are two pixels apart
  localparam int GRID_BITS = SIDE_BITS - BLOCK_SHIFT;

  // Drop noise, grow twice and shrink twice to close holes, then grow by a block: one hex digit a pass.
  localparam int PASSES = 6;
  localparam int LEASTS = 'h3_11_99_1;

  function automatic logic [GRID_BITS-1:0] blocks_in(input logic [SIDE_BITS-1:0] side);
    blocks_in = side[SIDE_BITS-1:BLOCK_SHIFT] + GRID_BITS'(side[BLOCK_SHIFT-1:0] != 0);
  endfunction

  logic [SIDE_BITS-1:0] width, height;
  logic [GRID_BITS-1:0] columns, rows;
  logic [refmodel_pkg::GATE_CFG_LEVEL_BITS-1:0] level;
  logic [refmodel_pkg::GATE_CFG_SLOPE_BITS-1:0] slope;
  logic [PASSES:0] flags, valids;  // after each pass
  // verilator lint_off UNUSEDSIGNAL
  // Each pass counts for itself, so only the last one's framing is needed.
  logic [PASSES:1] line_ends, grid_ends;
  // verilator lint_on UNUSEDSIGNAL
  logic idle, advance, over;

  assign s_axis_samples_tready = advance && !over;

  always_ff @(posedge clk) {columns, rows} <= {blocks_in(width), blocks_in(height)};

  gate_raw_flags #(.BLOCK_SHIFT(BLOCK_SHIFT)) raw_flags (
      .clk,
      .rst         (idle),
      .advance,
      .width,
      .height,
      .level,
      .slope,
      .current     (s_axis_samples_tdata[refmodel_pkg::GATE_SAMPLES_CURRENT_LSB+:LEVEL_BITS]),
      .predicted   (s_axis_samples_tdata[refmodel_pkg::GATE_SAMPLES_PREDICTED_LSB+:LEVEL_BITS]),
      .is_inside   (s_axis_samples_tdata[refmodel_pkg::GATE_SAMPLES_INSIDE_LSB]),
      .sample_valid(s_axis_samples_tvalid),
      .over,
      .flag        (flags[0]),
      .flag_valid  (valids[0])
  );

  generate
    for (genvar pass = 1; pass <= PASSES; pass++) begin : passes
      gate_neighbourhood #(
          .LEAST     ((LEASTS >> 4 * (PASSES - pass)) & 'hf),
          .ONLY_DROPS(pass == 1),
          .MAX_SIDE  (refmodel_pkg::GATE_CFG_WIDTH_MAX >> BLOCK_SHIFT)
      ) neighbourhood (
          .clk,
          .rst       (idle),
          .advance,
          .columns,
          .rows,
          .flag      (flags[pass-1]),
          .flag_valid(valids[pass-1]),
          .holds     (flags[pass]),
          .valid     (valids[pass]),
          .line_end  (line_ends[pass]),
          .grid_end  (grid_ends[pass])
      );
    end
  endgenerate

  job_shell #(.CFG_BITS(CFG_BITS), .BITS(DATA_BITS)) shell (
      .clk,
      .rst,
      .offered  (s_axis_samples_tvalid && s_axis_samples_tuser),
      .cfg      ({cfg_width, cfg_height, cfg_level, cfg_slope}),
      .registers({width, height, level, slope}),
      .idle,
      .advance,
      .data     (DATA_BITS'(flags[PASSES])),
      .valid    (valids[PASSES]),
      .last     (line_ends[PASSES]),
      .done     (grid_ends[PASSES]),
      .m_tdata  (m_axis_flags_tdata),
      .m_tvalid (m_axis_flags_tvalid),
      .m_tready (m_axis_flags_tready),
      .m_tlast  (m_axis_flags_tlast),
      .m_tuser  (m_axis_flags_tuser)
  );
endmodule

`default_nettype wire
