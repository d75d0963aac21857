/* SPDX-License-Identifier: GPL-3.0-or-later */
/* QEMU's BBC micro:bit, a Cortex-M0. With `-icount shift=0`, an instruction takes 1 ns. */
#include "board.h"

#define SYSTICK ((volatile uint32_t*)0xE000E010u)
enum { CONTROL, RELOAD, CURRENT };
/* Arm's semihosting calls, and the reasons for an exit. */
enum { WRITE_CHARACTER = 3, EXIT = 0x18, FAILED = 0x20023, FINISHED = 0x20026 };

#define PAINT 0xC5A93E71u
#define MOST_TICKS 0xFFFFFFu

extern uint32_t end_of_data[], top_of_stack[]; /* from microbit.ld */
int main(void);

static uint32_t first_tick;
static volatile uint32_t* first_free;

static void semihost(uint32_t operation, uint32_t argument)
{
    register uint32_t r0 __asm__("r0") = operation;
    register uint32_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
}

void board_put(char character) { semihost(WRITE_CHARACTER, (uint32_t)&character); }

void board_start(void)
{
    __asm__ volatile("mov %0, sp" : "=r"(first_free));
    for (volatile uint32_t* word = end_of_data; word < first_free; ++word)
        *word = PAINT;
    first_tick = SYSTICK[CURRENT];
}

void board_stop(uint32_t* instructions, uint32_t* stack)
{
    const uint32_t ticks = (first_tick - SYSTICK[CURRENT]) & MOST_TICKS;
    const volatile uint32_t* word = end_of_data;
    while (*word == PAINT)
        ++word;
    *instructions = ticks * 125 / 2; /* at 16 MHz */
    /* The 16 bytes are for the frame of board_start(), which was not painted. */
    *stack = 4 * (uint32_t)(first_free - word) + 16;
}

static void fault(void) { semihost(EXIT, FAILED); }

/* A loop of a known length checks the count of instructions. QEMU's memory starts as zeros. */
static void reset(void)
{
    uint32_t turns = 50000, instructions, stack;
    SYSTICK[RELOAD] = MOST_TICKS;
    SYSTICK[CONTROL] = 5; /* on, with the CPU's clock */
    board_start();
    __asm__ volatile(".syntax unified\n1: subs %0, #1\nbne 1b" : "+l"(turns) : : "cc");
    board_stop(&instructions, &stack);
    semihost(EXIT, instructions - 99800 < 400 && main() == 0 ? FINISHED : FAILED);
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t* stack;
    void (*handlers[3])(void);
} vectors = { top_of_stack, { reset, fault, fault } };
