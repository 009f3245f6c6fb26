`timescale 1ns / 1ps

// A decimator that does not shrink copies its input: here three pixels a transfer go in, and two come out.
module lanes_tb;
  refmodel_dpi_pkg::decimator_scoreboard #(.PIXELS_LANES(3), .MEANS_LANES(2)) board = new();
  localparam int WIDTH = 31, HEIGHT = 999;  // more than the C file holds at once
  int wrong = -1, beat;

  function automatic logic [23:0] pixels(int x, int y, int lanes);
    pixels = '1;
    for (int n = 0; n < lanes && x + n < WIDTH; n++) pixels[8*n+:8] = 8'((x + n) * 7 + y);
  endfunction

  initial begin
    void'($value$plusargs("wrong=%d", wrong));
    board.set_width(WIDTH);
    board.set_height(HEIGHT);
    board.set_shift(0);
    for (int y = 0; y < HEIGHT; y++)
      for (int x = 0; x < WIDTH; x += 3) board.put_pixels(pixels(x, y, 3), x + 3 >= WIDTH, x + y == 0);
    if ($test$plusargs("predict")) board.predict();
    for (int y = 0; y < HEIGHT; y++)
      for (int x = 0; x < WIDTH; x += 2) begin
        beat = y * WIDTH + x;
        board.check_means(16'(pixels(x, y, 2)) ^ 16'(beat + 1 == wrong) << 8, x + 2 >= WIDTH, x + y == 0,
                          $test$plusargs("always_full") ? 2 : -1);
        if (beat + 1 == wrong) $display("WENT ON");
      end
    board.finish();
    $finish;
  end
endmodule
