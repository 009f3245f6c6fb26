`timescale 1ns / 1ps
`default_nettype none

// Reads one file of the case that +case=DIR names, a word at a time. One for other widths, or cut short, is fatal.
// With +parts, the file goes on through DIR/0, DIR/1 and so on, which another program writes as they are asked for.
module refmodel_hexfile #(
    parameter int BITS = 8,
    parameter FILE = "cfg.hex",
    parameter FIELDS = ""  // "name format " for each field, as in the file's heading
);
  localparam int DIGITS = (BITS + 3) / 4;
  localparam logic [31:0] STANDARD_INPUT = 32'h8000_0000;

  logic [BITS-1:0] word;
  bit more;  // `word` holds one
  longint count;  // words in the parts that have been opened
  int file = 0, part, words, left;
  bit in_parts;
  string folder, path;

  refmodel_log log ();

  task static check_heading;
    int bits, at, next;
    logic [8*200-1:0] line;
    logic [8*64-1:0] place, name, format;
    string wanted, found;
    if ($fscanf(file, "// %d words of %d bits", words, bits) != 2 || $fgets(line, file) == 0)
      log.give_up($sformatf("%s has lost its heading: write the vectors again", path));
    wanted = FIELDS;
    for (at = 0; at < wanted.len(); at += found.len()) begin
      if ($fscanf(file, " // %s %s %s", place, name, format) != 3)
        log.give_up($sformatf("%s has lost its heading: write the vectors again", path));
      found = $sformatf("%0s %0s ", name, format);
      if (wanted.substr(at, at + found.len() - 1) != found)
        log.give_up($sformatf("%s: field `%0s` is %0s, unlike this bench's. Write both with one configuration", path, name, format));
    end
    // The rest of that line, and any more comments.
    next = "/";
    while (next == "/") begin
      next = $fgets(line, file);
      next = $fgetc(file);
    end
    next = $ungetc(next, file);
  endtask

  task static open_part;
    if (!$value$plusargs("case=%s", folder)) folder = ".";
    if (in_parts) folder = $sformatf("%s/%0d", folder, part);
    path = $sformatf("%s/%0s", folder, FILE);
    if (file != 0) $fclose(file);
    file = $fopen(path, "r");
    if (file == 0) log.give_up($sformatf("cannot read %s: give +case=DIR/BLOCK/CASE", path));
    check_heading();
    left = words;
    count += 64'(words);
  endtask

  task static read_word;
    int got;
`ifdef VERILATOR
    // Five times as fast there as $fscanf.
    logic [8*DIGITS+7:0] line;
    logic [4*DIGITS-1:0] digits;
    got = $fread(line, file);
    if (line[7:0] == 8'd13) line[7:0] = 8'($fgetc(file));
    for (int n = 0; n < DIGITS; n++) digits[4*n+:4] = line[8*n+8+:4] + (line[8*n+14] ? 4'd9 : 4'd0);
    word = digits[BITS-1:0];
    if (got != DIGITS + 1 || line[7:0] != 8'd10)
`else
    got = $fscanf(file, "%h", word);
    if (got != 1)
`endif
      log.give_up($sformatf("%s has fewer than its %0d words, one on each line: write the vectors again", path, words));
    left--;
  endtask

  task static step;
    if (left == 0 && in_parts) begin
      part++;
      log.say($sformatf("NEXT %0d", part));
      if ($fgetc(STANDARD_INPUT) == "y") open_part();
    end
    more = left > 0;
    if (more) read_word();
  endtask

  task static rewind;
    in_parts = $test$plusargs("parts") != 0;
    part = 0;
    count = 0;
    open_part();
    step();
  endtask
endmodule

`default_nettype wire
