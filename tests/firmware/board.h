/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What driver.c needs from the machine that it runs on. */
#pragma once

#include <stdint.h>

void board_put(char character);
void board_start(void);
/* The instructions and the bytes of stack since board_start(), or 0 if they cannot be measured. */
void board_stop(uint32_t* instructions, uint32_t* stack);
