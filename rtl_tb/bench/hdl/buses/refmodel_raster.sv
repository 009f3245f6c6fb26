`timescale 1ns / 1ps
`default_nettype none

// One of a block's memories as bytes on a bus: line y of each raster starts at its base plus y strides.
// There is a raster for each plane, or for each of a word's equal fields. What follows a line's last word is noise.
module refmodel_raster #(
    parameter int BYTES = 16,  // in a beat; the bases and the stride are multiples
    parameter int RASTERS = 1,
    parameter logic [32*RASTERS-1:0] BASES = '0,
    parameter logic [31:0] STRIDE = 4096,
    parameter longint MOST_LINES = 1,  // that fit before the next raster
    parameter int WORD_BYTES = 2,
    parameter int PLANES = 1,
    parameter int WORD_BITS = 8,
    parameter bit WRITABLE = 0,
    parameter int DEPTH = 1024,
    parameter NAME = "",
    parameter FILE = "",
    parameter FINAL_FILE = "",
    parameter FIELDS = ""
) (
    input  wire                clk,
    input  wire                load,
    input  wire                live,
    input  wire                closing,
    input  wire                complete,
    input  wire  [       31:0] noise,
    input  wire                frame_done,
    input  wire                may_write,
    input  wire                load_begins,
    input  wire  [       31:0] load_address,
    output logic [8*BYTES-1:0] loaded,  // zero if the beat is not this memory's
    output bit                 load_found,
    input  wire  [       31:0] store_address,
    input  wire  [8*BYTES-1:0] store_data,
    input  wire  [  BYTES-1:0] store_strobes,
    output bit                 store_found,
    output wire  [       31:0] size,
    output wire                wrong,
    output wire                fault
);
  localparam int SLICES = RASTERS / PLANES, SLICE_BITS = WORD_BITS / SLICES, SLOT_BITS = 8 * WORD_BYTES;
  localparam int SLOTS = BYTES / WORD_BYTES + 2;  // words that a beat may touch

  // A store is shown with its response, on the clock after the slave made it.
  bit could_write, unfit;
  wire misused;

  assign fault = misused || unfit;

  refmodel_log log ();
  refmodel_memory #(
      .RESPONSE_BITS(WORD_BITS), .PLANES(PLANES), .WORD_BITS(WORD_BITS), .WRITABLE(WRITABLE), .MAY_STALL(0), .DEPTH(DEPTH),
      .NAME(NAME), .FILE(FILE), .FINAL_FILE(FINAL_FILE), .FIELDS(FIELDS)
  ) memory (
      .clk, .load, .live, .cleared(1'b0), .relenting(1'b0), .closing, .complete, .stalls(1'b0), .requests_held(1'b0),
      .responses_held(1'b0), .seed(32'd0), .noise(32'd0), .latency(32'd0),
      .frame_done, .may_write(could_write), .request(32'd0), .request_valid(1'b0), .request_ready(), .response(),
      .response_valid(), .response_ready(1'b0), .size(size), .requested(), .moving(), .wrong(wrong), .fault(misused)
  );

  // The raster that holds an address, or -1.
  function static int raster_of(input logic [31:0] address);
    for (int n = 0; n < RASTERS; n++)
      if (address >= BASES[32*n+:32] && (address - BASES[32*n+:32]) / STRIDE < memory.height) return n;
    return -1;
  endfunction

  function static logic [8*BYTES-1:0] beat_at(input logic [31:0] address, input int raster);
    logic [31:0] offset;
    logic [SLOTS*SLOT_BITS-1:0] slots;
    logic [WORD_BITS-1:0] word;
    logic [SLICE_BITS-1:0] slice;
    int x;
    offset = address - BASES[32*raster+:32];
    for (int n = 0; n < SLOTS; n++) begin
      x = offset % STRIDE / WORD_BYTES + n;
      word = memory.word_at(x, offset / STRIDE, raster / SLICES);
      slice = word[raster%SLICES*SLICE_BITS+:SLICE_BITS];
      slots[n*SLOT_BITS+:SLOT_BITS] = x < memory.width ? SLOT_BITS'(slice) : {WORD_BYTES{noise[23:16] | 8'd1}};
    end
    return slots[8*(offset%STRIDE%WORD_BYTES)+:8*BYTES];
  endfunction

  task static store_word(input int x, input int y, input int plane, input logic [SLOT_BITS-1:0] data,
                         input logic [WORD_BYTES-1:0] strobes);
    logic [SLOT_BITS-1:0] slot;
    slot = SLOT_BITS'(memory.word_at(x, y, plane));
    for (int n = 0; n < WORD_BYTES; n++) if (strobes[n]) slot[8*n+:8] = data[8*n+:8];
    if (!WRITABLE) memory.complain($sformatf("is read-only, but got a write at x %0d, y %0d", x, y));
    else if (x >= memory.width) memory.complain($sformatf("is %0d wide, but got a write at x %0d, y %0d", memory.width, x, y));
    else if (slot >> WORD_BITS != 0) memory.complain($sformatf("got a word at x %0d, y %0d whose padding is not zero: %h", x, y, slot));
    else memory.store(x, y, plane, slot[WORD_BITS-1:0]);
  endtask

  task static store_beat(input int raster);
    logic [31:0] offset;
    logic [SLOTS*SLOT_BITS-1:0] data;
    logic [SLOTS*WORD_BYTES-1:0] strobes;
    int beats;
    offset = store_address - BASES[32*raster+:32];
    {data, strobes} = '0;
    data[8*(offset%STRIDE%WORD_BYTES)+:8*BYTES] = store_data;
    strobes[offset%STRIDE%WORD_BYTES+:BYTES] = store_strobes;
    beats = memory.writes + 1;  // the memory would count words
    for (int n = 0; n < SLOTS; n++)
      if (strobes[n*WORD_BYTES+:WORD_BYTES] != 0)
        store_word(offset % STRIDE / WORD_BYTES + n, offset / STRIDE, raster / SLICES, data[n*SLOT_BITS+:SLOT_BITS],
                   strobes[n*WORD_BYTES+:WORD_BYTES]);
    memory.writes = beats;
  endtask

  task static refuse(input string problem);
    log.say($sformatf("UNFIT: memory `%0s` is %0dx%0d words, %0s", NAME, memory.width, memory.height, problem));
    unfit <= 1;
  endtask

  // The slave's addresses are registers, and it wants their answers by the next rising edge.
  always @(negedge clk) begin
    if (load_begins) begin
      load_found <= raster_of(load_address) >= 0;
      if (raster_of(load_address) >= 0) loaded <= beat_at(load_address, raster_of(load_address));
      else loaded <= '0;
    end
    if (store_strobes != 0) store_found <= raster_of(store_address) >= 0;
  end

  always @(posedge clk) begin
    could_write <= may_write;
    if (load) unfit <= 0;
    else if (live && !unfit) begin
      if (memory.width * WORD_BYTES > STRIDE) refuse($sformatf("so its stride must be %0d or more", memory.width * WORD_BYTES));
      else if (64'(memory.height) > MOST_LINES) refuse($sformatf("but its base leaves room for %0d lines", MOST_LINES));
      if (load_begins && load_found) memory.reads = memory.reads + 1;
      if (store_strobes != 0 && store_found) store_beat(raster_of(store_address));
    end
  end
endmodule

`default_nettype wire
