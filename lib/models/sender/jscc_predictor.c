/* SPDX-License-Identifier: MIT */
/* Looks up what followed each context in the sample, and mixes the contexts' odds. */
#include "jscc_model.h"

#if defined(__GNUC__) && (defined(__x86_64__) || defined(__aarch64__))
#define JSCC_PREFETCH(address) __builtin_prefetch(address)
#else
#define JSCC_PREFETCH(address) (void)0
#endif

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

/* A confidence is one of these, plus the level of the two counts' sum. */
enum {
    JSCC_UNANIMOUS = 0, /* one count is zero, and the record has at most one symbol */
    JSCC_AGREED = 8,    /* one count is zero */
    JSCC_DIVIDED = 16
};

/* Counts of 1, 2, 3 to 4, 5 to 8, 9 to 20 and 21 to 63 have the levels 0 to 5. */
static const uint8_t jscc_levels[64] = { 0, 0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4,
                                         4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5,
                                         5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5,
                                         5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5 };

void jscc_find_parts(const uint8_t* tables, jscc_parts* parts)
{
    const uint32_t slots = tables[JSCC_AT_SLOTS], rows = JSCC_ROW_SLOT + 1 + slots;
    parts->links = JSCC_HEADER_BYTES + JSCC_CONTEXT_BYTES * (uint32_t)tables[JSCC_AT_CONTEXTS];
    parts->masks[0] = parts->links + JSCC_LINKS * slots;
    parts->masks[1] = parts->masks[0] + 4 * slots;
    parts->weights[0] = parts->masks[1] + 4 * slots;
    parts->weights[1] = parts->weights[0] + rows * tables[JSCC_AT_CONTEXTS_ALONE];
    parts->directory = parts->weights[1] + rows * tables[JSCC_AT_CONTEXTS];
    parts->records = parts->directory + (3u << tables[JSCC_AT_BUCKET_BITS]) + 3;
}

/* Counts over 63 are halved until the table holds them. */
static inline int32_t jscc_log_count(uint32_t count)
{
    static const uint8_t halvings[32] = { 0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4,
                                          5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5 };
    const uint32_t coarse = count >= 2048 ? 5 : 0;
    const uint32_t shift = coarse + halvings[count >> coarse >> 6];
    return (int32_t)(256 * shift) + jscc_log_counts[count >> shift];
}

static inline uint32_t jscc_level(uint32_t count)
{
    return jscc_levels[count < 63 ? count : 63] + (uint32_t)(count >= 64) + (count >= 400);
}

static inline uint32_t jscc_stored_count(const jscc_counts* c, uint32_t index)
{
    const uint8_t* const count = c->symbols + c->size + (index << c->wide);
    return count[0] | (uint32_t)count[c->wide] << (8 * c->wide);
}

static inline uint32_t jscc_byte_at(const jscc_counts* c, uint32_t entry)
{
    return (c->symbols[entry - (entry >= c->size ? c->size : 0)] + (uint32_t)c->base) & 255;
}

/* What lies before an entry other than the first. */
static inline uint32_t jscc_count_below(const jscc_counts* c, uint32_t entry)
{
    const uint32_t second_round = 0u - (entry > c->size);
    return (c->total & second_round) + jscc_stored_count(c, entry - 1 - (c->size & second_round));
}

/* Notes what the possible bytes have in common, after they have changed. */
static inline void jscc_summarise(jscc_counts* c)
{
    const uint32_t count = c->below[2] - c->below[0];
    c->lowest = (uint8_t)jscc_byte_at(c, c->edges[0]);
    c->highest = (uint8_t)jscc_byte_at(c, c->edges[2] - 1u);
    c->strength = (int16_t)jscc_log_count(count);
    c->confidence = (uint8_t)(jscc_level(count) + (c->size > 1 ? JSCC_AGREED : JSCC_UNANIMOUS));
}

/* The first of `size` entries from `entry` whose symbol is at least `least`. The last one's is. */
static inline uint32_t
jscc_bisect(const uint8_t* symbols, uint32_t entry, uint32_t size, uint32_t least)
{
    for (; size > 1; size -= size >> 1)
        entry += (size >> 1) & (0u - (symbols[entry + (size >> 1) - 1] < least));
    return entry;
}

