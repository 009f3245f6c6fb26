`timescale 1ns / 1ps
`default_nettype none

// The registers that keep a job from running: those out of their range, and those that break a rule between them.
// Model: `offenders` in refmodel/system/rules.py.
module chip_rules #(
    parameter bit MOTION_ONLY = 0
) (
    /* verilator lint_off UNUSEDSIGNAL */  // only some registers limit one another
    input  wire  [64*32-1:0] registers,
    input  wire  [15:0] job,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  [63:0] out_of_range,
    output logic [63:0] offenders
);
  localparam logic [16:0] MAX_SIDE = 17'(refmodel_pkg::MAX_SIDE), WORK_SIDE = 17'(refmodel_pkg::WORK_SIDE);

  wire [3:0] code = registers[32*refmodel_pkg::CHIP_REG_JOB+:4];
  wire [2:0] decimation = registers[32*refmodel_pkg::CHIP_REG_DECIMATION+:3];
  wire [3:0] shift = registers[32*refmodel_pkg::CHIP_REG_SHIFT+:4];
  wire revised = registers[32*refmodel_pkg::CHIP_REG_REVISION+:32] != 0;
  wire estimating = job[refmodel_pkg::CHIP_JOB_ESTIMATE];
  wire stitching = job[refmodel_pkg::CHIP_JOB_STITCH];
  wire rendering = job[refmodel_pkg::CHIP_JOB_RENDER] || job[refmodel_pkg::CHIP_JOB_COMPENSATE];
  wire [1:0] bad_side, bad_window, bad_shift;

  generate
    for (genvar n = 0; n < 2; n++) begin : axis
      wire [16:0] side = registers[32*(refmodel_pkg::CHIP_REG_WIDTH+n)+:17];
      wire [16:0] window_side = registers[32*(refmodel_pkg::CHIP_REG_WINDOW_WIDTH+n)+:17];
      wire [16:0] uncropped = side + registers[32*(refmodel_pkg::CHIP_REG_CROP_LEFT+n)+:17]
          + registers[32*(refmodel_pkg::CHIP_REG_CROP_RIGHT+n)+:17];
      wire [16:0] smaller = side >> decimation;
      wire [16:0] window_end = registers[32*(refmodel_pkg::CHIP_REG_LEFT+n)+:17] + window_side;
      wire any_size = rendering || job[refmodel_pkg::CHIP_JOB_PROJECT];

      assign bad_side[n] = (!any_size && side > MAX_SIDE)
          || (stitching && uncropped > MAX_SIDE)
          || (job[refmodel_pkg::CHIP_JOB_DECIMATE] && (smaller == 0 || (n == 0 && smaller > WORK_SIDE)))
          || (estimating && side < 4)
          || (job[refmodel_pkg::CHIP_JOB_GATE] && side > WORK_SIDE);
      assign bad_window[n] = rendering && window_end > registers[32*(refmodel_pkg::CHIP_REG_PICTURE_WIDTH+n)+:17];
      assign bad_shift[n] = (stitching ? window_side : side) >> 1 > 17'b1 << shift
          && (revised || (estimating && side >= 17'(refmodel_pkg::CHIP_CHECKED_SIDE)));
    end
  endgenerate

  wire no_points = registers[32*refmodel_pkg::CHIP_REG_COUNT+:16] == 0 && !estimating;
  wire absent = MOTION_ONLY && (32'(code) == refmodel_pkg::CHIP_JOB_RENDER || 32'(code) == refmodel_pkg::CHIP_JOB_STITCH);

  assign offenders = refmodel_pkg::chip_job_registers(code) & (out_of_range
      | 64'(absent) << refmodel_pkg::CHIP_REG_JOB
      | 64'(bad_side) << refmodel_pkg::CHIP_REG_WIDTH
      | 64'(bad_window) << refmodel_pkg::CHIP_REG_WINDOW_WIDTH
      | 64'(no_points) << refmodel_pkg::CHIP_REG_COUNT
      | 64'(bad_shift != 0) << refmodel_pkg::CHIP_REG_SHIFT);
endmodule

`default_nettype wire
