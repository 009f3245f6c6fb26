/* The processor's addresses. Its program, stack and variables are in a memory of its own, from 0. */
#define OWN_BYTES 0x40000
#define SHARED 0x40000000u    /* the chip's address 0 */
#define REGISTERS 0x80000000u /* the chip's */
#define SLEEP 0x90000000u     /* a read is answered at the chip's interrupt */
#define CAMERA 0x90000004u    /* a read puts the next frame at SHARED, and gives its width << 16 | height; then 0 */
#define REPORT 0x90000008u    /* takes the address of a frame's motion */
#define EXIT 0x9000000cu      /* takes the tracker's result */
#define TRACKER_MEMORY 0x1000000u
