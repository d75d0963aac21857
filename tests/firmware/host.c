/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "board.h"

#include <stdio.h>

void board_put(char character) { putchar(character); }

void board_start(void) {}

void board_stop(uint32_t* instructions, uint32_t* stack) { *instructions = *stack = 0; }
