MEMORY {
    flash (rx) : ORIGIN = 0, LENGTH = 256K
    ram (rw) : ORIGIN = 0x20000000, LENGTH = 16K
}
SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > flash
    .data : { *(.data*) } > ram
    .bss : { *(.bss*) } > ram
    end_of_data = ALIGN(4);
    top_of_stack = ORIGIN(ram) + LENGTH(ram);
}
ASSERT(SIZEOF(.data) == 0, "nothing copies initial values to the RAM")
