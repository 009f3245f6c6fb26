`timescale 1ns / 1ps
`default_nettype none

// Checks a job's registers, runs it, and keeps its status. Between jobs it holds the datapath in reset.
module chip_sequencer (
    input wire clk,
    input wire rst,

    /* verilator lint_off UNUSEDSIGNAL */  // only some registers limit one another
    input wire [64*32-1:0] registers,
    /* verilator lint_on UNUSEDSIGNAL */
    input wire [63:0] out_of_range,
    input wire started,
    input wire acknowledged,

    output logic [15:0] job,  // a bit for each
    output logic resting,
    output logic start,       // a pulse, once all that follows from the registers has settled
    input  wire  finished,
    input  wire  storing,     // an element of the first output
    input  wire  read_failed,
    input  wire  write_failed,

    output logic busy,
    output logic [31:0] status,
    output logic [31:0] clocks,
    output logic [31:0] stored,
    output logic irq
);
  localparam logic [16:0] MAX_SIDE = 17'(refmodel_pkg::MAX_SIDE), WORK_SIDE = 17'(refmodel_pkg::WORK_SIDE);

  wire [3:0] code = registers[32*refmodel_pkg::CHIP_REG_JOB+:4];
  wire [2:0] decimation = registers[32*refmodel_pkg::CHIP_REG_DECIMATION+:3];
  wire [1:0] misfit_side, misfit_window;

  // What the ranges cannot say, for each axis.
  generate
    for (genvar n = 0; n < 2; n++) begin : axis
      wire [16:0] side = registers[32*(refmodel_pkg::CHIP_REG_WIDTH+n)+:17];
      wire [16:0] smaller = side >> decimation;
      wire [16:0] window_end =
          registers[32*(refmodel_pkg::CHIP_REG_LEFT+n)+:17] + registers[32*(refmodel_pkg::CHIP_REG_WINDOW_WIDTH+n)+:17];
      wire any_size = job[refmodel_pkg::CHIP_JOB_PROJECT] || job[refmodel_pkg::CHIP_JOB_RENDER]
          || job[refmodel_pkg::CHIP_JOB_COMPENSATE];

      assign misfit_side[n] = (!any_size && side > MAX_SIDE)
          || (job[refmodel_pkg::CHIP_JOB_DECIMATE] && (smaller == 0 || (n == 0 && smaller > WORK_SIDE)))
          || (job[refmodel_pkg::CHIP_JOB_ESTIMATE] && side < 4)
          || (job[refmodel_pkg::CHIP_JOB_GATE] && side > WORK_SIDE);
      assign misfit_window[n] = (job[refmodel_pkg::CHIP_JOB_RENDER] || job[refmodel_pkg::CHIP_JOB_COMPENSATE])
          && window_end > registers[32*(refmodel_pkg::CHIP_REG_PICTURE_WIDTH+n)+:17];
    end
  endgenerate

  wire no_points = registers[32*refmodel_pkg::CHIP_REG_COUNT+:16] == 0 && !job[refmodel_pkg::CHIP_JOB_ESTIMATE];
  wire [63:0] misfits = 64'(misfit_side) << refmodel_pkg::CHIP_REG_WIDTH
      | 64'(misfit_window) << refmodel_pkg::CHIP_REG_WINDOW_WIDTH | 64'(no_points) << refmodel_pkg::CHIP_REG_COUNT;

  function automatic logic [5:0] lowest(input logic [63:0] bits);
    lowest = '0;
    for (int n = 63; n >= 0; n--) if (bits[n]) lowest = 6'(n);
  endfunction

  localparam logic [2:0] IDLE = 0, DECODING = 1, CHECKING = 2, JUDGING = 3, WAKING = 4, STARTING = 5, RUNNING = 6;
  logic [2:0] state;
  logic [63:0] offenders;
  logic [5:0] offender;
  logic done, illegal, read_error, write_error;

  assign busy = state != IDLE;
  assign start = state == STARTING;

  always_ff @(posedge clk) begin
    if (acknowledged) done <= 1'b0;
    if (busy) {state, clocks, stored} <= {state + 1'b1, clocks + 1'b1, stored + 32'(storing && !resting)};
    if (read_failed) read_error <= 1'b1;
    if (write_failed) write_error <= 1'b1;
    case (state)
      IDLE: if (started) {state, done, illegal, offender, read_error, write_error, clocks, stored} <= {DECODING, 74'b0};
      DECODING: job <= 16'b1 << code;
      CHECKING: offenders <= (out_of_range | misfits) & refmodel_pkg::chip_job_registers(code);
      JUDGING:
      if (offenders != 0) {state, done, illegal, offender} <= {IDLE, 2'b11, lowest(offenders)};
      else resting <= 1'b0;
      WAKING: ;  // a core is offered nothing in the clock after its reset
      RUNNING:
      if (finished) {state, done, resting} <= {IDLE, 2'b11};
      else state <= RUNNING;
      default: ;
    endcase
    // It falls before the write that clears `done` is answered, so a processor never sees the last job's.
    irq <= done && registers[32*refmodel_pkg::CHIP_REG_INTERRUPT] && !started && !acknowledged;
    if (rst) begin
      {state, job, done, illegal, offender, read_error, write_error, clocks, stored, irq} <= '0;
      resting <= 1'b1;
    end
  end

  assign status = 32'(busy) << refmodel_pkg::CHIP_STATUS_BUSY_LSB | 32'(done) << refmodel_pkg::CHIP_STATUS_DONE_LSB
      | 32'(illegal) << refmodel_pkg::CHIP_STATUS_ILLEGAL_LSB
      | 32'(read_error) << refmodel_pkg::CHIP_STATUS_READ_ERROR_LSB
      | 32'(write_error) << refmodel_pkg::CHIP_STATUS_WRITE_ERROR_LSB
      | 32'({offender, 2'b0}) << refmodel_pkg::CHIP_STATUS_OFFENDER_LSB;
endmodule

`default_nettype wire
