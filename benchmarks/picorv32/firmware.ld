SECTIONS {
  . = 0;
  .text : { *(.text.start) *(.text*) *(.rodata*) *(.srodata*) *(.data*) *(.sdata*) }
  .bss : { *(.sbss*) *(.bss*) }
}
