// SPDX-License-Identifier: GPL-3.0-or-later
#include "models/learning/counting.h"

#include "models/learning/record_store.h"
#include "models/sender/jscc_model.h"

#include <algorithm>
#include <array>

namespace gr::jscc::learning {

namespace {

//! A key above an event's number, so that sorting gathers each context's events in time order.
using keyed_event = uint64_t;

void sort_by_key(std::vector<keyed_event>& events, std::vector<keyed_event>& scratch)
{
    constexpr unsigned digit = 11, mask = (1 << digit) - 1;
    scratch.resize(events.size());
    for (unsigned shift = 32; shift < 64; shift += digit) {
        std::array<uint32_t, mask + 2> starts{};
        for (const keyed_event event : events)
            ++starts[(event >> shift & mask) + 1];
        for (size_t i = 1; i < starts.size(); ++i)
            starts[i] += starts[i - 1];
        for (const keyed_event event : events)
            scratch[starts[event >> shift & mask]++] = event;
        events.swap(scratch);
    }
}

struct event {
    uint32_t number;
    uint16_t symbol;
};

/*!
 * Estimates the bits that a record would save in the future, beyond the records before it.
 *
 * It predicts each period of the sample from the others, so a counter's value, which never comes
 * back, earns nothing. A record from one period cannot show its worth so, and gets a small share
 * of what it saves on its own events.
 */
class appraiser
{
public:
    explicit appraiser(size_t events) : d_known(events, 1.0f / 257), d_period(events / 12 + 1) {}

    float worth(const std::vector<event>& events, tally& counts)
    {
        const auto size = static_cast<float>(events.size());
        const auto kinds = static_cast<float>(counts.symbols.size());
        const auto trust = [&](float n) { return 0.7f * n / (n + kinds); };
        float own = 0, others = 0;
        const float own_trust = trust(size);
        for (const event& e : events)
            own += rough_log2(1 - own_trust +
                              own_trust * counts.of[e.symbol] / (size * d_known[e.number]));

        d_blended.resize(events.size());
        for (size_t from = 0, to = 0; from < events.size(); from = to) {
            const size_t end = (events[from].number / d_period + 1) * d_period;
            for (; to < events.size() && events[to].number < end; ++to)
                --counts.of[events[to].symbol];
            const float rest = size - (to - from), share = trust(rest);
            for (size_t i = from; i < to && rest > 0; ++i) {
                const float known = d_known[events[i].number];
                d_blended[i] = known + share * (counts.of[events[i].symbol] / rest - known);
                others += rough_log2(d_blended[i] / known);
            }
            for (size_t i = from; i < to; ++i)
                ++counts.of[events[i].symbol];
        }
        if (others > 0)
            for (size_t i = 0; i < events.size(); ++i)
                d_known[events[i].number] = d_blended[i];
        return std::max(others, 0.0f) + 0.1f * std::max(own, 0.0f) + 0.01f * size;
    }

private:
    std::vector<float> d_known; //!< each event's probability so far
    std::vector<float> d_blended;
    uint32_t d_period;
};

/*!
 * Weights the counts towards the end of the stretch that is nearest to what they will predict.
 * The mean weight is 1, and the nearest sixteenth holds about half.
 */
void favour_recent(const std::vector<event>& events, size_t span, bool backwards, tally& counts)
{
    for (const uint16_t symbol : counts.symbols)
        counts.of[symbol] = 0;
    constexpr uint32_t unit = 64;
    for (const event& e : events) {
        float nearness = static_cast<float>(backwards ? span - e.number : e.number) / span;
        for (int i = 0; i < 4; ++i)
            nearness *= nearness;
        counts.of[e.symbol] += static_cast<uint32_t>(unit * (0.25f + 0.75f * 17 * nearness));
    }
    for (const uint16_t symbol : counts.symbols)
        counts.of[symbol] = std::max((counts.of[symbol] + unit / 2) / unit, 1u);
}

} // namespace

counter::counter(const bytes& structure, const std::vector<body>& sample) : d_starts{ 0 }
{
    for (const body& message : sample)
        d_starts.push_back(d_starts.back() + message.size + 1);
    const size_t contexts = structure[JSCC_AT_CONTEXTS], events = d_starts.back();
    d_is_end.resize(events);
    d_slots.resize(events);
    d_keys.resize(contexts, std::vector<uint32_t>(events));
    d_symbols.resize(contexts, bytes(events));
    for (size_t index = 0; index < sample.size(); ++index) {
        const body message = sample[index], reference = reference_for(sample, index);
        jscc_history history;
        jscc_start_history(&history, structure.data(), message.data, reference.data,
                           reference.size);
        for (size_t at = 0; at <= message.size; ++at) {
            const size_t number = d_starts[index] + at;
            const bool is_end = at == message.size;
            for (size_t context = 0; context < contexts; ++context) {
                uint8_t base = 0;
                d_keys[context][number] = jscc_context_key(&history, context, &base);
                d_symbols[context][number] =
                    is_end || context == JSCC_END_CONTEXT ? 0 : message.data[at] - base;
            }
            d_is_end[number] = is_end;
            d_slots[number] = history.slot;
            if (!is_end)
                jscc_advance(&history);
        }
    }
}

bytes counter::tables(const structure& chosen,
                      stretch part,
                      size_t max_size,
                      const std::function<void()>& tick) const
{
    const size_t first = d_starts[part.first], count = d_starts[part.last] - first;
    const bytes& structure = chosen.tables;
    record_store store(max_size - structure.size());
    appraiser appraisal(count);
    std::vector<keyed_event> sorted, scratch;
    std::vector<event> events;
    tally counts;
    jscc_parts parts;
    jscc_find_parts(structure.data(), &parts);
    std::vector<uint32_t> used(structure[JSCC_AT_SLOTS]);
    for (size_t slot = 0; slot < used.size(); ++slot)
        for (const size_t masks : parts.masks)
            used[slot] |= jscc_read_32(&structure[masks + 4 * slot]);
    for (size_t context = 0; context < d_keys.size(); ++context) {
        sorted.clear();
        for (size_t i = 0; i < count; ++i)
            if (used[d_slots[first + i]] >> context & 1)
                sorted.push_back(keyed_event{ d_keys[context][first + i] } << 32 | i);
        sort_by_key(sorted, scratch);
        for (size_t next = 0; next < sorted.size();) {
            const uint32_t key = sorted[next] >> 32;
            events.clear();
            for (; next < sorted.size() && sorted[next] >> 32 == key; ++next) {
                const auto number = static_cast<uint32_t>(sorted[next]);
                const uint16_t symbol =
                    d_is_end[first + number] ? end_symbol : d_symbols[context][first + number];
                events.push_back({ number, symbol });
                counts.add(symbol);
            }
            const bool vital = context == JSCC_END_CONTEXT;
            const float worth = vital ? events.size() : appraisal.worth(events, counts);
            if ((chosen.recent >> context & 1) != 0 && events.size() > 1)
                favour_recent(events, count, part.first != 0, counts);
            store.offer(key, counts, worth);
            counts.clear();
        }
        tick();
    }
    return store.append_to(structure);
}

} // namespace gr::jscc::learning
