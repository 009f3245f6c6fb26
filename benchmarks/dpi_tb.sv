`timescale 1ns / 1ps

// One frame of random beats through the shipped blender at full rate, checked by the DPI scoreboard.
module dpi_tb;
  import refmodel_pkg::*;

  localparam int WIDTH = 1920, BEATS = WIDTH * 1080, USED = BLENDER_PIXELS_PROVISIONAL_LSB + 1;

  logic clk = 0, rst = 1, s_axis_pixels_tvalid = 0, s_axis_pixels_tready, s_axis_pixels_tlast, s_axis_pixels_tuser;
  logic m_axis_cells_tvalid, m_axis_cells_tready = 1, m_axis_cells_tlast, m_axis_cells_tuser;
  logic [BLENDER_CFG_THRESHOLD_BITS-1:0] cfg_threshold = 48;
  logic [BLENDER_CFG_COUNT_LIMIT_BITS-1:0] cfg_count_limit = 127;
  logic [BLENDER_PIXELS_BITS-1:0] s_axis_pixels_tdata;
  logic [BLENDER_CELLS_BITS-1:0] m_axis_cells_tdata;
  int sent = 0, received = 0;
  bit ahead = $test$plusargs("predict");  // the job is put before it is driven, so each beat is checked as it comes

  blender core (.*);
  refmodel_dpi_pkg::blender_scoreboard board = new();

  function automatic logic [BLENDER_PIXELS_BITS-1:0] beat(int number);
    return BLENDER_PIXELS_BITS'(USED'({5{number * 32'h9e37_79b1}}));
  endfunction

  assign {s_axis_pixels_tlast, s_axis_pixels_tuser} = {sent % WIDTH == WIDTH - 1, sent == 0};
  assign s_axis_pixels_tdata = beat(sent);

  initial begin
    board.set_threshold(cfg_threshold);
    board.set_count_limit(cfg_count_limit);
    for (int n = 0; ahead && n < BEATS; n++) board.put_pixels(beat(n), n % WIDTH == WIDTH - 1, n == 0);
    board.predict();
    forever #5 clk = !clk;
  end

  always @(posedge clk) begin
    rst <= 0;
    if (!rst && sent == 0) s_axis_pixels_tvalid <= 1;
    if (s_axis_pixels_tvalid && s_axis_pixels_tready) begin
      if (!ahead) board.put_pixels(s_axis_pixels_tdata, s_axis_pixels_tlast, s_axis_pixels_tuser);
      {sent, s_axis_pixels_tvalid} <= {sent + 32'd1, sent + 1 < BEATS};
    end
    if (!rst && m_axis_cells_tvalid) begin
      board.check_cells(m_axis_cells_tdata, m_axis_cells_tlast, m_axis_cells_tuser);
      received <= received + 1;
    end
    if (received == BEATS) begin
      board.finish();
      $finish;
    end
  end
endmodule