/* The first entry whose byte is at least `byte`, which is above `lowest` and at most `highest`. */
static inline uint32_t jscc_search(const jscc_counts* c, uint32_t byte)
{
    /* No byte occurs twice, so in a full record these bounds already meet. */
    const uint32_t from = c->edges[0], to = c->edges[2] - 1u;
    const uint32_t above = c->highest - byte, below = byte - c->lowest;
    uint32_t entry = to > from + above ? to - above : from + 1;
    uint32_t size = (to < from + below ? to : from + below) - entry + 1;
    if (c->base == 0)
        return jscc_bisect(c->symbols, entry, size, byte);
    for (; size > 1; size -= size >> 1)
        entry += (size >> 1) & (0u - (jscc_byte_at(c, entry + (size >> 1) - 1) < byte));
    return entry;
}

/* Returns the count of ends. */
static uint32_t jscc_open_record(jscc_counts* c, const uint8_t* record)
{
    const uint32_t head = jscc_read_24(record), wrap = 256u - c->base;
    const uint32_t size = head & JSCC_SYMBOLS_MASK;
    uint32_t first = 0;
    c->symbols = record + 3;
    c->size = (uint16_t)size;
    c->wide = (head & JSCC_WIDE) != 0;
    c->total = 0;
    if (size != 0) {
        c->total = (uint16_t)jscc_stored_count(c, size - 1);
        if (c->symbols[size - 1] >= wrap)
            first = jscc_bisect(c->symbols, 0, size, wrap);
        c->edges[0] = (uint16_t)first;
        c->edges[2] = (uint16_t)(first + c->size);
        c->below[0] = first != 0 ? jscc_stored_count(c, first - 1) : 0;
        c->below[2] = c->below[0] + c->total;
        jscc_summarise(c);
    }
    return (head & JSCC_HAS_ENDS) != 0 ? jscc_stored_count(c, c->size) : 0;
}

static void jscc_select_rows(jscc_predictor* p)
{
    p->rows[0] = (uint16_t)(JSCC_ROW_STEP + p->step);
    p->rows[1] = (uint16_t)(JSCC_ROW_SUPPORT + (p->support < 15 ? p->support : 15));
    p->rows[3] = (uint16_t)(JSCC_ROW_SLOT + (p->step != 0 ? 1 + p->history.slot : 0));
}

/* Finds each context's record. It takes two loops, so that a large CPU's cache misses overlap. */
static void jscc_look_up(jscc_predictor* p)
{
    const jscc_history* const h = &p->history;
    const uint8_t* const directory = h->tables + p->parts.directory;
    const uint8_t* const records = h->tables + p->parts.records;
    const uint32_t shift = 31u - h->tables[JSCC_AT_BUCKET_BITS];
    uint32_t mask = jscc_read_32(h->tables + p->parts.masks[h->reference != 0] + 4 * h->slot);
    uint32_t wanted = 0, found = 0;
    for (uint32_t context = 0; context < p->contexts; ++context, mask >>= 1) {
        p->supporters[wanted] = (uint8_t)context;
        wanted += mask & 1;
    }
    for (uint32_t i = 0; i < wanted; ++i) {
        jscc_counts* const c = &p->counts[p->supporters[i]];
        const uint32_t key = jscc_context_key(h, p->supporters[i], &c->base);
        const uint8_t* const bucket = directory + 3 * (key >> 1 >> shift);
        c->below[0] = jscc_read_24(bucket);
        c->below[1] = key & JSCC_TAG_MASK;
        c->below[2] = jscc_read_24(bucket + 3);
        JSCC_PREFETCH(records + c->below[0]);
    }
    for (uint32_t i = 0; i < wanted; ++i) {
        jscc_counts* const c = &p->counts[p->supporters[i]];
        const uint8_t* record = records + c->below[0];
        const uint8_t* const end = records + c->below[2];
        uint32_t ends, kind;
        while (record < end && jscc_read_24(record) >> JSCC_TAG_SHIFT != c->below[1])
            record += jscc_record_bytes(jscc_read_24(record));
        if (record == end)
            continue;
        ends = jscc_open_record(c, record);
        kind = ends != 0 && c->size != 0 ? JSCC_DIVIDED
               : c->size > 1             ? JSCC_AGREED
                                         : JSCC_UNANIMOUS;
        p->inputs[found] = (int16_t)(jscc_log_count(ends) - jscc_log_count(c->total));
        p->confidences[found] = (uint8_t)(JSCC_CONFIDENCES + kind + jscc_level(ends + c->total));
        p->supporters[found++] = p->supporters[i];
    }
    p->support = found;
    p->step = p->byte = 0;
    p->rows[2] = (uint16_t)(JSCC_ROW_RUN + h->features[JSCC_MATCH_LENGTH] +
                            (h->reference ? 8 * (h->features[JSCC_AGREEMENT] & 3) : 0));
    jscc_select_rows(p);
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
    jscc_look_up(predictor);
}

