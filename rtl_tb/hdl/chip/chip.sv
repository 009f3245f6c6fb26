`timescale 1ns / 1ps
`default_nettype none

// The whole datapath behind two buses: firmware writes a job's registers over AXI4-Lite, and the job reads and writes
// the system's memory over AXI4. docs/chip.md is the manual. Model: refmodel/system/model.py.
module chip #(
    parameter bit MOTION_ONLY = 0,  // leaves out RENDER and STITCH, and all that only they use
    // DECIMATE runs on the core `decimator`, at a pixel a clock, and not on the chip's own at eight.
`ifdef REFMODEL_DECIMATOR_CORE
    parameter bit DECIMATOR_CORE = 1
`else
    parameter bit DECIMATOR_CORE = 0
`endif
) (
    input  wire  clk,
    input  wire  rst,
    output logic irq,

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

    output logic m_axi_arid,
    output logic [31:0] m_axi_araddr,
    output logic [7:0] m_axi_arlen,
    output logic [2:0] m_axi_arsize,
    output logic [1:0] m_axi_arburst,
    output logic m_axi_arvalid,
    input  wire  m_axi_arready,
    input  wire  m_axi_rid,
    input  wire  [127:0] m_axi_rdata,
    input  wire  [1:0] m_axi_rresp,
    /* verilator lint_off UNUSEDSIGNAL */  // the readers count their beats, and never their bursts
    input  wire  m_axi_rlast,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  m_axi_rvalid,
    output logic m_axi_rready,

    output logic m_axi_awid,
    output logic [31:0] m_axi_awaddr,
    output logic [7:0] m_axi_awlen,
    output logic [2:0] m_axi_awsize,
    output logic [1:0] m_axi_awburst,
    output logic m_axi_awvalid,
    input  wire  m_axi_awready,
    output logic [127:0] m_axi_wdata,
    output logic [15:0] m_axi_wstrb,
    output logic m_axi_wlast,
    output logic m_axi_wvalid,
    input  wire  m_axi_wready,
    input  wire  m_axi_bid,
    input  wire  [1:0] m_axi_bresp,
    input  wire  m_axi_bvalid,
    output logic m_axi_bready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int SAMPLE_BITS = refmodel_pkg::RENDERER_PICTURE_RESPONSE_VALUE0_BITS;
  localparam logic [2:0] SIXTEEN_BYTES = 4;
  localparam logic [1:0] INCR = 1;

  assign {m_axi_arsize, m_axi_arburst, m_axi_rready} = {SIXTEEN_BYTES, INCR, 1'b1};
  assign {m_axi_awsize, m_axi_awburst, m_axi_bready} = {SIXTEEN_BYTES, INCR, 1'b1};

  // Control.
  logic [64*32-1:0] registers;
  logic [63:0] out_of_range;
  logic [31:0] status, clocks, stored;
  logic [15:0] job;
  logic [5:0] wrapping_register;
  logic [3:0] storing;
  logic started, acknowledged, abort, busy, bounding, bounded, wraps;
  logic resting, start, finished, bus_closed, quiet, read_failed, write_failed;

  chip_registers control (.*);
  chip_sequencer #(.MOTION_ONLY(MOTION_ONLY)) sequence_jobs (.*);

  wire job_rst = rst || resting;

  logic [27:0] input_address;
  logic [15:0] input_stride, input_columns, input_lines, other_stride;
  logic [2:0] input_lane_shift;
  logic [COORD_BITS-1:0] plane_last_x, plane_last_y;
  logic [COORD_BITS-4:0] first_last_beat, other_last_beat;
  logic [2*31-1:0] output_address;
  logic [2*16-1:0] output_stride, output_lines, output_last_beat;
  logic [2*2-1:0] output_lane_shift;
  logic subsampled, interleaved, flags_loaded;

  chip_layout #(.DECIMATOR_CORE(DECIMATOR_CORE)) layout (.*);
  chip_bounds bounds (.*);

  // The bus. Reader 0 streams the job's input, and reader 1 fills the cache.
  logic [2*28-1:0] read_address, write_address;
  logic [2*4-1:0] read_length, write_length;
  logic [127:0] read_beat;
  logic [2*128-1:0] write_beat;
  logic [2*8-1:0] write_beat_lanes;
  logic [1:0] read_offered, read_taken, read_valid, read_ready, read_beat_valid;
  logic [1:0] write_offered, write_taken, write_valid, write_ready;
  logic [1:0] write_beat_last, write_beat_valid, write_beat_ready, write_answered;

  chip_drain drain (.*);
  chip_arbiter arbiter (.*);

  // The reader starts again for the stitcher's cells, once the layout has changed to them.
  logic [127:0] in_data;
  logic [1:0] loaded_before;
  logic in_first, in_line_end, in_valid, in_ready, input_done;

  always_ff @(posedge clk) loaded_before <= job_rst ? '0 : {loaded_before[0], flags_loaded};

  chip_reader reader (
      .clk, .rst(job_rst),
      .address(input_address), .stride(input_stride), .columns(input_columns), .lines(input_lines),
      .element_shift(input_lane_shift), .start(start || loaded_before == 2'b01), .done(input_done),
      .burst_address(read_address[0+:28]), .burst_length(read_length[0+:4]),
      .burst_valid(read_offered[0]), .burst_ready(read_taken[0]), .beat(read_beat), .beat_valid(read_beat_valid[0]),
      .m_data(in_data), .m_first(in_first), .m_line_end(in_line_end), .m_valid(in_valid), .m_ready(in_ready)
  );

  logic [COORD_BITS-1:0] request_x, request_y;
  logic [8*(SAMPLE_BITS+2*refmodel_pkg::PIXEL_BITS)-1:0] line_words;
  logic request_plane, request_valid, request_ready, line_valid, line_ready;

  chip_line_reader #(.SAMPLE_BITS(SAMPLE_BITS)) line_reader (
      .clk, .rst(job_rst), .registers, .job,
      .subsampled, .interleaved, .plane_last_x, .plane_last_y, .first_last_beat, .other_last_beat, .other_stride,
      .s_x(request_x), .s_y(request_y), .s_plane(request_plane), .s_valid(request_valid), .s_ready(request_ready),
      .burst_address(read_address[28+:28]), .burst_length(read_length[4+:4]),
      .burst_valid(read_offered[1]), .burst_ready(read_taken[1]), .beat(read_beat), .beat_valid(read_beat_valid[1]),
      .m_words(line_words), .m_valid(line_valid), .m_ready(line_ready)
  );

  logic [2*128-1:0] out_data;
  logic [2*8-1:0] out_keep;
  logic [3:0] out_count;
  logic [1:0] out_line_end, out_valid, out_ready, output_done;

  chip_datapath #(.SAMPLE_BITS(SAMPLE_BITS), .MOTION_ONLY(MOTION_ONLY), .DECIMATOR_CORE(DECIMATOR_CORE)) datapath (
      .clk, .rst(job_rst), .start, .registers, .job,
      .s_data(in_data), .s_first(in_first), .s_line_end(in_line_end), .s_valid(in_valid), .s_ready(in_ready),
      .flags_loaded,
      .request_x, .request_y, .request_plane, .request_valid, .request_ready, .line_words, .line_valid, .line_ready,
      .m_data(out_data), .m_keep(out_keep), .m_count(out_count), .m_line_end(out_line_end),
      .m_valid(out_valid), .m_ready(out_ready)
  );

  generate
    for (genvar n = 0; n < 2; n++) begin : outputs
      chip_writer writer (
          .clk, .rst(job_rst),
          .address(output_address[31*n+:31]), .stride(output_stride[16*n+:16]), .lines(output_lines[16*n+:16]),
          .lane_shift(output_lane_shift[2*n+:2]), .start, .done(output_done[n]),
          .s_data(out_data[128*n+:128]), .s_lanes(out_keep[8*n+:8]), .s_line_end(out_line_end[n]),
          .s_valid(out_valid[n]), .s_ready(out_ready[n]),
          .burst_address(write_address[28*n+:28]), .burst_length(write_length[4*n+:4]),
          .burst_valid(write_offered[n]), .burst_ready(write_taken[n]),
          .beat(write_beat[128*n+:128]), .beat_lanes(write_beat_lanes[8*n+:8]), .beat_last(write_beat_last[n]),
          .beat_valid(write_beat_valid[n]), .beat_ready(write_beat_ready[n]), .answered(write_answered[n])
      );
    end
  endgenerate

  always_ff @(posedge clk) storing <= out_valid[0] && out_ready[0] && !job_rst ? out_count : '0;

  assign finished = &output_done && (input_done || input_lines == 0);
endmodule

`default_nettype wire
