`timescale 1ns / 1ps
`default_nettype none

// Runs the system vector in +case=DIR on the chip: once with no stalls, and then with stalls on every channel, after
// a reset in the middle of the work. +steady leaves the second out. +seed=N, +latency=N, +timeout=N and +waves=FILE
// are optional. It prints PASSED, or ends with an error.
module chip_tb #(
    parameter int BEATS = 1 << 18,  // the largest memory
    parameter int STEPS = 1 << 16
);
  localparam logic [3:0] WRITE = 0, WRITE_BYTE = 1, READ = 2, READ_ANY = 3, POLL = 4, WAIT = 5, QUIET = 6;

  logic clk = 1'b0, rst = 1'b1, stalls = 1'b0, start = 1'b0, is_write = 1'b0;
  logic [31:0] seed, latency, word = '0;
  logic [32:0] size = '0;
  logic [7:0] address = '0;
  logic [3:0] strobes = '0;
  wire [31:0] answer, load_address, store_address;
  wire [1:0] response;
  wire [127:0] store_data;
  wire [15:0] store_strobes;
  wire busy, irq, fault;
  int beats_read, beats_written;

  logic [127:0] beats[BEATS], loaded;
  logic [47:0] steps[STEPS];

  chip_system system (.*);

  always #5 clk = !clk;

  string folder, waves;
  int step_count, step, clocks, quiet, moved, written_before, timeout, cut_at;

  task static fail(input string problem);
    if (problem != "") $display("WRONG: %0s", problem);
    $display("FAILED in step %0d", step);
    $fatal(1);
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
    quiet = beats_read + beats_written == moved ? quiet + 1 : 0;
    moved = beats_read + beats_written;
    if (fault) fail("");
    if (quiet > timeout) fail($sformatf("a time-out: nothing moved for %0d clocks", timeout));
    if (33'(beats_written - written_before) > size) fail("the job writes without end");
  endtask

  function automatic int opened(input string name);
    opened = $fopen({folder, "/", name}, "r");
    if (opened == 0) $fatal(1, "cannot open %0s/%0s", folder, name);
  endfunction

  task static load;
    int file, at;
    logic [127:0] value;
    file = opened("before.hex");
    for (at = 0; $fscanf(file, "%h", value) == 1; at++) begin
      if (at >= BEATS) $fatal(1, "before.hex has more than BEATS = %0d words", BEATS);
      beats[at] = value;
    end
    size = 16 * 33'(at);
    $fclose(file);
    file = opened("steps.hex");
    for (step_count = 0; $fscanf(file, "%h", value) == 1; step_count++) begin
      if (step_count >= STEPS) $fatal(1, "steps.hex has more than STEPS = %0d words", STEPS);
      steps[step_count] = value[47:0];
    end
    $fclose(file);
    if (step_count == 0) $fatal(1, "steps.hex holds no steps");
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
    {rst, clocks, quiet, written_before, cut_at} = {1'b0, 96'b0, most};
    tick();
    for (step = 0; step < step_count && clocks < cut_at; step++) take_step();
  endtask

  task static compare_memory;
    int file, at;
    logic [127:0] value;
    file = opened("after.hex");
    for (at = 0; $fscanf(file, "%h", value) == 1; at++) begin
      if (beats[at] !== value) fail($sformatf("the beat at %h is %h, not %h", 16 * at, beats[at], value));
    end
    $fclose(file);
    if (33'(16 * at) != size) fail("after.hex is not as long as before.hex");
  endtask

  initial begin
    if (!$value$plusargs("case=%s", folder)) $fatal(1, "name a system vector's folder with +case=DIR");
    if (!$value$plusargs("seed=%d", seed)) seed = 0;
    if (!$value$plusargs("latency=%d", latency)) latency = 8;
    if (!$value$plusargs("timeout=%d", timeout)) timeout = 200000;
    if ($value$plusargs("waves=%s", waves)) begin
      $dumpfile(waves);
      $dumpvars(0, system);
    end
    $display("RUN with no stalls");
    run(32'h7fffffff);
    compare_memory();
    $display("%0d clocks", clocks);
    if (!$test$plusargs("steady")) begin
      $display("RUN with stalls, after a reset in the middle");
      stalls = 1'b1;
      run(1 + int'((seed * 32'h9e3779b1 >> 8) % clocks));
      run(32'h7fffffff);
      compare_memory();
    end
    $display("PASSED");
    $finish;
  end
endmodule

`default_nettype wire
