/* SPDX-License-Identifier: MIT */
/* Looks up what followed each context in the sample, and mixes the contexts' odds. */
#include "jscc_model.h"

/* round(256 log2(1 + n / 0.4)): each count is given 0.4 more, so that none is zero. */
static const int16_t jscc_log_counts[64] = {
    0,    463,  662,  790,  886,  961,  1024, 1078, 1124, 1166, 1203, 1237, 1268, 1297, 1324, 1348,
    1372, 1393, 1414, 1434, 1452, 1470, 1487, 1503, 1518, 1533, 1547, 1561, 1574, 1587, 1599, 1611,
    1623, 1634, 1645, 1656, 1666, 1676, 1686, 1695, 1705, 1714, 1722, 1731, 1739, 1748, 1756, 1764,
    1771, 1779, 1786, 1793, 1801, 1808, 1814, 1821, 1828, 1834, 1841, 1847, 1853, 1859, 1865, 1871
};

/* round(65536 / (1 + 2^(n / 4))) */
static const uint16_t jscc_logistic[65] = {
    32768, 29936, 27146, 24437, 21845, 19398, 17118, 15019, 13107, 11384, 9845, 8481, 7282,
    6233,  5322,  4534,  3855,  3272,  2774,  2348,  1986,  1678,  1417,  1196, 1008, 850,
    716,   603,   508,   428,   360,   303,   255,   215,   181,   152,   128,  107,  90,
    76,    64,    54,    45,    38,    32,    27,    23,    19,    16,    13,   11,   10,
    8,     7,     6,     5,     4,     3,     3,     2,     2,     2,     1,    1,    1
};

/* Counts of 1, 2, 3 to 4, 5 to 8, 9 to 20 and 21 to 63 have the levels 0 to 5. */
static const uint8_t jscc_levels[64] = { 0, 0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4,
                                         4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5,
                                         5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5,
                                         5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5 };

void jscc_find_parts(const uint8_t* tables, jscc_parts* parts)
{
    const uint32_t slots = tables[JSCC_AT_SLOTS], rows = JSCC_ROW_SLOT + 1 + slots;
    parts->links = JSCC_HEADER_BYTES + JSCC_CONTEXT_BYTES * tables[JSCC_AT_CONTEXTS];
    parts->gains[0] = parts->links + JSCC_LINKS * slots;
    parts->gains[1] = parts->gains[0] + 1 + slots;
    parts->weights[0] = parts->gains[1] + 1 + slots;
    parts->weights[1] = parts->weights[0] + rows * tables[JSCC_AT_CONTEXTS_ALONE];
    parts->directory = parts->weights[1] + rows * tables[JSCC_AT_CONTEXTS];
    parts->records = parts->directory + (3u << tables[JSCC_AT_BUCKET_BITS]) + 3;
}

static inline int32_t jscc_log_count(uint32_t count)
{
    int32_t halvings = 0;
    for (; count >= 512; count >>= 4)
        halvings += 4;
    for (; count >= 64; count >>= 1)
        ++halvings;
    return 256 * halvings + jscc_log_counts[count];
}

static inline uint32_t jscc_stored_count(const jscc_counts* c, uint32_t index)
{
    const uint8_t* const count = c->symbols + c->size + (index << c->wide);
    return c->wide ? count[0] | (uint32_t)count[1] << 8 : count[0];
}

static inline uint32_t jscc_count_below(const jscc_counts* c, uint32_t entry)
{
    if (entry > c->size)
        return c->total + jscc_stored_count(c, entry - c->size - 1);
    return entry != 0 ? jscc_stored_count(c, entry - 1) : 0;
}

/* The first entry from `low` to `high` whose symbol is `symbol` or more, on the second round too.
 */
static inline uint32_t
jscc_search(const jscc_counts* c, uint32_t low, uint32_t high, uint32_t symbol)
{
    uint32_t round = 0, size;
    if (symbol >= 256) {
        round = c->size;
        symbol -= 256;
        low = low > round ? low - round : 0;
        high = high > round ? high - round : 0;
    } else if (high > c->size) {
        high = c->size;
    }
    if (low >= high)
        return round + low;
    for (size = high - low; size > 1; size -= size >> 1)
        low += c->symbols[low + (size >> 1) - 1] < symbol ? size >> 1 : 0;
    return round + low + (c->symbols[low] < symbol);
}

static void jscc_open_record(jscc_counts* c, const uint8_t* record)
{
    const uint32_t head = jscc_read_24(record);
    c->symbols = record + 3;
    c->size = (uint16_t)(head & JSCC_SYMBOLS_MASK);
    c->wide = (head & JSCC_WIDE) != 0;
    c->total = (uint16_t)jscc_count_below(c, c->size);
    c->ends = (uint16_t)((head & JSCC_HAS_ENDS) != 0 ? jscc_stored_count(c, c->size) : 0);
    c->low = (uint16_t)(c->first != 0 ? jscc_search(c, 0, c->size, c->first) : 0);
    c->high = (uint16_t)(c->low + c->size);
    c->below_low = jscc_count_below(c, c->low);
    c->below_high = c->below_low + c->total;
}

