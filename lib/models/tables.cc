// SPDX-License-Identifier: GPL-3.0-or-later
#include "models/tables.h"

#include "common/check.h"
#include "models/sender/jscc_model.h"

namespace gr::jscc {

namespace {

void within(const char* name, size_t value, size_t least, size_t most)
{
    if (value < least || value > most)
        refuse(concat("in tables, ", name), value, "from ", least, " to ", most);
}

void check_header(const uint8_t* tables)
{
    within("the separator's flag", tables[JSCC_AT_HAS_SEPARATOR], 0, 1);
    within("the number of contexts", tables[JSCC_AT_CONTEXTS], 1, JSCC_MAX_CONTEXTS);
    within("the number of contexts without a reference", tables[JSCC_AT_CONTEXTS_ALONE], 1,
           tables[JSCC_AT_CONTEXTS]);
    within("the number of slots", tables[JSCC_AT_SLOTS], 1, 255);
    within("the number of bucket bits", tables[JSCC_AT_BUCKET_BITS], 0, max_bucket_bits);

    const uint8_t* const rule = tables + JSCC_AT_TRAILER;
    const size_t present = rule[JSCC_TRAILER_KIND] != JSCC_NO_TRAILER;
    within("the trailer's kind", rule[JSCC_TRAILER_KIND], 0, JSCC_FLETCHER);
    within("the trailer's form", rule[JSCC_TRAILER_FORM], 0, JSCC_AS_HEX);
    within("the trailer's width", rule[JSCC_TRAILER_WIDTH], present, 4 * present);
    within("the length of the trailer's suffix", rule[JSCC_TRAILER_SUFFIX_LENGTH], 0, 2);
    within("the trailer's probability", jscc_trailer_probability(tables), present, 65535 * present);
}

void check_record(const uint8_t* record)
{
    const uint32_t head = jscc_read_24(record), size = head & JSCC_SYMBOLS_MASK;
    const uint8_t* const symbols = record + 3;
    const uint8_t* const counts = symbols + size;
    size_t before = 0;
    for (size_t i = 0; i < size; ++i) {
        const size_t sum = (head & JSCC_WIDE) ? counts[2 * i] | counts[2 * i + 1] << 8 : counts[i];
        within("a record's symbol", symbols[i], i == 0 ? 0 : symbols[i - 1] + 1, 255);
        within("a record's running count", sum, before + 1, 65535);
        before = sum;
    }
}

} // namespace

void check_tables(const std::vector<uint8_t>& tables)
{
    within("the number of bytes", tables.size(), JSCC_HEADER_BYTES, max_model_size);
    check_header(tables.data());
    jscc_parts parts;
    jscc_find_parts(tables.data(), &parts);
    within("the number of bytes", tables.size(), parts.records, max_model_size);
    for (size_t i = 0; i < size_t{ JSCC_CONTEXT_BYTES } * tables[JSCC_AT_CONTEXTS]; ++i) {
        const bool alone = i / JSCC_CONTEXT_BYTES < tables[JSCC_AT_CONTEXTS_ALONE];
        within("a feature", tables[JSCC_HEADER_BYTES + i], 0,
               (alone ? JSCC_REFERENCE : JSCC_FEATURES) - 1);
    }

    const uint8_t* const records = tables.data() + parts.records;
    const size_t size = tables.size() - parts.records;
    size_t at = 0;
    for (size_t entry = parts.directory; entry < parts.records; entry += 3) {
        const size_t end = jscc_read_24(&tables[entry]);
        within("a bucket's offset", end, at, entry == parts.directory ? 0 : size);
        // A bound on the records in a bucket is a bound on the time for a byte.
        for (size_t count = 1; at < end; ++count) {
            within("the number of records in a bucket", count, 1, max_bucket_records);
            within("the end of a record", at + 3, 0, end);
            const size_t next = at + jscc_record_bytes(jscc_read_24(records + at));
            within("the end of a record", next, 0, end);
            check_record(records + at);
            at = next;
        }
    }
    within("the size of the records", size, at, at);
}

} // namespace gr::jscc
