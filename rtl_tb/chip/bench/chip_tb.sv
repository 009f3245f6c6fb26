`timescale 1ns / 1ps
`default_nettype none

// Runs the system vector in +case=DIR on the chip: once with no stalls, and then with stalls on every channel, after
// a reset in the middle of the work. +steady leaves the second out. With +holds it goes on to hold each side of the
// memory until the chip stops. +seed=N, +latency=N, +timeout=N and +waves=FILE are optional.
// It prints PASSED, or ends with an error.
module chip_tb #(
    parameter int BEATS = 1 << 18,  // the largest memory
    parameter int STEPS = 1 << 16
);
  localparam logic [3:0] WRITE = 0, WRITE_BYTE = 1, READ = 2, READ_ANY = 3, POLL = 4, WAIT = 5, QUIET = 6;

  logic clk = 1'b0, rst = 1'b1, stalls = 1'b0, relenting = 1'b0, start = 1'b0, is_write = 1'b0;
  logic [31:0] seed, latency, word = '0;
  logic [32:0] size = '0;
  logic [7:0] address = '0;
  logic [3:0] strobes = '0;
  wire [31:0] answer, load_address, store_address;
  wire [1:0] response;
  wire [127:0] store_data;
  wire [15:0] store_strobes;
  wire busy, irq, fault, holding;
  logic [2:0] channel = '0;  // that is being held
  logic [31:0] outstanding = '0;
  wire [2:0] held = holding && !relenting ? channel : '0;
  int beats_read, beats_written;

  logic [127:0] beats[BEATS], loaded;
  logic [47:0] steps[STEPS];

  string folder, waves;
  int step_count, step, clocks, total, quiet, moved, moved_before, written_before, timeout, cut_at;

  refmodel_log log ();
  chip_system #(1) system (.*);
  refmodel_holder #(STEPS) holder (
      .clk(clk), .load(rst), .enabled(channel != 0), .progress(beats_read + beats_written != moved_before), .patience(32'd0),
      .next_job(start && is_write && 32'(address) == 4 * refmodel_pkg::CHIP_REG_JOB), .holding(holding)
  );

  always #5 clk = !clk;
  always @(posedge clk) moved_before <= beats_read + beats_written;

  task static fail(input string problem);
    if (problem != "") log.say($sformatf("WRONG: %0s", problem));
    log.say($sformatf("FAILED in step %0d", step));
    $fatal(1, "the chip has failed");
  endtask

  // With no stalls, a valid that has waited for its ready shows.
  task static time_out;
    {stalls, relenting} = 2'b01;
    repeat (32) @(negedge clk);
    fail($sformatf("a time-out: nothing moved for %0d clocks", timeout));
  endtask

  // One clock. The bench works between the edges on which the system does.
  task static tick;
    logic [127:0] beat;
    @(negedge clk);
    if (!rst && store_strobes != 0) begin
      beat = beats[store_address/16];
      for (int n = 0; n < 16; n++) if (store_strobes[n]) beat[8*n+:8] = store_data[8*n+:8];
      beats[store_address/16] = beat;
    end
    loaded = beats[load_address/16];
    clocks++;
    total++;
    quiet = beats_read + beats_written == moved && held == 0 ? quiet + 1 : 0;
    moved = beats_read + beats_written;
    if (fault) fail("");
    if (quiet > timeout) time_out();
    if (33'(beats_written - written_before) > size) fail("the job writes without end");
  endtask

  task static open(input string name, output int file);
    file = $fopen({folder, "/", name}, "r");
    if (file == 0) log.give_up($sformatf("cannot open %0s/%0s", folder, name));
  endtask

  task static load;
    int file, at;
    logic [127:0] value;
    open("before.hex", file);
    for (at = 0; $fscanf(file, "%h", value) == 1; at++) begin
      if (at >= BEATS) log.give_up($sformatf("before.hex has more than BEATS = %0d words", BEATS));
      beats[at] = value;
    end
    size = 16 * 33'(at);
    $fclose(file);
    open("steps.hex", file);
    for (step_count = 0; $fscanf(file, "%h", value) == 1; step_count++) begin
      if (step_count >= STEPS) log.give_up($sformatf("steps.hex has more than STEPS = %0d words", STEPS));
      steps[step_count] = value[47:0];
    end
    $fclose(file);
    if (step_count == 0) log.give_up($sformatf("steps.hex holds no steps"));
  endtask

  task static access;
    start = 1'b1;
    tick();
    start = 1'b0;
    while (busy && clocks < cut_at) tick();
  endtask

  task static take_step;
    logic [3:0] action, refused;
    {action, refused, address, word} = steps[step];
    {is_write, strobes} = {action == WRITE || action == WRITE_BYTE, action == WRITE_BYTE ? 4'h1 : 4'hf};
    {quiet, written_before} = {32'b0, beats_written};
    if (action == WAIT) begin
      while (irq !== 1'b1 && clocks < cut_at) tick();
    end else if (action == QUIET) begin
      repeat (2) tick();
      if (irq !== 1'b0) fail("the interrupt is high");
    end else begin
      access();
      while (action == POLL && answer !== word && clocks < cut_at) access();
      if (clocks < cut_at && response !== (refused != 0 ? 2'd2 : 2'd0))
        fail($sformatf("the response is %0d, not %0d", response, refused != 0 ? 2 : 0));
      if (clocks < cut_at && action == READ && answer !== word) fail($sformatf("it reads %h, not %h", answer, word));
    end
  endtask

  // The steps from a reset of one clock, until they end or `most` clocks have gone.
  task static run(input int most);
    {rst, start} = 2'b10;
    @(negedge clk);
    load();
    step = 0;
    if (irq !== 1'b0) fail("the interrupt is not low after a reset");
    {rst, clocks, quiet, written_before, cut_at} = {1'b0, 96'b0, most};
    tick();
    for (step = 0; step < step_count && clocks < cut_at; step++) take_step();
  endtask

  task static compare_memory;
    int file, at;
    logic [127:0] value;
    open("after.hex", file);
    for (at = 0; $fscanf(file, "%h", value) == 1; at++) begin
      if (beats[at] !== value) fail($sformatf("the beat at %h is %h, not %h", 16 * at, beats[at], value));
    end
    $fclose(file);
    if (33'(16 * at) != size) fail("after.hex is not as long as before.hex");
  endtask

  task static hold(input logic [2:0] which, input string name);
    log.say($sformatf("RUN with the memory's %0s held until the chip had stopped", name));
    channel = which;
    run(32'h7fffffff);
    compare_memory();
  endtask

  initial begin
    if (!$value$plusargs("case=%s", folder)) log.give_up($sformatf("name a system vector's folder with +case=DIR"));
    if (!$value$plusargs("seed=%d", seed)) seed = 0;
    if (!$value$plusargs("latency=%d", latency)) latency = 8;
    if (!$value$plusargs("timeout=%d", timeout)) timeout = 200000;
    if ($value$plusargs("waves=%s", waves)) begin
      $dumpfile(waves);
      $dumpvars(0, system);
    end
    log.say("RUN with no stalls");
    run(32'h7fffffff);
    compare_memory();
    log.say($sformatf("frame 0: %0d clocks", clocks));
    if (!$test$plusargs("steady")) begin
      log.say("RUN with stalls, after a reset in the middle");
      {stalls, outstanding} = {1'b1, 32'(seed[1:0] == 0)};
      run(1 + int'((seed * 32'h9e3779b1 >> 8) % clocks));
      run(32'h7fffffff);
      compare_memory();
      {stalls, outstanding} = '0;
      if ($test$plusargs("holds")) begin
        hold(3'b001, "requests");
        hold(3'b010, "read data");
        hold(3'b100, "write responses");
        log.say("HELD 3 channels");
      end
    end
    log.say($sformatf("SIMULATED %0d clocks", total));
    log.say("PASSED");
    $finish;
  end
endmodule

`default_nettype wire
