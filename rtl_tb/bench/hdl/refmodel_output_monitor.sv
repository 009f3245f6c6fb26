`timescale 1ns / 1ps
`default_nettype none

// Between one of the core's outputs and a sink: makes back-pressure, checks every beat, and keeps it.
module refmodel_output_monitor #(
    parameter int BITS = 8,
    parameter NAME = "",
    parameter FILE = "",
    parameter FIELDS = "",
    parameter int SALT = 0,
    parameter bit MAY_STALL = 1,
    parameter int LANES = 1,
    parameter int WIDE_BITS = LANES * (BITS - 2) + 2
) (
    input  wire                  clk,
    input  wire                  load,
    input  wire                  live,
    input  wire                  cleared,
    input  wire                  relenting,
    input  wire                  closing,
    input  wire                  stalls,
    input  wire                  held,
    input  wire  [31:0]          seed,
    input  wire  [31:0]          latency,
    input  wire  [WIDE_BITS-1:0] core_word,
    input  wire                  core_valid,
    output logic                 core_ready,
    output logic [WIDE_BITS-1:0] word,
    output logic                 valid,
    input  wire                  ready,
    output logic [WIDE_BITS-1:0] due,
    output logic [WIDE_BITS-1:0] mask,
    output logic                 more,
    output logic                 ending,
    output int                   frames,
    output bit                   wrong,
    output logic                 fault
);
  localparam int DATA_BITS = BITS - 2;

  longint beats;
  int filled;
  bit surplus;
  wire broken, go;
  wire offered = core_valid === 1'b1 && live;
  wire taken = offered && core_ready;
  wire known = (^word) !== 1'bx;
  wire open = !MAY_STALL || go && !held;

  // A sink never sees an X: the protocol check reports it.
  assign valid = offered && known && open;
  assign core_ready = !MAY_STALL || ready && open;
  assign word  = core_word & mask;  // an empty lane may hold anything
  assign fault = broken || surplus;

  refmodel_log log ();
  refmodel_cursor #(BITS, FILE, FIELDS, LANES) cursor (
      .clk, .load, .step(taken), .due, .mask, .filled, .more(more), .ending(ending), .beats, .frames
  );
  refmodel_dumpfile #(BITS, FILE) dump ();
  refmodel_throttle #(SALT, 1) throttle (.clk, .load, .stalls, .seed, .latency, .asked(core_valid), .go);
  refmodel_protocol #(WIDE_BITS, WIDE_BITS - 2, {NAME, "_"}) protocol (
      .clk, .load, .live, .cleared, .relenting, .valid(core_valid), .ready(core_ready), .word, .fault(broken)
  );

  // One beat of a word, as a file holds it.
  function static logic [BITS-1:0] beat_in(input logic [WIDE_BITS-1:0] wide, input int lane);
    return {wide[WIDE_BITS-1] & lane == 0, wide[WIDE_BITS-2] & lane == filled - 1, wide[lane*DATA_BITS+:DATA_BITS]};
  endfunction

  task static report_wrong;
    int lane;
    lane = 0;
    while (beat_in(word, lane) === beat_in(due, lane)) lane++;
    log.say($sformatf("WRONG: %0s beat %0d is %h, not %h, in frame %0d", NAME, beats + 64'(lane), beat_in(word, lane),
                      beat_in(due, lane), frames));
    if (LANES > 1)
      log.say($sformatf("LANE: The first wrong beat of %0s is in lane %0d of a word that fills %0d of %0d lanes.", NAME,
                        lane, filled, LANES));
  endtask

  always @(posedge clk)
    if (load) begin
      dump.open();
      wrong   <= 0;
      surplus <= 0;
    end else if (closing) begin
      dump.close();
      log.say($sformatf("%0s gave %0d of %0d beats", NAME, beats, cursor.file.count));
    end else if (offered && !fault) begin
      if (core_ready || !more || !known) for (int lane = 0; lane < filled; lane++) dump.put(beat_in(word, lane));
      if (!more) begin
        log.say($sformatf("FAULT: %0s offers a surplus beat, after all %0d that are expected", NAME, beats));
        surplus <= 1;
      end else if (core_ready && word !== due) begin
        if (!wrong) report_wrong();
        wrong <= 1;
      end
    end
endmodule

`default_nettype wire