uint32_t jscc_predict(const jscc_predictor* predictor)
{
    const jscc_predictor* const p = predictor;
    const uint32_t contexts = p->contexts;
    const uint8_t* const weights = p->history.tables + p->parts.weights[p->history.reference != 0];
    const uint32_t a = p->rows[0] * contexts, b = p->rows[1] * contexts;
    const uint32_t c = p->rows[2] * contexts, d = p->rows[3] * contexts;
    uint32_t odds, part, unlikely;
    int32_t sum = 0;
    for (uint32_t i = 0; i < p->support; ++i) {
        /* Each is stored plus 128, in units of 1/64. */
        const uint8_t* const w = weights + p->supporters[i];
        sum += p->inputs[i] * (w[p->confidences[i] * contexts] + w[a] + w[b] + w[c] + w[d] - 640);
    }
    odds = (uint32_t)(sum < 0 ? -sum : sum) >> 6;
    odds = odds < 4095 ? odds : 4095;
    part = odds & 63;
    unlikely =
        (jscc_logistic[odds >> 6] * (64 - part) + jscc_logistic[(odds >> 6) + 1] * part) >> 6;
    return sum < 0 ? unlikely : 65536 - unlikely;
}

/* Keeps the bytes that have `bit` at `place`, and says whether there are any. */
static inline int jscc_keep(jscc_counts* c, uint32_t place, uint32_t bit)
{
    if (((c->lowest ^ c->highest) & place) == 0)
        return ((c->lowest & place) != 0) == bit;
    c->edges[2 - 2 * bit] = c->edges[1];
    c->below[2 - 2 * bit] = c->below[1];
    jscc_summarise(c);
    return 1;
}

void jscc_observe(jscc_predictor* predictor, uint32_t bit)
{
    jscc_predictor* const p = predictor;
    const uint32_t step = p->step, support = p->support, place = 128u >> step;
    const uint32_t byte = p->byte | 2 * place * bit;
    uint32_t kept = 0;
    if (step == 8) {
        jscc_advance(&p->history);
        jscc_look_up(p);
        return;
    }
    for (uint32_t i = 0; i < support; ++i) {
        const uint8_t context = p->supporters[i];
        jscc_counts* const c = &p->counts[context];
        if (step == 0 ? c->size == 0 || context == JSCC_END_CONTEXT : !jscc_keep(c, 2 * place, bit))
            continue;
        if (((c->lowest ^ c->highest) & place) == 0) {
            p->inputs[kept] = (int16_t)(c->strength * (2 * ((c->lowest & place) != 0) - 1));
            p->confidences[kept] = c->confidence;
        } else {
            const uint32_t middle = jscc_search(c, byte | place);
            const uint32_t below = jscc_count_below(c, middle);
            c->edges[1] = (uint16_t)middle;
            c->below[1] = below;
            p->inputs[kept] = (int16_t)(jscc_log_count(c->below[2] - below) -
                                        jscc_log_count(below - c->below[0]));
            p->confidences[kept] = (uint8_t)(c->confidence - JSCC_AGREED + JSCC_DIVIDED);
        }
        p->supporters[kept++] = context;
    }
    p->support = kept;
    p->byte = byte;
    p->step = step + 1;
    jscc_select_rows(p);
}
