`timescale 1ns / 1ps
`default_nettype none

// The back of window_cache: stores lines as their steps come up, and reads windows. There is a RAM for each y modulo 4
// and x modulo LINE, so a window's words are all in different ones. A suffix is the stage that holds a value.
module cache_banks #(
    parameter int LINE        = 4,
    parameter int INDEX_BITS  = 8,
    parameter int WORD_BITS   = 8,
    parameter int SAMPLE_BITS = 8,
    parameter int SIDE_BITS   = 1
) (
    input wire clk,
    input wire rst,

    input  wire  s_fills,
    input  wire  [2:0] s_fill_bank,
    input  wire  [INDEX_BITS-1:0] s_fill_index,
    input  wire  s_reads,
    input  wire  [8*INDEX_BITS-1:0] s_indices,
    input  wire  [$clog2(LINE):0] s_left,  // the window's first x, modulo two lines
    input  wire  [4*$clog2(LINE)+7:0] s_picks,  // {each row's y modulo 4, each column's x modulo LINE}
    input  wire  s_right_nearer,  // the nearest word is in column 2, not 1
    input  wire  s_lower_nearer,
    input  wire  [SIDE_BITS-1:0] s_side,
    input  wire  s_valid,
    output logic s_ready,

    input  wire  [LINE*WORD_BITS-1:0] line_words,
    input  wire  line_valid,
    output logic line_ready,

    output logic [16*SAMPLE_BITS-1:0] m_window,
    output logic [WORD_BITS-1:0] m_nearest,
    output logic [SIDE_BITS-1:0] m_side,
    output logic m_valid,
    input  wire  m_ready
);
  localparam int COLUMN_BITS = $clog2(LINE);

  logic room, advance;
  logic [4:1] valid;

  assign room = !m_valid || m_ready;
  assign advance = room && (s_valid || valid != 0);  // an empty pipeline rests
  assign s_ready = room && (!s_fills || line_valid);
  assign line_ready = room && s_valid && s_fills;
  assign m_valid = valid[4];

  always_ff @(posedge clk) begin
    if (advance) valid <= {valid[3:1], s_valid && s_ready && s_reads};
    if (rst) valid <= '0;
  end

  // Stage 1 is the step, 2 the RAMs' words, 3 the window's columns of them, and 4 its rows of those.
  logic [8*INDEX_BITS-1:0] indices_1;
  logic [COLUMN_BITS:0] left_1;
  logic [4*COLUMN_BITS-1:0] columns_1, columns_2;
  logic [4*2-1:0] rows_1, rows_2, rows_3;
  logic [COLUMN_BITS-1:0] nearest_column_2;
  logic [1:0] nearest_row_2, nearest_row_3;
  logic right_nearer_1, lower_nearer_1;

  always_ff @(posedge clk) begin
    if (advance) begin
      indices_1 <= s_indices;
      left_1 <= s_left;
      {rows_1, columns_1} <= s_picks;
      {right_nearer_1, lower_nearer_1} <= {s_right_nearer, s_lower_nearer};
      {rows_3, rows_2} <= {rows_2, rows_1};
      columns_2 <= columns_1;
      nearest_row_3 <= nearest_row_2;
      nearest_column_2 <= right_nearer_1 ? columns_1[2*COLUMN_BITS+:COLUMN_BITS] : columns_1[COLUMN_BITS+:COLUMN_BITS];
      nearest_row_2 <= lower_nearer_1 ? rows_1[5:4] : rows_1[3:2];
    end
  end

  delay_line #(.BITS(SIDE_BITS), .CLOCKS(4)) sideband (.clk, .advance, .in(s_side), .out(m_side));

  wire [4*SAMPLE_BITS-1:0] samples_3[4];
  wire [WORD_BITS-1:0] nearests_3[4];

  generate
    for (genvar r = 0; r < 4; r++) begin : row
      wire [WORD_BITS-1:0] words_2[LINE];
      wire storing = line_valid && line_ready && s_fill_bank[2:1] == r;
      logic [4*SAMPLE_BITS-1:0] samples;
      logic [WORD_BITS-1:0] nearest;

      for (genvar c = 0; c < LINE; c++) begin : column
        // A column left of the window's first is in the next line.
        wire odd = left_1[COLUMN_BITS] ^ (c < {1'b0, left_1[COLUMN_BITS-1:0]});
        wire [INDEX_BITS-1:0] index =
            odd ? indices_1[(2*r+1)*INDEX_BITS+:INDEX_BITS] : indices_1[2*r*INDEX_BITS+:INDEX_BITS];

        // cache_tags never lets a word that is wanted be read as it is written.
        refmodel_ram #(.BITS(WORD_BITS), .DEPTH(2 << INDEX_BITS)) words (
            .clk,
            .write(storing), .write_address({s_fill_index, s_fill_bank[0]}), .write_data(line_words[c*WORD_BITS+:WORD_BITS]),
            .read(advance), .read_address({index, odd}), .read_data(words_2[c])
        );
      end

      always_ff @(posedge clk) begin
        if (advance) begin
          for (int c = 0; c < 4; c++) begin
            samples[c*SAMPLE_BITS+:SAMPLE_BITS] <= SAMPLE_BITS'(words_2[columns_2[c*COLUMN_BITS+:COLUMN_BITS]]);
          end
          nearest <= words_2[nearest_column_2];
        end
      end

      assign samples_3[r]  = samples;
      assign nearests_3[r] = nearest;
    end
  endgenerate

  always_ff @(posedge clk) begin
    if (advance) begin
      for (int r = 0; r < 4; r++) m_window[4*r*SAMPLE_BITS+:4*SAMPLE_BITS] <= samples_3[rows_3[2*r+:2]];
      m_nearest <= nearests_3[nearest_row_3];
    end
  end
endmodule

`default_nettype wire
