`timescale 1ns / 1ps
`default_nettype none

// Gives beats of the planes, one a clock and in order, and reads them from memory in bursts. A burst is an aligned
// group of 2^fill beats, less what lies outside the line. It is asked for as the first access to it comes in, and
// accesses then wait in a queue, so a memory's latency is hidden. A suffix is the stage that holds a value.
module chip_burst_cache #(
    parameter int SIDE_BITS = 1  // the caller's own bits, which travel with each access
) (
    input wire clk,
    input wire rst,

    // Steady during a job. Addresses and strides count in beats.
    input wire [3*28-1:0] planes,  // plane 0 lowest
    input wire [15:0] first_stride,
    input wire [15:0] other_stride,  // of planes 1 and 2
    input wire [refmodel_pkg::COORD_BITS-4:0] first_last_beat,  // of a line
    input wire [refmodel_pkg::COORD_BITS-4:0] other_last_beat,
    input wire [1:0] fill,
    input wire at_points,  // accesses follow blocks of points in two planes, and not lines
    input wire in_colour,

    input  wire  [1:0] s_plane,
    input  wire  [refmodel_pkg::COORD_BITS-1:0] s_y,
    input  wire  [refmodel_pkg::COORD_BITS-4:0] s_beat,  // along the line
    input  wire  [SIDE_BITS-1:0] s_side,
    input  wire  s_valid,
    output logic s_ready,

    output logic [27:0] burst_address,
    output logic [3:0] burst_length,  // less one
    output logic burst_valid,
    input  wire  burst_ready,
    input  wire  [127:0] beat,
    input  wire  beat_valid,

    output logic [127:0] m_beat,
    output logic [SIDE_BITS-1:0] m_side,
    output logic m_valid,
    input  wire  m_ready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int BEAT_BITS = COORD_BITS - 3;
  localparam int SLOT_BITS = 8, WORD_BITS = SLOT_BITS + 2;  // a slot has four words, and a group of eight takes two
  localparam int ACCESSES = 256, BURSTS = 64;  // in flight
  localparam int SERIAL_BITS = 16;  // when it wraps, an access may wait for no reason, which costs only clocks
  localparam int TAG_BITS = 3 + COORD_BITS + BEAT_BITS + 1;

  logic [SLOT_BITS:0] sweep;
  logic [5:1] valid;
  logic clearing, advance, queueing;

  assign s_ready = !clearing && (!valid[5] || queueing);
  assign advance = s_ready && (s_valid || valid != 0);  // an empty pipeline rests

  always_ff @(posedge clk) begin
    if (advance) valid <= {valid[4:1], s_valid};
    if (clearing) begin
      clearing <= !sweep[SLOT_BITS];
      sweep <= sweep + 1'b1;
    end
    if (rst) begin
      valid <= '0;
      clearing <= 1'b1;
      sweep <= '0;
    end
  end

  // Stages 1 to 3: the beat's address, and its place counted from the start of the line's first group.
  logic [1:0] plane_1, plane_2, plane_3;
  logic [COORD_BITS-1:0] y_1, y_2, y_3;
  logic [BEAT_BITS-1:0] beat_1, beat_2, beat_3, beats_after_3;
  logic [BEAT_BITS:0] place_3;
  logic [27:0] line_offset_1, line_2, address_3;
  logic [3:0] mask;

  always_ff @(posedge clk) begin
    mask <= ~(4'hf << fill);
    if (advance) begin
      {plane_3, plane_2, plane_1} <= {plane_2, plane_1, s_plane};
      {y_3, y_2, y_1} <= {y_2, y_1, s_y};
      {beat_3, beat_2, beat_1} <= {beat_2, beat_1, s_beat};
      line_offset_1 <= 28'(s_y) * 28'(s_plane == 0 ? first_stride : other_stride);
      line_2 <= line_offset_1 + (plane_1[1] ? planes[2*28+:28] : plane_1[0] ? planes[28+:28] : planes[0+:28]);
      address_3 <= line_2 + 28'(beat_2);
      place_3 <= {1'b0, beat_2} + (BEAT_BITS + 1)'(4'(line_2[3:0] & mask));
      beats_after_3 <= (plane_2 == 0 ? first_last_beat : other_last_beat) - beat_2;
    end
  end

  // The slots cover 32 lines of two planes around a point, 16 long lines of one plane, or 4 of each of three.
  wire [3:0] offset_3 = place_3[3:0] & mask;
  wire [3:0] rest_3 = ~place_3[3:0] & mask;
  wire [BEAT_BITS:0] group_3 = place_3 & ~((BEAT_BITS + 1)'(mask));
  wire [3:0] column_3 = 4'(group_3 >> (fill < 2 ? fill : 2'd2));
  wire [SLOT_BITS-1:0] slot_3 = at_points ? {plane_3[0], y_3[4:0], column_3[1:0]}
      : {in_colour ? plane_3 : y_3[3:2], y_3[1:0], column_3};

  // Stage 4: the slot's tag, and the serial number of the last access to it.
  logic [TAG_BITS-1:0] tag_4, stored_tag;
  logic [SERIAL_BITS-1:0] serial, last_serial;
  logic [WORD_BITS-1:0] word_4;
  logic [27:0] address_4;
  logic [3:0] before_4, after_4;  // the burst's beats on each side of this one

  wire [SERIAL_BITS-1:0] next_serial = serial + 1'b1;

  line_memory #(.BITS(TAG_BITS + SERIAL_BITS), .DEPTH(1 << SLOT_BITS)) tags (
      .clk, .advance(advance || clearing), .address(clearing ? sweep[SLOT_BITS-1:0] : slot_3),
      .stored({stored_tag, last_serial}),
      .write((clearing && sweep != 0) || valid[4]), .updated(clearing ? '0 : {tag_4, next_serial})
  );

  // Stage 5: a miss waits until the queue holds no access to what it replaces.
  logic [SERIAL_BITS-1:0] since_use_5;
  logic [WORD_BITS-1:0] word_5, first_word_5;
  logic [27:0] address_5;
  logic [3:0] length_5;
  logic [SIDE_BITS-1:0] side_5;
  logic [$clog2(ACCESSES):0] queued, arrived;  // accesses; and whole bursts whose miss is still among them
  logic missing_5, accesses_ready, bursts_ready;

  always_ff @(posedge clk) begin
    if (advance) begin
      tag_4 <= {1'b1, plane_3, y_3, group_3};
      word_4 <= {slot_3, 2'b0} | WORD_BITS'(offset_3);
      address_4 <= address_3;
      before_4 <= beat_3 < BEAT_BITS'(offset_3) ? beat_3[3:0] : offset_3;
      after_4 <= beats_after_3 < BEAT_BITS'(rest_3) ? beats_after_3[3:0] : rest_3;

      if (valid[4]) serial <= next_serial;
      missing_5 <= stored_tag != tag_4;
      since_use_5 <= serial - last_serial;
      word_5 <= word_4;
      first_word_5 <= word_4 - WORD_BITS'(before_4);
      address_5 <= address_4 - 28'(before_4);
      length_5 <= before_4 + after_4;
    end
    if (rst) serial <= '0;
  end

  delay_line #(.BITS(SIDE_BITS), .CLOCKS(5)) sideband (.clk, .advance, .in(s_side), .out(side_5));

  logic port_ready;
  wire may_ask = since_use_5 >= SERIAL_BITS'(queued) && bursts_ready && port_ready;
  assign queueing = valid[5] && accesses_ready && (!missing_5 || may_ask);
  wire asking = queueing && missing_5;

  skid_buffer #(.BITS(28 + 4)) port (
      .clk, .rst,
      .s_data({address_5, length_5}), .s_valid(asking), .s_ready(port_ready),
      .m_data({burst_address, burst_length}), .m_valid(burst_valid), .m_ready(burst_ready)
  );

  // Beats are stored as they come, so the bus never waits for this. An access that missed waits for its burst.
  logic [WORD_BITS-1:0] first_word, word;
  logic [3:0] length, count;
  logic [SIDE_BITS-1:0] side;
  logic expecting, waiting, missed;

  wire burst_ends = beat_valid && count == length;
  wire reading = waiting && (!missed || arrived != 0) && (!m_valid || m_ready);

  stream_fifo #(.BITS(WORD_BITS + 4), .DEPTH(BURSTS)) bursts (
      .clk, .rst,
      .s_data({first_word_5, length_5}), .s_valid(asking), .s_ready(bursts_ready),
      .m_data({first_word, length}), .m_valid(expecting), .m_ready(burst_ends)
  );
  stream_fifo #(.BITS(1 + WORD_BITS + SIDE_BITS), .DEPTH(ACCESSES)) accesses (
      .clk, .rst,
      .s_data({missing_5, word_5, side_5}), .s_valid(queueing), .s_ready(accesses_ready),
      .m_data({missed, word, side}), .m_valid(waiting), .m_ready(reading)
  );
  refmodel_ram #(.BITS(128), .DEPTH(1 << WORD_BITS)) beats (
      .clk,
      .write(beat_valid && expecting), .write_address(first_word + WORD_BITS'(count)), .write_data(beat),
      .read(reading), .read_address(word), .read_data(m_beat)
  );

  always_ff @(posedge clk) begin
    if (beat_valid) count <= burst_ends ? '0 : count + 1'b1;
    if (queueing != reading) queued <= queueing ? queued + 1'b1 : queued - 1'b1;
    if (burst_ends != (reading && missed)) arrived <= burst_ends ? arrived + 1'b1 : arrived - 1'b1;
    if (m_ready) m_valid <= 1'b0;
    if (reading) begin
      m_side  <= side;
      m_valid <= 1'b1;
    end
    if (rst) {count, queued, arrived, m_valid} <= '0;
  end

`ifndef SYNTHESIS
  must_hold #("a beat may come only for a burst that was asked for") asked (.clk, .rst, .holds(!beat_valid || expecting));
  must_hold #("an access must lie in its line") in_line (
      .clk, .rst, .holds(!s_valid || s_beat <= (s_plane == 0 ? first_last_beat : other_last_beat))
  );
`endif
endmodule

`default_nettype wire
