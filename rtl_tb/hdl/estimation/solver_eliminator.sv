`timescale 1ns / 1ps
`default_nettype none

// Solves the scaled system by LDLᵀ, one operation at a time, in a memory of 9×9 words.
// The upper triangle holds the system; ratio (step, row) goes to its mirror image, [row][step].
// So row RHS gets the right-hand side's ratios, which back substitution turns into the unknowns.
module solver_eliminator (
    input  wire                                         clk,
    input  wire                                         rst,
    input  wire  signed [refmodel_pkg::SOLVER_BITS-1:0] s_entry,
    input  wire         [                          3:0] s_row,
    input  wire         [                          3:0] s_column,
    input  wire                                         s_last,
    input  wire                                         s_valid,    // only between solutions
    output logic        [                          2:0] next_row,   // of the unknown in the making: the last first
    output logic signed [refmodel_pkg::SOLVER_BITS-1:0] m_unknown,
    output logic                                        m_last,
    output logic                                        m_valid,
    output logic                                        singular    // a pulse, in place of the unknowns
);
  localparam int BITS = refmodel_pkg::SOLVER_BITS;
  localparam int RATIO_FRAC = BITS - 8;
  localparam int PIVOT_FLOOR_BITS = 14;
  localparam int FLOOR_PLACE = BITS - 1 - PIVOT_FLOOR_BITS;
  localparam logic signed [BITS-1:0] PIVOT_FLOOR = FLOOR_PLACE < 0 ? 1 : 1 << FLOOR_PLACE;
  localparam int DIVIDE_CLOCKS = (BITS + 1) / 2;  // a bit more than a ratio's magnitude, to show saturation
  localparam int WIDE_BITS = 2 * BITS;
  localparam logic [3:0] RHS = 4'(refmodel_pkg::FREE_PARAMS);

  // DIVIDE:     [row][step]    = [step][row] / [step][step]
  // ELIMINATE:  [row][column] -= [row][step] × [step][column]
  // SUBSTITUTE: [RHS][step]   -= [row][step] × [RHS][row]
  typedef enum logic [1:0] {DIVIDE, ELIMINATE, SUBSTITUTE} operation_t;
  typedef enum logic [2:0] {IDLE, READ_LEFT, READ_RIGHT, READ_TARGET, COMPUTE, WRITE} phase_t;
  operation_t operation;
  phase_t phase;
  logic [3:0] step, row, column;  // `column` equals `step` in a DIVIDE

  logic signed [BITS-1:0] word, left, right, result;
  logic signed [WIDE_BITS-1:0] product;
  logic [2*DIVIDE_CLOCKS-1:0] quotient;
  logic dividing;

  wire [7:0] left_address = operation == DIVIDE ? {step, row} : {row, step};
  wire [7:0] right_address = operation == SUBSTITUTE ? {RHS, row} : {step, column};
  wire [7:0] target_address = operation == SUBSTITUTE ? {RHS, step} : {row, column};
  wire [7:0] address = phase == IDLE ? {s_row, s_column}
                     : phase == READ_LEFT ? left_address
                     : phase == READ_RIGHT ? right_address : target_address;

  wire negative = left[BITS-1];
  wire [BITS-1:0] magnitude = negative ? -left : left;
  wire signed [WIDE_BITS-1:0] ratio = negative ? -(WIDE_BITS'(quotient)) : WIDE_BITS'(quotient);
  wire carry = refmodel_pkg::rounding_carry(refmodel_pkg::SOLVER_ROUNDING, 64'(product), RATIO_FRAC);
  wire signed [WIDE_BITS-1:0] floored = product >>> RATIO_FRAC;
  wire signed [WIDE_BITS-1:0] difference = WIDE_BITS'(word) - floored - WIDE_BITS'(carry);
  wire signed [WIDE_BITS-1:0] unsaturated = operation == DIVIDE ? ratio : difference;
  wire divide_starts = phase == COMPUTE && operation == DIVIDE;
  wire written = phase == WRITE && !dividing;

  divider #(.DIVISOR_BITS(BITS), .CLOCKS(DIVIDE_CLOCKS)) divide (
      .clk, .start(divide_starts),
      .dividend((BITS + 2 * DIVIDE_CLOCKS)'({magnitude, RATIO_FRAC'(0)})), .divisor(right),
      .busy(dividing), .quotient
  );

  saturator #(.IN_BITS(WIDE_BITS), .OUT_BITS(BITS)) hold (.value(unsaturated), .held(result));

  wire write = s_valid || written;

  refmodel_ram #(.BITS(BITS), .DEPTH(256)) system (
      .clk,
      .write, .write_address(address), .write_data(s_valid ? s_entry : result),
      .read(!write), .read_address(address), .read_data(word)
  );

  // The last step's one ratio is already an unknown; every other unknown is done when its row is.
  wire last_step = step == RHS - 1'b1;
  wire unknown_done = operation == SUBSTITUTE ? row == RHS - 1'b1 : last_step;

  assign next_row = step[2:0];
  assign singular = divide_starts && right < PIVOT_FLOOR;

  always_ff @(posedge clk) begin
    case (phase)
      IDLE: begin
        operation <= DIVIDE;
        step <= 4'd0;
        row <= 4'd1;
        column <= 4'd0;
        if (s_valid && s_last) phase <= READ_LEFT;
      end
      READ_LEFT: phase <= READ_RIGHT;
      READ_RIGHT: begin
        left  <= word;
        phase <= READ_TARGET;
      end
      READ_TARGET: begin
        right <= word;
        phase <= COMPUTE;
      end
      COMPUTE: begin
        product <= left * right;
        if (singular) phase <= IDLE;
        else phase <= WRITE;
      end
      default:
      if (written) begin
        phase <= READ_LEFT;
        if (unknown_done) begin
          operation <= SUBSTITUTE;
          {step, row} <= {step - 1'b1, step};
          if (step == '0) phase <= IDLE;
        end else if (operation == SUBSTITUTE) row <= row + 1'b1;
        else if (row == RHS) {step, row, column} <= {step + 4'd1, step + 4'd2, step + 4'd1};
        else if (operation == DIVIDE) begin
          operation <= ELIMINATE;
          column <= row;
        end else if (column == RHS) begin
          operation <= DIVIDE;
          {row, column} <= {row + 1'b1, step};
        end else column <= column + 1'b1;
      end
    endcase

    if (written) {m_unknown, m_last} <= {result, step == '0};
    m_valid <= written && unknown_done;
    if (rst) begin
      phase   <= IDLE;
      m_valid <= 1'b0;
    end
  end

`ifndef SYNTHESIS
  must_hold #("entries may come only between solutions") between (.clk, .rst, .holds(!s_valid || phase == IDLE));
  must_stay #("the divisor must be steady while the divider is busy", BITS) steady (
      .clk, .rst, .in_use(phase == WRITE), .value(right)
  );
`endif
endmodule

`default_nettype wire
