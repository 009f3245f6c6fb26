`timescale 1ns / 1ps
`default_nettype none

// An AXI4 slave. Its storage is outside, so that a bench may keep it in an array and a program may share it. An
// address at or beyond `size` is answered SLVERR.
//
// Without stalls it takes a burst a clock, and moves a beat a clock each way. A read's first beat is offered `latency`
// clocks after its address was taken; a write is stored, and answered, that long after its data. With stalls it takes
// every liberty that AXI gives a slave: each channel pauses at random, a write's address and data each wait for the
// other, latencies vary, and bursts with different IDs overtake. A read's beat is wrong outside the bytes that it asked for.
module refmodel_axi_memory #(
    parameter int ID_BITS = 1,
    parameter int BYTES = 16,  // in a beat
    parameter bit ANY_BURST = 0,  // otherwise each must be incrementing, and of whole, aligned beats
    parameter WHOSE = "the"  // before "read" or "write", in messages
) (
    input wire clk,
    input wire rst,
    input wire stalls,
    input wire [2:0] held,  // {write responses, read data, addresses and write data}
    input wire [31:0] seed,
    input wire [31:0] latency,  // at least 2
    input wire [32:0] size,
    input wire [31:0] outstanding,  // the most reads that it takes before it has answered one; 0 is any

    input  wire  [ID_BITS-1:0] arid,
    input  wire  [31:0] araddr,
    input  wire  [7:0] arlen,
    input  wire  [2:0] arsize,
    input  wire  [1:0] arburst,
    input  wire  arvalid,
    output logic arready,
    output logic [ID_BITS-1:0] rid,
    output logic [8*BYTES-1:0] rdata,
    output logic [1:0] rresp,
    output logic rlast,
    output logic rvalid,
    input  wire  rready,

    input  wire  [ID_BITS-1:0] awid,
    input  wire  [31:0] awaddr,
    input  wire  [7:0] awlen,
    input  wire  [2:0] awsize,
    input  wire  [1:0] awburst,
    input  wire  awvalid,
    output logic awready,
    input  wire  [8*BYTES-1:0] wdata,
    input  wire  [BYTES-1:0] wstrb,
    input  wire  wlast,
    input  wire  wvalid,
    output logic wready,
    output logic [ID_BITS-1:0] bid,
    output logic [1:0] bresp,
    output logic bvalid,
    input  wire  bready,

    // The storage must give the beat at `load_address` by the next clock, and take a store on the clock it is shown.
    output logic [31:0] load_address,
    output logic load_begins,  // for one clock, for each beat
    input  wire  [8*BYTES-1:0] loaded,
    output logic [31:0] store_address,
    output logic [8*BYTES-1:0] store_data,
    output logic [BYTES-1:0] store_strobes,  // all low when there is nothing to store

    output int beats_read,
    output int beats_written,
    output logic idle,  // nothing is outstanding
    output logic fault
);
  localparam int IDS = 1 << ID_BITS;
  localparam int QUEUE = ID_BITS < 6 ? 32768 >> ID_BITS : 512;  // reads of one ID, writes, or beats of writes
  localparam int OVERTAKEN = 8;  // writes, at most
  localparam logic [1:0] OKAY = 0, SLVERR = 2;
  localparam logic [1:0] FIXED = 0, INCR = 1, WRAP = 2;

  wire [4:0] go, asked;

  refmodel_log log ();

  generate
    for (genvar n = 0; n < 5; n++) begin : channel
      refmodel_throttle #(n + 1) pace (.clk, .load(rst), .stalls, .seed, .latency(32'd1), .asked(asked[n]), .go(go[n]));
    end
  endgenerate

  task static complain(input string problem);
    if (!fault) log.say($sformatf("FAULT: %0s", problem));
    fault <= 1'b1;
  endtask

  task static check_burst(input string kind, input logic [31:0] address, input logic [7:0] length,
                          input logic [2:0] beat_size, input logic [1:0] burst);
    int count, step;
    string what;
    count = 32'(length) + 1;
    step = 1 << beat_size;
    what = "";
    if (!ANY_BURST && (burst != INCR || step != BYTES || address % BYTES != 0))
      what = $sformatf("at %h is not an incrementing burst of whole, aligned beats", address);
    else if (step > BYTES) what = $sformatf("at %h has beats of %0d bytes, on a bus of %0d", address, step, BYTES);
    else if (burst == INCR) begin
      if (address % 4096 / step + count > 4096 / step) what = $sformatf("of %0d beats at %h crosses 4 kB", count, address);
    end else if (count > 16 || (burst != FIXED && (burst != WRAP || count < 2 || (count & count - 1) != 0 || address % step != 0)))
      what = $sformatf("of %0d beats at %h cannot have burst type %0d", count, address, burst);
    if (what != "") complain($sformatf("%0s %0s %0s", WHOSE, kind, what));
  endtask

  // The address of a burst's next beat. Its shape is {length, size, type}.
  function static logic [31:0] following(input logic [31:0] address, input logic [12:0] shape);
    logic [31:0] moving;  // the address's bits that may change
    moving = '1;
    if (shape[1:0] == FIXED) moving = '0;
    if (shape[1:0] == WRAP) moving = (32'(shape[12:5]) + 1 << shape[4:2]) - 1;
    return address & ~moving | (address >> shape[4:2]) + 1 << shape[4:2] & moving;
  endfunction

  // The bits of a beat from its address to the end of its aligned 2^beat_size bytes.
  function static logic [8*BYTES-1:0] lanes_of(input logic [31:0] address, input logic [2:0] beat_size);
    return {8 * BYTES{1'b1}} << 8 * (address % BYTES) & ~({8 * BYTES{1'b1}} << 8 * ((address % BYTES | (1 << beat_size) - 1) + 1));
  endfunction

  longint now;
  logic [31:0] noise;

  // With stalls: spells of up to 2, 8, 32 and 128 clocks.
  wire [31:0] delay = stalls ? 32'(noise[31:25]) >> 6 - 2 * 2'(now[31:9] + seed) : latency - 1;

  // Reads wait in a queue for each ID. The next beat is loaded a clock before it is offered.
  logic [31:0] read_address[IDS*QUEUE];
  logic [12:0] read_shape[IDS*QUEUE];
  logic [7:0] read_left[IDS*QUEUE];
  longint read_due[IDS*QUEUE];
  int read_head[IDS], read_tail[IDS], reads;
  logic [ID_BITS-1:0] load_id;
  logic [8*BYTES-1:0] unasked;  // the bits of the beat that lie outside its transfer
  logic loading, load_last, load_failed, reads_full;

  task static load_next;
    int best, at;
    best = -1;
    for (int id = 0; id < IDS && reads != 0; id++) begin
      at = id * QUEUE + read_head[id];
      if (read_head[id] != read_tail[id] && read_due[at] <= now)
        if (best < 0 || (stalls ? noise[20] : read_due[at] < read_due[best])) best = at;
    end
    {loading, load_begins} <= {2{best >= 0}};
    if (best >= 0) begin
      {load_id, load_last} <= {ID_BITS'(best / QUEUE), read_left[best] == 0};
      load_failed <= 33'(read_address[best]) >= size;
      if (33'(read_address[best]) < size) load_address <= read_address[best] & ~32'(BYTES - 1);
      unasked <= ~lanes_of(read_address[best], read_shape[best][4:2]);
      if (read_left[best] == 0) begin
        read_head[best/QUEUE] = (read_head[best/QUEUE] + 1) % QUEUE;
        reads--;
      end
      read_address[best] = following(read_address[best], read_shape[best]);
      read_left[best] = read_left[best] - 1'b1;
    end
  endtask

  wire may_answer = go[1] && !held[1];

  task static serve_reads;
    int at;
    load_begins <= 1'b0;
    if (rvalid && rready) beats_read <= beats_read + 1;
    if (!rvalid || rready) begin
      rvalid <= loading && may_answer;
      {rid, rlast, rresp} <= {load_id, load_last, load_failed ? SLVERR : OKAY};
      rdata <= loading && may_answer && !load_failed ? loaded ^ unasked : {BYTES / 4{noise}};
    end
    if (!loading || (may_answer && (!rvalid || rready))) load_next();
    if (arvalid && arready) begin
      check_burst("read", araddr, arlen, arsize, arburst);
      at = 32'(arid) * QUEUE + read_tail[arid];
      read_address[at] = araddr;
      read_shape[at] = {arlen, arsize, arburst};
      read_left[at] = arlen;
      read_due[at] = now + 64'(delay);
      read_tail[arid] = (read_tail[arid] + 1) % QUEUE;
      reads++;
    end
    reads_full <= reads >= QUEUE - 2 || outstanding != 0 && reads >= outstanding;
  endtask

  // A write's address and its beats may come in either order, so each has a queue. Both count from the reset.
  logic [ID_BITS+44:0] bursts[QUEUE];
  longint first_beat[QUEUE];
  bit answered[QUEUE];
  logic [9*BYTES:0] beats[QUEUE];
  longint beat_due[QUEUE];
  longint burst_head, burst_tail, beat_tail, beats_claimed, beats_freed, storing;
  int beat_number;
  logic [31:0] next_address;
  logic bursts_full, beats_full, address_ahead, data_ahead;

  function static int slot(input longint number);
    return 32'(number % 64'(QUEUE));
  endfunction

  function static bit is_due(input longint beat);
    return beat < beat_tail && beat_due[slot(beat)] <= now;
  endfunction

  // The oldest write; or with stalls a later one that is whole, and is the oldest of its ID.
  task static choose_write;
    logic [IDS-1:0] seen;
    logic [ID_BITS+44:0] burst;
    {storing, seen} = {burst_head, IDS'(0)};
    for (longint n = burst_head; stalls && n < burst_tail && n < burst_head + 64'(OVERTAKEN); n++) begin
      burst = bursts[slot(n)];
      if (!answered[slot(n)]) begin
        if (!seen[burst[45+:ID_BITS]] && is_due(first_beat[slot(n)] + 64'(burst[12:5]))) storing = n;
        seen[burst[45+:ID_BITS]] = 1'b1;
      end
    end
  endtask

  task static store_next;
    logic [ID_BITS-1:0] id;
    logic [31:0] address;
    logic [7:0] length;
    logic [2:0] beat_size;
    logic [1:0] burst;
    logic [8*BYTES-1:0] data;
    logic [BYTES-1:0] strobes;
    logic last;
    {id, address, length, beat_size, burst} = bursts[slot(storing)];
    {data, strobes, last} = beats[slot(first_beat[slot(storing)]+64'(beat_number))];
    if (last != (beat_number == 32'(length)))
      complain($sformatf("wlast is %0d on beat %0d of %0d at %h", last, beat_number + 1, 32'(length) + 1, address));
    if (!last || (go[4] && !held[2] && (!bvalid || bready))) begin
      if (beat_number != 0) address = next_address;
      next_address = following(address, {length, beat_size, burst});
      if (strobes >> address % BYTES << address % BYTES != strobes || strobes >> (address % BYTES | (1 << beat_size) - 1) + 1 != 0)
        complain($sformatf("wstrb is %b, beyond the beat of %0d bytes at %h", strobes, 1 << beat_size, address));
      if (33'(address) < size) {store_address, store_data, store_strobes} <= {address & ~32'(BYTES - 1), data, strobes};
      beat_number = last ? 0 : beat_number + 1;
      if (last) begin
        {bvalid, bid, bresp} <= {1'b1, id, 33'(address) < size ? OKAY : SLVERR};
        answered[slot(storing)] = 1'b1;
        while (burst_head < burst_tail && answered[slot(burst_head)]) burst_head++;
        beats_freed = burst_head < burst_tail ? first_beat[slot(burst_head)] : beats_claimed;
      end
    end
  endtask

  task static serve_writes;
    store_strobes <= '0;
    if (bready) bvalid <= 1'b0;
    if (burst_head != burst_tail) begin
      if (beat_number == 0) choose_write();
      if (is_due(first_beat[slot(storing)] + 64'(beat_number))) store_next();
    end
    if (awvalid && awready) begin
      check_burst("write", awaddr, awlen, awsize, awburst);
      bursts[slot(burst_tail)] = {awid, awaddr, awlen, awsize, awburst};
      first_beat[slot(burst_tail)] = beats_claimed;
      answered[slot(burst_tail)] = 1'b0;
      beats_claimed += 64'(awlen) + 1;
      burst_tail++;
    end
    if (wvalid && wready) begin
      beats[slot(beat_tail)] = {wdata, wstrb, wlast};
      beat_due[slot(beat_tail)] = now + 64'(delay) + 1;
      beat_tail++;
      beats_written <= beats_written + 1;
    end
    bursts_full <= 32'(burst_tail - burst_head) >= QUEUE - 1;
    beats_full <= 32'(beat_tail - beats_freed) >= QUEUE - 1;
    {address_ahead, data_ahead} <= {beats_claimed > beat_tail, beat_tail > beats_claimed};
  endtask

  assign asked = {1'b1, wvalid && (awvalid || address_ahead), awvalid && (wvalid || data_ahead), 1'b1, arvalid};
  assign {arready, awready, wready} = {go[0] && !reads_full, go[2] && !bursts_full, go[3] && !beats_full} & {3{!held[0]}};

  logic drained;
  assign idle = drained && !(loading || rvalid || bvalid || arvalid || awvalid || wvalid);

  always @(posedge clk) begin
    if (rst) begin
      for (int id = 0; id < IDS; id++) begin
        read_head[id] = 0;
        read_tail[id] = 0;
      end
      {reads, burst_head, burst_tail, beat_tail, beats_claimed, beats_freed, beat_number} = '0;
      {now, beats_read, beats_written, load_address, store_strobes, load_id, load_last, load_failed} <= '0;
      {fault, loading, load_begins, rvalid, bvalid, reads_full, bursts_full, beats_full, address_ahead, data_ahead} <= '0;
      {rid, rdata, rresp, rlast, bid, bresp} <= '0;
      noise <= seed;
    end else begin
      serve_reads();
      serve_writes();
      now   <= now + 1;
      noise <= noise * 32'd1664525 + 32'd1013904223;
    end
    drained <= reads == 0 && burst_head == burst_tail && beat_tail == beats_freed;
  end
endmodule

`default_nettype wire
