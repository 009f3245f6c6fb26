`timescale 1ns / 1ps
`default_nettype none

// Makes window_cache's lines from the beats that chip_line_planner chose. Its ports say what each `s_` signal means.
module chip_line_builder #(
    parameter int SAMPLE_BITS = 14
) (
    input wire clk,
    input wire rst,

    // Steady during a job.
    input wire subsampled,  // and in bytes
    input wire interleaved,
    input wire [1:0] siting,  // {down, across}
    input wire [1:0] last_chroma,  // the number of a row's last chroma sample, modulo 4
    input wire [2:0] crop_column,  // the first that is not cropped, modulo 8
    input wire [SAMPLE_BITS-1:0] sample_mask,  // the bits that the job's samples have

    input  wire  [127:0] s_beat,
    input  wire  s_is_luma,
    input  wire  s_is_v,
    input  wire  s_is_far,
    input  wire  s_is_neighbour,
    input  wire  [1:0] s_quarter,
    input  wire  s_odd_row,
    input  wire  s_first_line,
    input  wire  s_last_line,
    input  wire  s_at_crop,
    input  wire  s_cropped,
    input  wire  s_valid,
    output logic s_ready,

    output wire  [8*(SAMPLE_BITS+2*refmodel_pkg::PIXEL_BITS)-1:0] m_words,  // each is {v, u, sample}
    output logic m_valid,
    input  wire  m_ready
);
  localparam int PIXEL_BITS = refmodel_pkg::PIXEL_BITS;
  localparam int WORD_BITS = SAMPLE_BITS + 2 * PIXEL_BITS;

  assign s_ready = !m_valid || m_ready;
  wire taking_luma = s_valid && s_ready && s_is_luma;
  wire taking_chroma = s_valid && s_ready && !s_is_luma;
  wire [63:0] luma_bytes = s_quarter[0] ? s_beat[127:64] : s_beat[63:0];

  logic [7:0] repeated;  // pixels left of the crop

  always_ff @(posedge clk) begin
    if (s_ready) m_valid <= s_valid && s_is_luma;
    if (taking_luma) repeated <= s_cropped ? '1 : s_at_crop ? ~(8'hff << crop_column) : '0;
    if (rst) m_valid <= 1'b0;
  end

  wire [SAMPLE_BITS-1:0] samples[8];
  wire [SAMPLE_BITS-1:0] crop_sample = SAMPLE_BITS'(PIXEL_BITS'(samples[crop_column]));

  generate
    for (genvar n = 0; n < 8; n++) begin : lane
      logic [SAMPLE_BITS-1:0] sample;

      always_ff @(posedge clk) begin
        if (taking_luma && subsampled) sample <= SAMPLE_BITS'(luma_bytes[8*n+:8]) << PIXEL_BITS - 8;
        else if (taking_luma) sample <= s_beat[16*n+:SAMPLE_BITS] & sample_mask;
      end

      assign samples[n] = sample;
      assign m_words[n*WORD_BITS+:SAMPLE_BITS] = repeated[n] ? crop_sample : sample;
    end

    for (genvar is_v = 0; is_v < 2; is_v++) begin : chroma
      // A sample of a neighbouring beat is found where the line's own beat, taken as a ring, would have it.
      wire [6*8-1:0] picked;
      for (genvar n = 0; n < 6; n++) begin : pick
        wire [3:0] planar_byte = {s_quarter, 2'b0} + 4'(n - 1);
        wire [3:0] interleaved_byte = {s_quarter[0], 3'b0} + 4'(2 * n - 2 + is_v);
        assign picked[8*n+:8] = interleaved ? s_beat[{interleaved_byte, 3'b0}+:8] : s_beat[{planar_byte, 3'b0}+:8];
      end

      wire taking = taking_chroma && (interleaved || s_is_v == 1'(is_v));
      wire [5:0] wanted = !taking ? '0 : !s_is_neighbour ? '1 : {s_quarter[0], 4'b0, !s_quarter[0]};
      wire [8*PIXEL_BITS-1:0] interpolated;

      chip_upsampler upsample (
          .clk, .site_across(siting[0]), .site_down(siting[1]), .last_sample(last_chroma),
          .samples(picked), .store_near(s_is_far ? 6'b0 : wanted), .store_far(s_is_far ? wanted : 6'b0),
          .mix(taking_luma), .odd_row(s_odd_row), .first_line(s_first_line), .last_line(s_last_line),
          .pixels(interpolated)
      );

      for (genvar n = 0; n < 8; n++) begin : lane
        logic [PIXEL_BITS-1:0] pixel;
        always_ff @(posedge clk) if (taking) pixel <= s_beat[16*n+:PIXEL_BITS];
        assign m_words[n*WORD_BITS+SAMPLE_BITS+is_v*PIXEL_BITS+:PIXEL_BITS] =
            subsampled ? interpolated[n*PIXEL_BITS+:PIXEL_BITS] : pixel;
      end
    end
  endgenerate
endmodule

`default_nettype wire
