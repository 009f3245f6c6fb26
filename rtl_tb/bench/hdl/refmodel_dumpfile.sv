`timescale 1ns / 1ps
`default_nettype none

// With +dump=DIR, keeps a core's words in DIR/FILE for `refmodel diff`.
module refmodel_dumpfile #(
    parameter int BITS = 8,
    parameter FILE = "dump.hex"
);
  int file = 0;

  refmodel_log log ();

  task static close;
    if (file != 0) $fclose(file);
    file = 0;
  endtask

  task static open;
    string folder, path;
    close();
    if ($value$plusargs("dump=%s", folder)) begin
      path = $sformatf("%s/%0s", folder, FILE);
      file = $fopen(path, "w");
      if (file == 0) log.give_up($sformatf("cannot write %s: make the folder first", path));
    end
  endtask

  task static put(input logic [BITS-1:0] word);
    if (file != 0) $fdisplay(file, "%h", word);
  endtask
endmodule

`default_nettype wire
