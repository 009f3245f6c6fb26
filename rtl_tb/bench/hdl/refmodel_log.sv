`timescale 1ns / 1ps
`default_nettype none

// Prints a line of the bench's. With +tag=TEXT it begins with TEXT, which sets it apart from what the core prints.
module refmodel_log;
  task static say(input string line);
    string tag;
    if (!$value$plusargs("tag=%s", tag)) tag = "";
    $display("%0s%0s", tag, line);
    $fflush;
  endtask

  // For trouble that is no fault of the core's.
  task static give_up(input string problem);
    say($sformatf("UNABLE: %0s", problem));
    $fatal(1, "the bench cannot go on");
  endtask
endmodule

`default_nettype wire
