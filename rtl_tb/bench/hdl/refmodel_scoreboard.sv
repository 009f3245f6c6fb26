`timescale 1ns / 1ps
`default_nettype none

// Times a pass through a case, from a reset to its verdict.
module refmodel_scoreboard #(
    parameter int RESET_CLOCKS = 1,  // that the core needs
    parameter int SETTLE_CLOCKS = 0  // between one frame's end and the next one's start, where frames take turns
) (
    input  wire         clk,
    input  wire         rst,
    input  wire         stalls,
    input  wire         brief,            // one pass of many, which waits only a little for a surplus
    input  wire  [31:0] seed,
    input  wire         first_offered,    // a frame's first beat
    input  wire         first_taken,
    input  wire         taken,            // any input beat
    input  wire  signed [31:0] frames_complete,  // on every stream
    input  wire         more,
    input  wire         moving,
    input  wire         requested,
    input  wire  signed [31:0] memory_words,
    input  wire         wrong,
    input  wire         fault,
    output logic        load,             // the first clock of a reset
    output logic        cleared,
    output logic        live,
    output logic        busy,
    output logic        frame_done,
    output int          frames_done,
    output int          frames_open,
    output bit   [31:0] noise,
    output logic        relenting,        // after a time-out: with no stalls, a valid that waited for its ready shows
    output bit          closing,          // for one clock, after the pass
    output logic        complete,         // every frame has ended, so the pass was not cut short
    output bit          finished,
    output logic        failed
);
  localparam int LINGER_CLOCKS = 200, BRIEF_LINGER_CLOCKS = 16, RELENT_CLOCKS = 32;
  localparam longint MOST_COUNTED_BEATS = 16384;
  // No sound core comes near this many requests: they mean a loop that never ends.
  localparam longint REQUESTS_A_WORD = 64, REQUESTS_A_BEAT = 1024;

  int timeout, timeout_a_beat, reset_clocks, quiet, longest_quiet, linger, settle, frames_started, clocks, relent;
  longint beats, most_beats, requests;
  bit [31:0] dice;
  bit stop_when_wrong, timed_out, over;

  refmodel_log log ();

  initial begin
    // A core may store a whole list and then work through it in silence, so the default grows with its input.
    timeout_a_beat = 0;
    if (!$value$plusargs("timeout=%d", timeout)) {timeout, timeout_a_beat} = {32'd20000, 32'd32};
    stop_when_wrong = $test$plusargs("first") != 0;
  end

  assign load = rst && reset_clocks == 0;
  assign cleared = reset_clocks >= RESET_CLOCKS && !load && !over;
  assign live = !rst && reset_clocks == 0 && !over;
  assign busy = frames_started > frames_complete || first_offered;
  assign frame_done = frames_complete > frames_done;
  assign complete = !more && !frame_done;
  assign relenting = relent != 0;
  assign failed = wrong || fault || timed_out;

  task static time_out(input string problem);
    if (!timed_out) log.say($sformatf("FAULT: time-out in frame %0d: %s", frames_done, problem));
    timed_out <= 1;
  endtask

  always @(posedge clk) begin
    if (rst || reset_clocks != 0) reset_clocks <= rst ? reset_clocks + 1 : 0;
    if (load) begin
      {quiet, longest_quiet, linger, settle, clocks, beats, most_beats, requests} = '0;
      {frames_started, frames_done, frames_open, relent} <= '0;
      {timed_out, over, closing, finished} <= '0;
      dice = ~seed * 32'h9e3779b9;
      noise <= dice;
    end else if (over) begin
      if (relenting) relent <= relent - 1;
      closing  <= relent == 1;
      finished <= !closing && !relenting;
    end else if (!rst) begin
      if (stalls) begin
        dice = dice * 1664525 + 1013904223;
        noise <= dice ^ dice >> 16;
      end
      if (first_taken) frames_started <= frames_started + 1;
      if (frame_done) begin
        log.say($sformatf("frame %0d: %0d clocks", frames_done, clocks));
        frames_done <= frames_done + 1;
        {clocks, settle, beats, requests} = '0;
      end else if (settle <= SETTLE_CLOCKS) begin
        if (settle == SETTLE_CLOCKS) frames_open <= frames_done + 1;
        settle++;
      end
      if (busy) clocks++;
      if (taken) begin
        beats++;
        if (beats > most_beats && beats <= MOST_COUNTED_BEATS) most_beats = beats;
      end
      if (requested) begin
        requests++;
        if (requests > REQUESTS_A_WORD * memory_words + REQUESTS_A_BEAT * beats)
          time_out($sformatf("%0d memory requests, and no end to them", requests));
      end

      // After the last beat, wait longer than the core has ever thought, to see a surplus.
      if (moving) quiet = 0;
      else if (!more) linger++;
      else begin
        quiet++;
        if (quiet > longest_quiet) longest_quiet = quiet;
        if (quiet > timeout + timeout_a_beat * int'(most_beats))
          time_out($sformatf("nothing has moved for %0d clocks", quiet - 1));
      end
      if (timed_out) {over, relent} <= {1'b1, RELENT_CLOCKS};
      else if (fault || (wrong && stop_when_wrong) ||
          linger > (brief ? BRIEF_LINGER_CLOCKS : LINGER_CLOCKS + longest_quiet))
        {over, closing} <= '1;
    end
  end
endmodule

`default_nettype wire
