// SPDX-License-Identifier: GPL-3.0-or-later
#include "models/learning/record_store.h"

#include "models/sender/jscc_model.h"
#include "models/tables.h"

#include <algorithm>
#include <tuple>

namespace gr::jscc::learning {

namespace {

// A bucket takes three bytes and gets three to six records, so each record is charged one byte.
constexpr size_t records_in_bucket = 3, least_directory = 6;

void append(bytes& data, size_t value, size_t size)
{
    data.resize(data.size() + size);
    put(&data[data.size() - size], value, size);
}

} // namespace

void record_store::offer(uint32_t key, tally& counts, float worth)
{
    const size_t ends = counts.of[end_symbol], size = counts.symbols.size() - (ends != 0);
    size_t total = 0;
    for (const uint16_t symbol : counts.symbols)
        total += symbol == end_symbol ? 0 : counts.of[symbol];
    const size_t largest = std::max(total, ends), width = largest > 255 ? 2 : 1;
    const uint32_t head = (key & JSCC_TAG_MASK) << JSCC_TAG_SHIFT | (width == 2 ? JSCC_WIDE : 0) |
                          (ends != 0 ? JSCC_HAS_ENDS : 0) | size;
    const float density = worth / (jscc_record_bytes(head) + 1);
    if (density <= d_least_density)
        return;

    d_records.push_back(
        { key, static_cast<uint32_t>(d_data.size()), jscc_record_bytes(head), density });
    std::sort(counts.symbols.begin(), counts.symbols.end());
    append(d_data, head, 3);
    d_data.insert(d_data.end(), counts.symbols.begin(), counts.symbols.begin() + size);
    // Scaled counts are rounded up, and their sum must still fit in 16 bits.
    const size_t divisor = largest / (65535 - 256) + 1;
    size_t sum = 0;
    for (size_t i = 0; i < size; ++i)
        append(d_data, sum += (counts.of[counts.symbols[i]] + divisor - 1) / divisor, width);
    if (ends != 0)
        append(d_data, (ends + divisor - 1) / divisor, width);
    if (d_data.size() > 3 * d_room)
        prune();
}

void record_store::prune()
{
    size_t room = d_room - least_directory;
    if (d_data.size() + d_records.size() <= room)
        return;
    // Halves the undecided records each time, which is quicker than sorting them.
    const auto denser = [](const record& a, const record& b) {
        return a.density != b.density ? a.density > b.density : a.offset < b.offset;
    };
    auto kept = d_records.begin();
    for (auto dropped = d_records.end(); kept != dropped;) {
        const auto middle = kept + (dropped - kept) / 2;
        std::nth_element(kept, middle, dropped, denser);
        size_t size = 0;
        for (auto r = kept; r <= middle; ++r)
            size += r->size + 1;
        if (size <= room) {
            room -= size;
            kept = middle + 1;
        } else {
            dropped = middle;
        }
    }
    d_least_density = kept->density;
    d_records.erase(kept, d_records.end());
    bytes data;
    for (record& r : d_records) {
        data.insert(data.end(), &d_data[r.offset], &d_data[r.offset] + r.size);
        r.offset = data.size() - r.size;
    }
    d_data = std::move(data);
}

bytes record_store::append_to(bytes tables)
{
    prune();
    unsigned bits = 0;
    while (bits < max_bucket_bits && (records_in_bucket << (bits + 1)) <= d_records.size())
        ++bits;
    tables[JSCC_AT_BUCKET_BITS] = bits;
    const auto bucket_of = [&](const record& r) { return uint64_t{ r.key } << bits >> 32; };
    // Of two records with one tag, the predictor finds the first, which should be the better.
    std::sort(d_records.begin(), d_records.end(), [&](const record& a, const record& b) {
        return std::tuple(bucket_of(a), b.density, a.offset) <
               std::tuple(bucket_of(b), a.density, b.offset);
    });

    bytes records;
    auto next = d_records.begin();
    append(tables, 0, 3);
    for (size_t bucket = 0; bucket < size_t{ 1 } << bits; ++bucket) {
        for (size_t count = 0; next != d_records.end() && bucket_of(*next) == bucket; ++next)
            if (count++ < max_bucket_records)
                records.insert(records.end(), &d_data[next->offset],
                               &d_data[next->offset] + next->size);
        append(tables, records.size(), 3);
    }
    tables.insert(tables.end(), records.begin(), records.end());
    return tables;
}

} // namespace gr::jscc::learning
