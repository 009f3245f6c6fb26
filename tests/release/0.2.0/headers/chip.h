/* The registers of refmodel's chip, for one configuration. Written by `refmodel hdl`: see docs/chip.md. */
#ifndef REFMODEL_CHIP_H
#define REFMODEL_CHIP_H

/* What ID reads in a chip of this configuration. */
#define CHIP_ID 0x2353688du

/* Every address and stride is a multiple of this many bytes, and a record or a cell fills it. */
#define CHIP_BEAT 16u

/* Each register's offset in bytes, and the values with which a job may run. */
#define CHIP_REG_ID 0x00u /* a checksum of the configuration's widths and choices, to compare with the header's */
#define CHIP_REG_JOB 0x04u /* writing a job's code starts it */
#define CHIP_JOB_MIN (1)
#define CHIP_JOB_MAX (10)
#define CHIP_REG_STATUS 0x08u /* see its fields */
#define CHIP_REG_INTERRUPT 0x0cu /* 1 lets `DONE` drive `irq` */
#define CHIP_INTERRUPT_MIN (0)
#define CHIP_INTERRUPT_MAX (1)
#define CHIP_REG_CLOCKS 0x10u /* clocks from the start of the last job to its end, or to now */
#define CHIP_REG_STORED 0x14u /* samples, records or cells that the last job stored at `OUTPUT` */
#define CHIP_REG_INPUT 0x18u /* address of what the job streams in */
#define CHIP_INPUT_MIN (0)
#define CHIP_INPUT_MAX (4294967280)
#define CHIP_REG_INPUT_STRIDE 0x1cu /* bytes from one of its lines to the next */
#define CHIP_INPUT_STRIDE_MIN (0)
#define CHIP_INPUT_STRIDE_MAX (1048560)
#define CHIP_REG_PLANE0 0x20u /* address of plane 0, which is read through the cache */
#define CHIP_PLANE0_MIN (0)
#define CHIP_PLANE0_MAX (4294967280)
#define CHIP_REG_PLANE1 0x24u /* address of plane 1, which is read through the cache */
#define CHIP_PLANE1_MIN (0)
#define CHIP_PLANE1_MAX (4294967280)
#define CHIP_REG_PLANE2 0x28u /* address of plane 2, which is read through the cache */
#define CHIP_PLANE2_MIN (0)
#define CHIP_PLANE2_MAX (4294967280)
#define CHIP_REG_PLANE_STRIDE 0x2cu /* bytes from one line to the next, in each plane */
#define CHIP_PLANE_STRIDE_MIN (0)
#define CHIP_PLANE_STRIDE_MAX (1048560)
#define CHIP_REG_OUTPUT 0x30u /* address of what the job writes */
#define CHIP_OUTPUT_MIN (0)
#define CHIP_OUTPUT_MAX (4294967280)
#define CHIP_REG_OUTPUT_STRIDE 0x34u /* bytes from one of its lines to the next */
#define CHIP_OUTPUT_STRIDE_MIN (0)
#define CHIP_OUTPUT_STRIDE_MAX (1048560)
#define CHIP_REG_SECOND_OUTPUT 0x38u /* address of gme's result, or of the sprite's luma */
#define CHIP_SECOND_OUTPUT_MIN (0)
#define CHIP_SECOND_OUTPUT_MAX (4294967280)
#define CHIP_REG_SECOND_OUTPUT_STRIDE 0x3cu /* bytes from one of the luma's lines to the next */
#define CHIP_SECOND_OUTPUT_STRIDE_MIN (0)
#define CHIP_SECOND_OUTPUT_STRIDE_MAX (1048560)
#define CHIP_REG_WIDTH 0x40u /* pixels in a line of the frame, or of the view */
#define CHIP_WIDTH_MIN (1)
#define CHIP_WIDTH_MAX (4095)
#define CHIP_REG_HEIGHT 0x44u /* its lines */
#define CHIP_HEIGHT_MIN (1)
#define CHIP_HEIGHT_MAX (4095)
#define CHIP_REG_LEFT 0x48u /* the window's corner, across */
#define CHIP_LEFT_MIN (0)
#define CHIP_LEFT_MAX (4095)
#define CHIP_REG_TOP 0x4cu /* the window's corner, down */
#define CHIP_TOP_MIN (0)
#define CHIP_TOP_MAX (4095)
#define CHIP_REG_WINDOW_WIDTH 0x50u /* values in a line of the window */
#define CHIP_WINDOW_WIDTH_MIN (1)
#define CHIP_WINDOW_WIDTH_MAX (4095)
#define CHIP_REG_WINDOW_HEIGHT 0x54u /* its lines */
#define CHIP_WINDOW_HEIGHT_MIN (1)
#define CHIP_WINDOW_HEIGHT_MAX (4095)
#define CHIP_REG_PICTURE_WIDTH 0x58u /* values in a line of the picture that is rendered */
#define CHIP_PICTURE_WIDTH_MIN (1)
#define CHIP_PICTURE_WIDTH_MAX (4095)
#define CHIP_REG_PICTURE_HEIGHT 0x5cu /* its lines */
#define CHIP_PICTURE_HEIGHT_MIN (1)
#define CHIP_PICTURE_HEIGHT_MAX (4095)
#define CHIP_REG_COUNT 0x60u /* records at `INPUT` */
#define CHIP_COUNT_MIN (0)
#define CHIP_COUNT_MAX (1000)
#define CHIP_REG_P0 0x64u /* matrix, row 0, column 0 */
#define CHIP_P0_MIN (-2097152)
#define CHIP_P0_MAX (2097151)
#define CHIP_REG_P1 0x68u /* matrix, row 0, column 1 */
#define CHIP_P1_MIN (-2097152)
#define CHIP_P1_MAX (2097151)
#define CHIP_REG_P2 0x6cu /* matrix, row 0, column 2 */
#define CHIP_P2_MIN (-2097152)
#define CHIP_P2_MAX (2097151)
#define CHIP_REG_P3 0x70u /* matrix, row 1, column 0 */
#define CHIP_P3_MIN (-2097152)
#define CHIP_P3_MAX (2097151)
#define CHIP_REG_P4 0x74u /* matrix, row 1, column 1 */
#define CHIP_P4_MIN (-2097152)
#define CHIP_P4_MAX (2097151)
#define CHIP_REG_P5 0x78u /* matrix, row 1, column 2 */
#define CHIP_P5_MIN (-2097152)
#define CHIP_P5_MAX (2097151)
#define CHIP_REG_P6 0x7cu /* matrix, row 2, column 0 */
#define CHIP_P6_MIN (-2097152)
#define CHIP_P6_MAX (2097151)
#define CHIP_REG_P7 0x80u /* matrix, row 2, column 1 */
#define CHIP_P7_MIN (-2097152)
#define CHIP_P7_MAX (2097151)
#define CHIP_REG_SHIFT 0x84u /* the matrix's coordinates count in 2^shift pixels */
#define CHIP_SHIFT_MIN (0)
#define CHIP_SHIFT_MAX (11)
#define CHIP_REG_MARGIN 0x88u /* pixels at the target's edge that count as outside */
#define CHIP_MARGIN_MIN (0)
#define CHIP_MARGIN_MAX (63)
#define CHIP_REG_DECIMATION 0x8cu /* each side shrinks by 2^decimation */
#define CHIP_DECIMATION_MIN (0)
#define CHIP_DECIMATION_MAX (4)
#define CHIP_REG_BLOCK_SHIFT 0x90u /* a block is 2^block_shift pixels a side */
#define CHIP_BLOCK_SHIFT_MIN (3)
#define CHIP_BLOCK_SHIFT_MAX (7)
#define CHIP_REG_PER_BLOCK 0x94u /* points kept in each textured block */
#define CHIP_PER_BLOCK_MIN (1)
#define CHIP_PER_BLOCK_MAX (6)
#define CHIP_REG_BORDER 0x98u /* pixels left out at each edge */
#define CHIP_BORDER_MIN (1)
#define CHIP_BORDER_MAX (63)
#define CHIP_REG_VARIANCE_FLOOR 0x9cu /* variance that a block must exceed, in grey levels squared */
#define CHIP_VARIANCE_FLOOR_MIN (0)
#define CHIP_VARIANCE_FLOOR_MAX (4095)
#define CHIP_REG_GRADIENT_SCORE 0xa0u /* rank by gradient, not by Hessian */
#define CHIP_GRADIENT_SCORE_MIN (0)
#define CHIP_GRADIENT_SCORE_MAX (1)
#define CHIP_REG_REACH 0xa4u /* search range: the window exceeds the patch by this on each side */
#define CHIP_REACH_MIN (1)
#define CHIP_REACH_MAX (20)
#define CHIP_REG_ROUNDS 0xa8u /* iterations to run */
#define CHIP_ROUNDS_MIN (1)
#define CHIP_ROUNDS_MAX (15)
#define CHIP_REG_TRIM 0xacu /* bins kept above the median bin */
#define CHIP_TRIM_MIN (0)
#define CHIP_TRIM_MAX (63)
#define CHIP_REG_MIN_POINTS 0xb0u /* fewest inliers that an iteration may solve for */
#define CHIP_MIN_POINTS_MIN (0)
#define CHIP_MIN_POINTS_MAX (255)
#define CHIP_REG_LEVEL 0xb4u /* mean difference that flags a flat block, in grey levels */
#define CHIP_LEVEL_MIN (0)
#define CHIP_LEVEL_MAX (255)
#define CHIP_REG_SLOPE 0xb8u /* sixteenths of the mean gradient added to it */
#define CHIP_SLOPE_MIN (0)
#define CHIP_SLOPE_MAX (31)
#define CHIP_REG_RIM 0xbcu /* pixels at the frame's edge that count as flagged */
#define CHIP_RIM_MIN (0)
#define CHIP_RIM_MAX (63)
#define CHIP_REG_FLAG_SHIFT 0xc0u /* a flag covers 2^flag_shift pixels a side */
#define CHIP_FLAG_SHIFT_MIN (3)
#define CHIP_FLAG_SHIFT_MAX (7)
#define CHIP_REG_FLAG_COLUMNS 0xc4u /* flags in a line */
#define CHIP_FLAG_COLUMNS_MIN (1)
#define CHIP_FLAG_COLUMNS_MAX (64)
#define CHIP_REG_FLAG_ROWS 0xc8u /* lines of flags */
#define CHIP_FLAG_ROWS_MIN (1)
#define CHIP_FLAG_ROWS_MAX (64)
#define CHIP_REG_THRESHOLD 0xccu /* luma distance under which a pixel matches, in grey levels */
#define CHIP_THRESHOLD_MIN (0)
#define CHIP_THRESHOLD_MAX (256)
#define CHIP_REG_COUNT_LIMIT 0xd0u /* where both counters stop */
#define CHIP_COUNT_LIMIT_MIN (1)
#define CHIP_COUNT_LIMIT_MAX (31)

