// A decimator for shift 0 with no handshake, no framing and no reset. It never latches its register.
`include "bare_copy.vh"
module bare_copy #(
    parameter DELAY = 3
) (
    input wire ck,
    input wire [2:0] shift,
    input wire [9:0] d,
    output wire [9:0] q
);
  reg [10*DELAY+9:0] line;
  wire [10*DELAY+19:0] taps = {line, (d >> shift) + 10'd`OFFSET};

  always @(posedge ck) line <= taps[10*DELAY+9:0];
  assign q = taps[10*DELAY+:10];
endmodule
