`timescale 1ns / 1ps
`default_nettype none

// The warper's datapath: a pixel of the source to a sub-pixel position in the target, or "outside".
// One point a clock; with shared multipliers, only along a line. Model: `locate` in refmodel/chip/warper.py.
module locator #(
    parameter int SIDE_BITS = 1,  // the caller's own bits, which travel with each point
    parameter bit SCATTERED = 0   // the points are no raster, so shared multipliers need never take one a clock
) (
    input wire clk,
    input wire rst,

    // These must hold steady while `busy` is high: from the clock after a point is accepted until it has left.
    /* verilator lint_off UNUSEDSIGNAL */  // an affine warper does not read p6 and p7
    input  wire  [refmodel_pkg::PARAMS*refmodel_pkg::PARAM_BITS-1:0] params,  // p0 in the lowest bits
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  [refmodel_pkg::WARPER_CFG_SHIFT_BITS-1:0] shift,
    input  wire  [refmodel_pkg::COORD_BITS-1:0] source_width,
    input  wire  [refmodel_pkg::COORD_BITS-1:0] source_height,
    input  wire  [refmodel_pkg::COORD_BITS-1:0] target_width,
    input  wire  [refmodel_pkg::COORD_BITS-1:0] target_height,
    input  wire  [refmodel_pkg::WARPER_CFG_MARGIN_BITS-1:0] margin,
    output logic busy,

    input  wire  [refmodel_pkg::COORD_BITS-1:0] s_x,
    input  wire  [refmodel_pkg::COORD_BITS-1:0] s_y,
    input  wire  [SIDE_BITS-1:0] s_side,
    input  wire  s_valid,
    output logic s_ready,

    output logic signed [refmodel_pkg::WARPER_POSITIONS_U_BITS-1:0] m_u,
    output logic signed [refmodel_pkg::WARPER_POSITIONS_V_BITS-1:0] m_v,
    output logic m_inside,
    output logic [SIDE_BITS-1:0] m_side,
    output logic m_valid,
    input  wire  m_ready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int PARAM_BITS = refmodel_pkg::PARAM_BITS;
  localparam int PARAM_FRAC = refmodel_pkg::PARAM_FRAC;
  localparam int PHASE_BITS = refmodel_pkg::PHASE_BITS;
  localparam int POSITION_BITS = refmodel_pkg::WARPER_POSITIONS_U_BITS;
  localparam int ROUNDING = refmodel_pkg::WARPER_ROUNDING;
  localparam bit PERSPECTIVE = refmodel_pkg::FREE_PARAMS == refmodel_pkg::PARAMS;
  localparam bit SHARED = refmodel_pkg::STRUCTURE == refmodel_pkg::SHARED_STRUCTURE;
  localparam bit LOOPED = SHARED && SCATTERED;  // the divider
  localparam int GUARD_BITS = 3;  // a numerator's extra fraction bits, since 1/depth can multiply its error by 8

  // Every word is wide enough for any parameters and any point, so nothing wraps into the picture.
  localparam int SUM_BITS = PARAM_BITS + COORD_BITS + 2;
  localparam int SCALED_BITS = SUM_BITS + PHASE_BITS + GUARD_BITS;
  localparam int NUMERATOR_BITS = SCALED_BITS - PARAM_FRAC;
  localparam int FAR_BITS = NUMERATOR_BITS;  // a position, before it is known to be inside
  localparam int PRODUCT_BITS = FAR_BITS + PARAM_FRAC + GUARD_BITS;

  localparam int DIVIDER_STAGES = (PARAM_FRAC + GUARD_BITS + 2) / 2;
  localparam int STAGES = (PERSPECTIVE ? DIVIDER_STAGES : 0) + 7;
  localparam logic signed [SUM_BITS-1:0] ONE = 1 << PARAM_FRAC;
  localparam int ROWS = PERSPECTIVE ? 3 : 2;
  localparam int FIRST_STAGE = SHARED ? 5 : 1;  // running_rows stands for the stages before it

  logic room, advance, working, entering;
  logic [STAGES:FIRST_STAGE] valid;
  logic [SIDE_BITS-1:0] entering_side;
  wire [ROWS*SUM_BITS-1:0] sums;

  assign s_ready = room && !working;
  assign advance = room && (s_valid || working || entering || valid != 0);  // an empty pipeline rests
  assign busy = (SHARED && (working || entering)) || valid != 0 || m_valid;

  always_ff @(posedge clk) begin
    if (advance) valid <= {valid[STAGES-1:FIRST_STAGE], entering};
    if (rst) valid <= '0;
  end

  // Stage 1 is the point, 2 the point from the source's centre, 3 the products, 4 each row of the matrix summed.
  generate
    if (SHARED) begin : one_multiplier
      running_rows #(.SUM_BITS(SUM_BITS), .SIDE_BITS(SIDE_BITS), .LEAST_CLOCKS(LOOPED ? DIVIDER_STAGES : 0)) rows (
          .clk, .rst, .advance,
          .params(params[refmodel_pkg::FREE_PARAMS*PARAM_BITS-1:0]), .shift, .source_width, .source_height,
          .may_step(busy && !SCATTERED), .s_x, .s_y, .s_side, .s_valid, .working,
          .m_sums(sums), .m_side(entering_side), .m_valid(entering)
      );
    end else begin : parallel
      logic [COORD_BITS-1:0] corner_x, corner_y;
      logic signed [COORD_BITS:0] x, y;

      assign {working, entering, entering_side} = {1'b0, s_valid, s_side};

      always_ff @(posedge clk) begin
        if (advance) begin
          {corner_x, corner_y} <= {s_x, s_y};
          x <= {1'b0, corner_x} - {1'b0, source_width >> 1};
          y <= {1'b0, corner_y} - {1'b0, source_height >> 1};
        end
      end

      for (genvar n = 0; n < ROWS; n++) begin : row
        logic signed [PARAM_BITS-1:0] per_x, per_y;
        logic signed [SUM_BITS-1:0] from_x, from_y, offset, sum;

        assign {per_y, per_x} = params[3*n*PARAM_BITS+:2*PARAM_BITS];
        if (n < 2) begin : translation
          assign offset = SUM_BITS'($signed(params[(3*n+2)*PARAM_BITS+:PARAM_BITS])) << shift;
        end else begin : tilt
          assign offset = '0;
        end

        always_ff @(posedge clk) begin
          if (advance) begin
            from_x <= per_x * x;
            from_y <= per_y * y;
            sum    <= from_x + from_y + offset;
          end
        end

        assign sums[n*SUM_BITS+:SUM_BITS] = sum;
      end
    end
  endgenerate

  // Stage 5 is the depth and the narrowed numerators. The divider follows.
  logic [2*DIVIDER_STAGES-1:0] inverse_depth;
  logic in_front;

  generate
    if (PERSPECTIVE) begin : divided
      logic signed [SUM_BITS-1:0] depth;

      wire signed [SUM_BITS-1:0] last_row = sums[2*SUM_BITS+:SUM_BITS];
      wire signed [SUM_BITS-1:0] tilt = last_row >>> shift;
      wire carry = refmodel_pkg::rounding_carry(ROUNDING, 64'(last_row), 32'(shift));

      always_ff @(posedge clk) if (advance) depth <= ONE + tilt + SUM_BITS'(carry);

      reciprocal #(.FRAC(PARAM_FRAC), .STAGES(DIVIDER_STAGES), .LOOPED(LOOPED)) divider (
          .clk, .advance, .start(valid[5]), .value(depth[PARAM_FRAC:0]), .inverse(inverse_depth)
      );
      delay_line #(.BITS(1), .CLOCKS(DIVIDER_STAGES + 2)) depth_verdict (
          .clk, .advance, .in(depth >= (ONE >>> GUARD_BITS) && depth < (ONE <<< 1)), .out(in_front)
      );
    end else begin : depth_of_one
      assign inverse_depth = (2 * DIVIDER_STAGES)'(ONE);
      assign in_front = 1'b1;
    end
  endgenerate

  // The last two stages are numerator / depth, and the position from the target's corner.
  generate
    for (genvar n = 0; n < 2; n++) begin : axis
      localparam int PRODUCT_DROP = PARAM_FRAC + GUARD_BITS;
      localparam logic signed [FAR_BITS-1:0] HALF_PIXEL = 1 << (PHASE_BITS - 1);
      logic signed [SCALED_BITS-1:0] scaled;
      logic signed [NUMERATOR_BITS-1:0] numerator, late_numerator;
      logic signed [PRODUCT_BITS-1:0] product;
      logic signed [FAR_BITS-1:0] size, rim, position, nearest_pixel;
      logic in_target;

      assign size = FAR_BITS'(n == 0 ? target_width : target_height);
      assign rim = FAR_BITS'(margin);
      // Scaling up first lets one rounding serve whether the numerator gains or loses fraction bits.
      assign scaled = SCALED_BITS'($signed(sums[n*SUM_BITS+:SUM_BITS])) << (PHASE_BITS + GUARD_BITS);

      if (PERSPECTIVE) begin : delayed
        delay_line #(.BITS(NUMERATOR_BITS), .CLOCKS(DIVIDER_STAGES)) beside_divider (
            .clk, .advance, .in(numerator), .out(late_numerator)
        );
      end else begin : at_once
        assign late_numerator = numerator;
      end

      wire numerator_carry = refmodel_pkg::rounding_carry(ROUNDING, 64'(scaled), PARAM_FRAC);
      wire product_carry = refmodel_pkg::rounding_carry(ROUNDING, 64'(product), PRODUCT_DROP);

      always_ff @(posedge clk) begin
        if (advance) begin
          numerator <= scaled[SCALED_BITS-1:PARAM_FRAC] + NUMERATOR_BITS'(numerator_carry);
          product   <= late_numerator * $signed({1'b0, inverse_depth});
          position  <= product[PRODUCT_BITS-1:PRODUCT_DROP] + FAR_BITS'(product_carry) + ((size >> 1) << PHASE_BITS);
        end
      end

      assign nearest_pixel = (position + HALF_PIXEL) >>> PHASE_BITS;
      assign in_target = nearest_pixel >= rim && nearest_pixel < size - rim;
    end
  endgenerate

  logic is_inside;
  logic [2*POSITION_BITS-1:0] v_and_u;
  logic [SIDE_BITS-1:0] side;

  assign is_inside = in_front && axis[0].in_target && axis[1].in_target;
  assign v_and_u = is_inside ? {axis[1].position[POSITION_BITS-1:0], axis[0].position[POSITION_BITS-1:0]} : '0;

  delay_line #(.BITS(SIDE_BITS), .CLOCKS(STAGES - FIRST_STAGE + 1)) sideband (
      .clk, .advance, .in(entering_side), .out(side)
  );
  skid_buffer #(.BITS(SIDE_BITS + 1 + 2 * POSITION_BITS)) result (
      .clk, .rst,
      .s_data({side, is_inside, v_and_u}), .s_valid(valid[STAGES]), .s_ready(room),
      .m_data({m_side, m_inside, m_v, m_u}), .m_valid, .m_ready
  );

`ifndef SYNTHESIS
  localparam int HELD_BITS =
      refmodel_pkg::PARAMS * PARAM_BITS + refmodel_pkg::WARPER_CFG_SHIFT_BITS + 4 * COORD_BITS + refmodel_pkg::WARPER_CFG_MARGIN_BITS;
  must_stay #("the registers must be steady while a point is in flight", HELD_BITS) steady (
      .clk, .rst, .in_use(busy), .value({params, shift, source_width, source_height, target_width, target_height, margin})
  );
`endif
endmodule

`default_nettype wire
