// Decides when a plain bench offers an input's next beat.
module refmodel_driver #(
    parameter int SALT = 0
) (
    input  logic        clk,
    input  logic        load,
    input  logic        stalls,
    input  logic [31:0] seed,
    input  logic        more,
    input  logic        ready,
    output logic        valid
);
  logic go;
  bit started, stalled;

  assign valid = started && more && (go || stalled);

  refmodel_pacer #(SALT) pacer (.clk, .load, .stalls, .seed, .asked(1'b1), .go);

  always @(posedge clk) begin
    started <= !load;
    stalled <= !load && valid && !ready;
  end
endmodule
