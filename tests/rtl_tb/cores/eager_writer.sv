// Offers the bench's AXI slave 60 writes of two beats, on three IDs, and prints what is stored and answered.
module eager_writer;
  logic clk = 0, rst = 1, stalls;
  int addresses = 0, beats = 0, answers = 0;
  wire awvalid = !rst && addresses < 60, wvalid = !rst && beats < 120;
  wire awready, wready, bvalid;
  wire [1:0] bid;
  wire [31:0] store_address, store_data;
  wire [3:0] store_strobes;

  refmodel_axi_memory #(.ID_BITS(2), .BYTES(4)) slave (
      .clk, .rst, .stalls, .held(3'b0), .seed(32'd3), .latency(32'd8), .size(33'd4096), .outstanding(32'd0),
      .arvalid(1'b0), .rready(1'b1), .bready(1'b1), .bid, .bvalid, .store_address, .store_data, .store_strobes,
      .awid(2'(addresses % 3)), .awaddr(8 * addresses), .awlen(8'd1), .awsize(3'd2), .awburst(2'd1), .awvalid, .awready,
      .wdata(beats), .wstrb(4'hf), .wlast(beats[0]), .wvalid, .wready
  );

  initial stalls = $test$plusargs("stalls");
  initial #100000 $finish;
  always #5 clk = !clk;

  always @(posedge clk) begin
    rst <= 0;
    if (awvalid && awready) addresses <= addresses + 1;
    if (wvalid && wready) beats <= beats + 1;
    if (!rst && store_strobes != 0) $display("STORE %0d %0d", store_address / 4, store_data);
    if (!rst && bvalid) begin
      $display("ANSWER %0d", bid);
      answers++;
      if (answers == 60) #1 $finish;
    end
  end
endmodule