/* What to write to JOB. */
#define CHIP_JOB_SMOOTH 1u
#define CHIP_JOB_DECIMATE 2u
#define CHIP_JOB_SELECT 3u
#define CHIP_JOB_PROJECT 4u
#define CHIP_JOB_MATCH 5u
#define CHIP_JOB_ESTIMATE 6u
#define CHIP_JOB_COMPENSATE 7u
#define CHIP_JOB_GATE 8u
#define CHIP_JOB_RENDER 9u
#define CHIP_JOB_STITCH 10u

/* The fields of STATUS. */
#define CHIP_STATUS_BUSY 0x0001u /* a job is running */
#define CHIP_STATUS_BUSY_LSB 0
#define CHIP_STATUS_DONE 0x0002u /* a job has ended, well or not; writing 1 here clears it, and so does the next job */
#define CHIP_STATUS_DONE_LSB 1
#define CHIP_STATUS_ILLEGAL 0x0004u /* the job was refused, and touched no memory */
#define CHIP_STATUS_ILLEGAL_LSB 2
#define CHIP_STATUS_READ_ERROR 0x0008u /* a read was not answered OKAY, and counted as zeros */
#define CHIP_STATUS_READ_ERROR_LSB 3
#define CHIP_STATUS_WRITE_ERROR 0x0010u /* a write was not answered OKAY */
#define CHIP_STATUS_WRITE_ERROR_LSB 4
#define CHIP_STATUS_OFFENDER 0xff00u /* with `ILLEGAL`, the offset of the first register at fault */
#define CHIP_STATUS_OFFENDER_LSB 8

/* The fields of a cell, in its 128 bits. */
#define CHIP_CELL_SPRITE_Y_LSB 0
#define CHIP_CELL_SPRITE_Y_BITS 14
#define CHIP_CELL_SPRITE_U_LSB 14
#define CHIP_CELL_SPRITE_U_BITS 12
#define CHIP_CELL_SPRITE_V_LSB 26
#define CHIP_CELL_SPRITE_V_BITS 12
#define CHIP_CELL_COUNT_LSB 38
#define CHIP_CELL_COUNT_BITS 5
#define CHIP_CELL_CANDIDATE_Y_LSB 43
#define CHIP_CELL_CANDIDATE_Y_BITS 13
#define CHIP_CELL_CANDIDATE_U_LSB 56
#define CHIP_CELL_CANDIDATE_U_BITS 12
#define CHIP_CELL_CANDIDATE_V_LSB 68
#define CHIP_CELL_CANDIDATE_V_BITS 12
#define CHIP_CELL_CANDIDATE_COUNT_LSB 80
#define CHIP_CELL_CANDIDATE_COUNT_BITS 5
#define CHIP_CELL_PROVISIONAL_LSB 85
#define CHIP_CELL_PROVISIONAL_BITS 1

#endif
