`timescale 1ns / 1ps
`default_nettype none

// Reads window_cache's lines: eight samples of one plane, or for the stitcher eight pixels of a frame in any format.
module chip_line_reader #(
    parameter int SAMPLE_BITS = 14
) (
    input wire clk,
    input wire rst,

    /* verilator lint_off UNUSEDSIGNAL */  // only the planes' registers are read
    input wire [64*32-1:0] registers,
    input wire [15:0] job,
    /* verilator lint_on UNUSEDSIGNAL */

    // From chip_layout.
    input wire subsampled,
    input wire interleaved,
    input wire [refmodel_pkg::COORD_BITS-1:0] plane_last_x,
    input wire [refmodel_pkg::COORD_BITS-1:0] plane_last_y,
    input wire [refmodel_pkg::COORD_BITS-4:0] first_last_beat,
    input wire [refmodel_pkg::COORD_BITS-4:0] other_last_beat,
    input wire [15:0] other_stride,

    input  wire  [refmodel_pkg::COORD_BITS-1:0] s_x,
    input  wire  [refmodel_pkg::COORD_BITS-1:0] s_y,
    input  wire  s_plane,
    input  wire  s_valid,
    output logic s_ready,

    output logic [27:0] burst_address,
    output logic [3:0] burst_length,
    output logic burst_valid,
    input  wire  burst_ready,
    input  wire  [127:0] beat,
    input  wire  beat_valid,

    output logic [8*(SAMPLE_BITS+2*refmodel_pkg::PIXEL_BITS)-1:0] m_words,  // each is {v, u, sample}
    output logic m_valid,
    input  wire  m_ready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam logic [1:0] SCANNING_FILL = 2;  // a job that scans its planes wastes little of a burst

  typedef struct packed {
    logic is_luma, is_v, is_far, is_neighbour;
    logic [1:0] quarter;
    logic odd_row, first_line, last_line, at_crop, cropped;
  } note_t;
  localparam int NOTE_BITS = 11;

  wire stitching = job[refmodel_pkg::CHIP_JOB_STITCH];
  wire at_points = job[refmodel_pkg::CHIP_JOB_MATCH] || job[refmodel_pkg::CHIP_JOB_ESTIMATE];
  wire [SAMPLE_BITS-1:0] sample_mask = stitching ? SAMPLE_BITS'({refmodel_pkg::PIXEL_BITS{1'b1}})
      : job[refmodel_pkg::CHIP_JOB_RENDER] ? SAMPLE_BITS'({refmodel_pkg::CELL_BITS{1'b1}})
      : SAMPLE_BITS'({refmodel_pkg::LEVEL_BITS{1'b1}});
  logic [COORD_BITS-1:0] crop_left, crop_top;
  logic [1:0] fill;

  always_ff @(posedge clk) begin
    crop_left <= stitching ? registers[32*refmodel_pkg::CHIP_REG_CROP_LEFT+:COORD_BITS] : '0;
    crop_top <= stitching ? registers[32*refmodel_pkg::CHIP_REG_CROP_TOP+:COORD_BITS] : '0;
    fill <= at_points ? registers[32*refmodel_pkg::CHIP_REG_FILL+:2] : SCANNING_FILL;
  end

  note_t planned, fetched;
  logic [COORD_BITS-1:0] y;
  logic [COORD_BITS-4:0] place;
  logic [127:0] fetched_beat;
  logic [1:0] plane;
  logic planned_valid, planned_ready, fetched_valid, fetched_ready;

  chip_line_planner planner (
      .clk, .rst, .in_colour(stitching), .subsampled, .interleaved,
      .last_x(plane_last_x), .last_y(plane_last_y), .crop_left, .crop_top,
      .s_x, .s_y, .s_plane, .s_valid, .s_ready,
      .m_plane(plane), .m_y(y), .m_beat(place),
      .m_is_luma(planned.is_luma), .m_is_v(planned.is_v), .m_is_far(planned.is_far),
      .m_is_neighbour(planned.is_neighbour), .m_quarter(planned.quarter), .m_odd_row(planned.odd_row),
      .m_first_line(planned.first_line), .m_last_line(planned.last_line),
      .m_at_crop(planned.at_crop), .m_cropped(planned.cropped),
      .m_valid(planned_valid), .m_ready(planned_ready)
  );

  chip_burst_cache #(.SIDE_BITS(NOTE_BITS)) cache (
      .clk, .rst,
      .planes({
        registers[32*refmodel_pkg::CHIP_REG_PLANE2+4+:28],
        registers[32*refmodel_pkg::CHIP_REG_PLANE1+4+:28],
        registers[32*refmodel_pkg::CHIP_REG_PLANE0+4+:28]
      }),
      .first_stride(registers[32*refmodel_pkg::CHIP_REG_PLANE_STRIDE+4+:16]), .other_stride,
      .first_last_beat, .other_last_beat, .fill, .at_points, .in_colour(stitching),
      .s_plane(plane), .s_y(y), .s_beat(place), .s_side(planned), .s_valid(planned_valid), .s_ready(planned_ready),
      .burst_address, .burst_length, .burst_valid, .burst_ready, .beat, .beat_valid,
      .m_beat(fetched_beat), .m_side(fetched), .m_valid(fetched_valid), .m_ready(fetched_ready)
  );

  chip_line_builder #(.SAMPLE_BITS(SAMPLE_BITS)) builder (
      .clk, .rst, .subsampled, .interleaved, .siting(registers[32*refmodel_pkg::CHIP_REG_SITING+:2]),
      .last_chroma(plane_last_x[2:1]), .crop_column(crop_left[2:0]), .sample_mask,
      .s_beat(fetched_beat), .s_is_luma(fetched.is_luma), .s_is_v(fetched.is_v), .s_is_far(fetched.is_far),
      .s_is_neighbour(fetched.is_neighbour), .s_quarter(fetched.quarter), .s_odd_row(fetched.odd_row),
      .s_first_line(fetched.first_line), .s_last_line(fetched.last_line),
      .s_at_crop(fetched.at_crop), .s_cropped(fetched.cropped),
      .s_valid(fetched_valid), .s_ready(fetched_ready),
      .m_words, .m_valid, .m_ready
  );
endmodule

`default_nettype wire