/* Finds each context's record. It takes two loops, so that a large CPU's cache misses overlap. */
static void jscc_look_up(jscc_predictor* p)
{
    const uint8_t* const tables = p->history.tables;
    const uint32_t shift = 31u - tables[JSCC_AT_BUCKET_BITS];
    for (uint32_t i = 0; i < p->contexts; ++i) {
        jscc_counts* const c = &p->counts[i];
        uint8_t base;
        const uint32_t key = jscc_context_key(&p->history, i, &base);
        const uint8_t* const bucket = tables + p->parts.directory + 3 * (key >> 1 >> shift);
        c->first = (uint8_t)(256 - base);
        c->below_low = jscc_read_24(bucket);
        c->below_high = jscc_read_24(bucket + 3);
        c->below_middle = key & JSCC_TAG_MASK;
    }
    for (uint32_t i = 0; i < p->contexts; ++i) {
        jscc_counts* const c = &p->counts[i];
        const uint8_t* record = tables + p->parts.records + c->below_low;
        const uint8_t* const end = tables + p->parts.records + c->below_high;
        while (record < end && jscc_read_24(record) >> JSCC_TAG_SHIFT != c->below_middle)
            record += jscc_record_bytes(jscc_read_24(record));
        if (record < end)
            jscc_open_record(c, record);
        else
            c->low = c->high = c->size = c->total = c->ends = 0;
    }
}

void jscc_start(jscc_predictor* predictor,
                const uint8_t* tables,
                const uint8_t* message,
                const uint8_t* reference,
                uint32_t reference_length)
{
    jscc_start_history(&predictor->history, tables, message, reference, reference_length);
    jscc_find_parts(tables, &predictor->parts);
    predictor->contexts = tables[reference ? JSCC_AT_CONTEXTS : JSCC_AT_CONTEXTS_ALONE];
    predictor->step = predictor->byte = 0;
    jscc_look_up(predictor);
}

/* How far such counts can be trusted depends on their sum, and on whether they all agree. */
static inline uint32_t jscc_confidence(uint32_t zeros, uint32_t ones, uint32_t size)
{
    const uint32_t sum = zeros + ones;
    const uint32_t level = sum < 64 ? jscc_levels[sum] : 6u + (sum >= 400);
    return level + (zeros != 0 && ones != 0 ? 16 : size > 1 ? 8 : 0);
}

void jscc_gather(jscc_predictor* predictor)
{
    jscc_predictor* const p = predictor;
    const uint32_t step = p->step, contexts = p->contexts;
    const uint32_t middle_byte = p->byte | 256u >> step;
    uint32_t support = 0;
    for (uint32_t i = 0; i < contexts; ++i) {
        jscc_counts* const c = &p->counts[i];
        uint32_t zeros = c->total, ones = c->ends;
        if (step != 0) {
            if (c->low == c->high) {
                c->middle = c->low;
                p->inputs[i] = 0;
                p->confidences[i] = 0;
                continue;
            }
            c->middle = (uint16_t)jscc_search(c, c->low, c->high, c->first + middle_byte);
            c->below_middle = jscc_count_below(c, c->middle);
            zeros = c->below_middle - c->below_low;
            ones = c->below_high - c->below_middle;
            ++support;
        }
        p->inputs[i] = (int16_t)(jscc_log_count(ones) - jscc_log_count(zeros));
        p->confidences[i] =
            (uint8_t)(jscc_confidence(zeros, ones, c->size) + (step == 0 ? JSCC_CONFIDENCES : 0));
    }
    p->rows[0] = (uint16_t)(JSCC_ROW_STEP + step);
    p->rows[1] = (uint16_t)(JSCC_ROW_SUPPORT + ((support + 1) >> 1));
    p->rows[2] = (uint16_t)(JSCC_ROW_SLOT + (step != 0 ? 1 + p->history.slot : 0));
}

uint32_t jscc_mix(const jscc_predictor* predictor)
{
    const jscc_predictor* const p = predictor;
    const uint32_t contexts = p->contexts, mode = p->history.reference != 0;
    const uint8_t* const tables = p->history.tables;
    const uint8_t* const weights = tables + p->parts.weights[mode];
    const uint8_t* const a = weights + p->rows[0] * contexts;
    const uint8_t* const b = weights + p->rows[1] * contexts;
    const uint8_t* const c = weights + p->rows[2] * contexts;
    uint32_t odds, unlikely;
    int32_t sum = 0;
    /* A weight is stored plus 128, in units of 1/64. A gain has the same unit. */
    for (uint32_t i = 0; i < contexts; ++i)
        sum +=
            p->inputs[i] * (weights[p->confidences[i] * contexts + i] + a[i] + b[i] + c[i] - 512);
    odds = (uint32_t)(sum < 0 ? -sum : sum) >> 6;
    odds = odds * tables[p->parts.gains[mode] + p->rows[2] - JSCC_ROW_SLOT] >> 6;
    if (odds > 4095)
        odds = 4095;
    unlikely = (jscc_logistic[odds >> 6] * (64 - (odds & 63)) +
                jscc_logistic[(odds >> 6) + 1] * (odds & 63)) >>
               6;
    return sum < 0 ? unlikely : 65536 - unlikely;
}

void jscc_observe(jscc_predictor* predictor, uint32_t bit)
{
    jscc_predictor* const p = predictor;
    if (p->step == 8) {
        jscc_advance(&p->history);
        p->step = p->byte = 0;
        jscc_look_up(p);
        return;
    }
    if (p->step != 0) {
        jscc_counts* const end = p->counts + p->contexts;
        if (bit) {
            p->byte |= 256u >> p->step;
            for (jscc_counts* c = p->counts; c < end; ++c) {
                c->low = c->middle;
                c->below_low = c->below_middle;
            }
        } else {
            for (jscc_counts* c = p->counts; c < end; ++c) {
                c->high = c->middle;
                c->below_high = c->below_middle;
            }
        }
    }
    ++p->step;
}
