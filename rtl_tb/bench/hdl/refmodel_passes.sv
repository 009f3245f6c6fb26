`timescale 1ns / 1ps
`default_nettype none

// Runs a case: once at full rate, then with stalls and a reset in mid-stream. With `crawl` it runs once more with
// a stall after every beat, and with `holds` once for each channel that the bench can hold. With `sweep_clocks` it goes
// on to reset the core on each clock of a job in turn.
// A reset falls in a job after the first where there is one, so that the job which follows it is another.
module refmodel_passes #(
    parameter int RESET_CLOCKS = 1,
    parameter bit HAS_RESET = 1,  // otherwise no pass is cut short, and the core drains between them
    parameter bit WRITES = 0,     // to a memory, which is compared only when a pass ends
    parameter int CHANNELS = 0,
    parameter int NAME_BITS = 8
) (
    input  wire        clk,
    input  wire [31:0] case_number,  // a change starts another case
    input  wire [31:0] case_seed,
    input  wire [31:0] case_latency,
    input  wire        steady_only,
    input  wire        crawl,
    input  wire        holds,
    input  wire [31:0] sweep_clocks,  // about as many as the sweep may take
    input  wire [31:0] most_clocks,   // in a pass; 0 is no limit
    input  wire [31:0] budget,        // clocks for all the cases; 0 is no limit
    output wire        ended,
    output bit         passed,
    output bit         gave_up,       // as the budget ran out

    output bit         rst,
    output bit         stalls,
    output bit         brief,         // one pass of a sweep's many
    output bit         in_turn,       // no job starts until the one before has ended
    output wire [31:0] seed,
    output wire [31:0] latency,
    output wire        all_held,
    output int         held,          // the channel's number, from 1
    output int         patience,
    input  wire [NAME_BITS-1:0] next_held_name,

    input  wire        busy,
    input  wire        stalled,       // an output has a beat that is not being taken
    input  wire signed [31:0] frames_done,
    input  wire        finished,
    input  wire        failed
);
  localparam longint LATEST_RESET = 8192;
  localparam longint MARGIN_CLOCKS = 8;  // that the sweep adds for the start, and to pass the end
  localparam int STALLED_TRIES = 256, LEAST_PATIENCE = 1200, MOST_PATIENCE = 16384, HELD_LATENCY = 8;
  typedef enum {STEADY, CUT_SHORT, STALLED, CRAWL, HELD, SWEEP_CUT, SWEEP_CHECK} pass_t;

  pass_t pass;
  int resetting, number, passes, jobs, stalled_tries;
  longint clocks, since, total, case_began, sweep_began, steady_clocks, first_job_clocks, reset_at, stride, swept;
  bit over, crawling, paused, later_job, every_clock_tried;

  assign ended = over && number == case_number;
  // A beat that is taken during a reset would hide a valid that the reset does not clear. A sweep tries both ways.
  assign all_held = paused || rst && (!brief || seed[1]);
  assign seed = case_seed + passes;
  assign latency = held != 0 || crawling ? HELD_LATENCY : case_latency;

  refmodel_log log ();

  initial begin
    pass = STEADY;
    resetting = RESET_CLOCKS;  // a longer one would flush X out of stages that lack a reset
    // Even a two-state port may start at random.
    {rst, stalls, brief, in_turn, passed, gave_up, held, patience} = {1'b1, 69'b0};
    log.say("RUN at full rate");
  end

  function static longint random_below(input longint limit);
    logic [31:0] dice;
    dice = (seed + 1) * 32'h9e3779b9;
    return 64'(dice[31:8]) % (limit > 0 ? limit : 1);
  endfunction

  task static begin_pass(input pass_t next, input bit stalling, input string title);
    log.say($sformatf("RUN %0s", title));
    pass = next;
    resetting = next == CUT_SHORT ? RESET_CLOCKS + 3 : RESET_CLOCKS;
    {clocks, since} = '0;
    rst <= 1;
    stalls <= stalling;
    brief <= next == SWEEP_CUT || next == SWEEP_CHECK;
    in_turn <= next == SWEEP_CUT && !stalling;
    crawling <= next == CRAWL;
    held <= next == HELD ? held + 1 : 0;
    passes <= next == STEADY ? 0 : passes + 1;
  endtask

  task static end_case(input bit has_passed, input string line);
    log.say(line);
    over <= 1;
    passed <= has_passed;
  endtask

  task static begin_stalls;
    longint left;
    {jobs, steady_clocks} = {frames_done, clocks};
    patience <= clocks > 64'(MOST_PATIENCE) ? MOST_PATIENCE : clocks < 64'(LEAST_PATIENCE) ? LEAST_PATIENCE : 32'(clocks);
    later_job = jobs > 1 && first_job_clocks < LATEST_RESET;
    left = later_job ? clocks - first_job_clocks : clocks;
    reset_at = 1 + random_below(left < LATEST_RESET ? left : LATEST_RESET);
    if (HAS_RESET) begin_pass(CUT_SHORT, 1, "with stalls");
    else begin_pass(STALLED, 1, "with stalls");
  endtask

  // A try runs the first job to its end, which shows what the last try's reset left behind.
  function static bit tries_check_each_other();
    return jobs > 1 && !WRITES;
  endfunction

  task static plan_sweep;
    longint before_span, span, tries;
    before_span = jobs > 1 ? first_job_clocks : 0;
    span = steady_clocks - before_span + MARGIN_CLOCKS;
    tries = 1 + 64'(sweep_clocks) / (before_span + span / 2 + (tries_check_each_other() ? 0 : steady_clocks));
    stride = (span + tries - 1) / tries;
    sweep_began = total;
  endtask

  // At full rate, each try's reset is later than the last's, until the case ends first. Then come tries with stalls.
  task static try_a_reset(input string history);
    later_job = jobs > 1 && !every_clock_tried;
    if (every_clock_tried) begin
      reset_at = 1 + random_below(3 * (steady_clocks + MARGIN_CLOCKS));
      stalled_tries++;
      begin_pass(SWEEP_CUT, 1, $sformatf("with stalls, up to a reset on clock %0d", reset_at));
    end else begin
      {reset_at, swept} = {swept, swept + stride};
      begin_pass(SWEEP_CUT, 0, $sformatf("at full rate, %0s", history));
    end
  endtask

  task static follow_the_cut;
    string history;
    if (later_job) history = $sformatf("after a reset on clock %0d of the second job in the run before", reset_at);
    else history = $sformatf("after a reset on clock %0d of the run before", reset_at);
    if (!stalls && tries_check_each_other()) try_a_reset(history);
    else begin_pass(SWEEP_CHECK, 0, $sformatf("at full rate, %0s", history));
  endtask

  task static follow_a_whole_pass;
    bit sweeps, has_time;
    sweeps = HAS_RESET && sweep_clocks != 0 && !steady_only;
    if (pass == SWEEP_CUT) every_clock_tried = 1;
    if (!brief) plan_sweep();
    has_time = stalled_tries < STALLED_TRIES && total - sweep_began < 64'(sweep_clocks);
    if (crawl && pass == STALLED) begin_pass(CRAWL, 0, "with a stall after every beat");
    else if (holds && !steady_only && !brief && held < CHANNELS)
      begin_pass(HELD, 0, $sformatf("with %0s held until the core had stopped", next_held_name));
    else if (sweeps && (!every_clock_tried || has_time)) try_a_reset("up to a reset");
    else begin
      if (holds && !steady_only) log.say($sformatf("HELD %0d channels", CHANNELS));
      if (sweeps) log.say($sformatf("SWEPT %0d clocks in steps of %0d", swept, stride));
      end_case(1, $sformatf("SIMULATED %0d clocks", total - case_began));
    end
  endtask

  wire counting = !later_job || frames_done > 0;

  always @(posedge clk) begin
    total++;
    if (crawling || paused) paused <= crawling && total % 3 != 0;
    if (over) begin
      if (!ended) begin
        {number, over} <= {case_number, 1'b0};
        {case_began, swept, stalled_tries, every_clock_tried} = {total, 97'b0};
        begin_pass(STEADY, 0, "at full rate");
      end
    end else if (rst) begin
      resetting--;
      rst <= resetting > 0;
    end else if (finished && failed) end_case(0, "FAILED");
    else if (budget != 0 && total > 64'(budget) && !failed) begin
      gave_up <= 1;
      end_case(0, "OVER BUDGET");
    end else if (finished && pass == STEADY && !steady_only) begin_stalls();
    else if (pass == CUT_SHORT && !failed && (since >= reset_at && (stalled || seed[0]) || finished))
      begin_pass(STALLED, 1, "with stalls, after a reset in mid-stream");
    else if (finished) follow_a_whole_pass();
    else if (pass == SWEEP_CUT && !failed && counting && since >= reset_at) follow_the_cut();
    else begin
      if (busy) clocks++;
      if (counting && (busy || pass == SWEEP_CUT)) since++;
      if (pass == STEADY && frames_done == 0) first_job_clocks = clocks;
      if (most_clocks != 0 && clocks == 64'(most_clocks)) begin
        log.say($sformatf("FAULT: time-out: the pass has taken %0d clocks", clocks));
        end_case(0, "FAILED");
      end
    end
  end
endmodule

`default_nettype wire
