`timescale 1ns / 1ps
`default_nettype none

// A memory outside the core. Requests take effect in order, and each read is answered after a latency.
module refmodel_memory #(
    parameter int REQUEST_BITS = 32,
    parameter int RESPONSE_BITS = 8,
    parameter int COORD_BITS = 14,
    parameter int PLANES = 1,
    parameter int WORD_BITS = 8,
    parameter int SPAN = 1,
    parameter bit WRITABLE = 0,
    parameter bit MAY_STALL = 1,
    parameter int SALT = 0,
    parameter int DEPTH = 1024,  // most words in one frame
    parameter NAME = "",
    parameter FILE = "",
    parameter FINAL_FILE = "",
    parameter FIELDS = ""
) (
    input  wire                      clk,
    input  wire                      load,
    input  wire                      live,
    input  wire                      cleared,
    input  wire                      relenting,
    input  wire                      closing,
    input  wire                      complete,
    input  wire                      stalls,
    input  wire                      requests_held,
    input  wire                      responses_held,
    input  wire  [             31:0] seed,
    input  wire  [             31:0] noise,
    input  wire  [             31:0] latency,     // without stalls
    input  wire                      frame_done,
    input  wire                      may_write,
    input  wire  [ REQUEST_BITS-1:0] request,
    input  wire                      request_valid,
    output logic                     request_ready,
    output logic [RESPONSE_BITS-1:0] response,
    output bit                       response_valid,
    input  wire                      response_ready,
    output int                       size,        // words in this frame's contents
    output logic                     requested,
    output logic                     moving,
    output bit                       wrong,
    output logic                     fault
);
  localparam int STORED_BITS = (WORD_BITS + 7) / 8 * 8 + 2, TLAST = STORED_BITS - 2, TUSER = STORED_BITS - 1;
  localparam int WRITE_LSB = 2 * COORD_BITS + $clog2(PLANES);
  localparam int USED_BITS = WRITE_LSB + (WRITABLE ? 1 + WORD_BITS : 0);
  localparam int SLOT_BITS = 16, QUEUE = 1 << SLOT_BITS;

  logic [RESPONSE_BITS-1:0] answers[QUEUE];
  longint due_at[QUEUE];
  longint head, tail, now;
  logic [STORED_BITS-1:0] words[$];
  int width, height;  // of the memory
  int left, top, columns, lines;  // of the window that `words` holds; the rest of the memory is zero
  int frame, reads, writes;
  bit [1:0] slowness;
  bit misused, waiting, full, answering;
  wire broken, go;

  assign request_ready = go && !full && !requests_held;
  assign requested = request_valid === 1'b1 && request_ready && live;
  assign moving = request_valid === 1'b1 && !full || waiting || response_valid && response_ready === 1'b1;
  assign fault = broken || misused;

  refmodel_log log ();
  refmodel_hexfile #(STORED_BITS, FILE, FIELDS) contents ();
  refmodel_hexfile #(STORED_BITS, FINAL_FILE, FIELDS) expected ();
  refmodel_dumpfile #(STORED_BITS, FINAL_FILE) dump ();
  refmodel_throttle #(SALT) throttle (
      .clk, .load, .stalls(stalls && MAY_STALL), .seed, .latency, .asked(request_valid), .go
  );
  refmodel_protocol #(REQUEST_BITS, REQUEST_BITS, {"m_axis_", NAME, "_request_"}) protocol (
      .clk, .load, .live, .cleared, .relenting, .valid(request_valid), .ready(request_ready), .word(request), .fault(broken)
  );

  task static complain(input string problem);
    if (!misused) log.say($sformatf("FAULT: memory `%0s` %s", NAME, problem));
    misused <= 1;
  endtask

  // A case in parts gives a writable memory afresh for each frame, and only the window that the frame works on.
  task static place_window;
    int file;
    file = $fopen($sformatf("%s/%0s.window", contents.folder, NAME), "r");
    if ($fscanf(file, "%d %d %d %d", left, top, width, height) != 4) log.give_up($sformatf("%s has no window", contents.folder));
    $fclose(file);
  endtask

  // A frame's contents are a raster: tuser starts it, and tlast ends each line.
  task static open_frame;
    bit windowed;
    windowed = WRITABLE && contents.in_parts;
    if (windowed) place_window();
    words.delete();
    columns = 0;
    while (contents.more && (words.size() == 0 || !contents.word[TUSER])) begin
      if (words.size() == DEPTH) log.give_up($sformatf("%s has too many words: raise the bench's parameter DEPTH", contents.path));
      words.push_back(contents.word);
      if (columns == 0 && contents.word[TLAST]) columns = words.size();
      contents.step();
    end
    lines = words.size() / columns / PLANES;
    if (!windowed) {left, top, width, height} = {64'd0, columns, lines};
    size <= words.size();
  endtask

  // The place of a word in `words`, or -1 if it lies outside the window.
  function static int index_of(input int x, input int y, input int plane);
    if (x < left || x >= left + columns || y < top || y >= top + lines) return -1;
    return (plane * lines + y - top) * columns + x - left;
  endfunction

  function static logic [WORD_BITS-1:0] word_at(input int x, input int y, input int plane);
    int at;
    at = index_of(x, y, plane);
    if (at < 0) return '0;
    return WORD_BITS'(words[at]);
  endfunction

  task static store(input int x, input int y, input int plane, input logic [WORD_BITS-1:0] value);
    int at;
    logic [STORED_BITS-1:0] word;
    at = index_of(x, y, plane);
    if (!may_write) complain($sformatf("got a write at x %0d, y %0d after the frame's last output", x, y));
    if (at >= 0) begin
      word = words[at];
      word[WORD_BITS-1:0] = value;
      words[at] = word;
    end else if (value != 0) complain($sformatf("was changed at x %0d, y %0d, outside the frame's window", x, y));
    writes++;
  endtask

  task static fetch(input int x, input int y, input int plane);
    logic [31:0] delay;
    logic [RESPONSE_BITS-1:0] answer;
    answer = '0;
    for (int n = 0; n < SPAN; n++) answer[n*WORD_BITS+:WORD_BITS] = word_at(x + n, y, plane);
    // With stalls: spells of up to 2, 8, 32 and 128 clocks. A long latency stretches the last kind.
    if (noise[5:0] == 0) slowness = noise[7:6];
    delay = 32'(noise[31:25]) >> 6 - 2 * slowness;
    if (slowness == 3) delay *= (latency + 127) / 128;
    delay = stalls ? 1 + delay : latency;
    answers[tail[SLOT_BITS-1:0]] = answer;
    due_at[tail[SLOT_BITS-1:0]] = now + 64'(delay);
    tail++;
    reads++;
  endtask

  task static serve;
    int x, y, plane;
    x = 32'(request[0+:COORD_BITS]);
    y = 32'(request[COORD_BITS+:COORD_BITS]);
    plane = 32'(request >> 2 * COORD_BITS) & PLANES - 1;
    if (request >> USED_BITS != 0) complain($sformatf("got a request whose padding is not zero: %h", request));
    else if (x + SPAN > width || y >= height)
      complain($sformatf("is %0dx%0d, but got a request for %0d words at x %0d, y %0d", width, height, SPAN, x, y));
    else if (WRITABLE && 1'(request >> WRITE_LSB)) store(x, y, plane, WORD_BITS'(request >> WRITE_LSB + 1));
    else fetch(x, y, plane);
  endtask

  // A memory whose work was cut short is dumped, but cannot be judged.
  task static compare_contents(input bit judged);
    bit differs;
    logic [STORED_BITS-1:0] word;
    differs = 0;
    dump.open();
    for (int at = 0; at < words.size(); at++) begin
      word = words[at];
      dump.put(word);
      if (judged && !differs && word !== expected.word) begin
        log.say($sformatf("WRONG: memory `%0s` ends with %h at x %0d, y %0d, not %h, in frame %0d", NAME, word,
                          left + at % columns, top + at / columns, expected.word, frame - 1));
        differs = 1;
      end
      expected.step();
    end
    dump.close();
    if (differs) wrong <= 1;
  endtask

  always @(posedge clk)
    if (load) begin
      contents.rewind();
      if (WRITABLE) expected.rewind();
      open_frame();
      {head, tail, now, frame, reads, writes} = '0;
      slowness = seed[1:0];
      {misused, wrong, waiting, full, response_valid} <= '0;
      response <= '1;
    end else if (closing) begin
      if (head != tail && !may_write) complain($sformatf("is left with %0d responses not taken", tail - head));
      if (WRITABLE && !contents.in_parts) compare_contents(complete);
    end else if (live) begin
      if (frame_done) begin
        log.say($sformatf("memory `%0s`: %0d reads, %0d writes", NAME, reads, writes));
        {reads, writes} = '0;
        frame++;
        if (WRITABLE && contents.in_parts) compare_contents(1);
        if (contents.more) open_frame();
      end
      if (requested && (^request) !== 1'bx) serve();
      if (head != tail) begin
        if (response_valid && response_ready === 1'b1) head++;
        else if (response_valid && response_ready !== 1'b0) complain("sees X or Z on its response's tready");
        now++;
        full <= 32'(tail - head) >= QUEUE - 1;
        waiting <= head != tail && due_at[head[SLOT_BITS-1:0]] > now;
        answering = head != tail && due_at[head[SLOT_BITS-1:0]] <= now;
        if (responses_held) answering &= response_valid && response_ready !== 1'b1;
        response_valid <= answering;
        response <= answering ? answers[head[SLOT_BITS-1:0]] : ~answers[tail[SLOT_BITS-1:0]-1'b1];
      end
    end
endmodule

`default_nettype wire
